"""Indexing, and the frontend's functions that sort, search and count."""

import numpy as np
from casebook import Const, Raises
from numpy_book import EDGES, NumpyBook, extremes, inf, ints, nan

book = NumpyBook("library-indexing")
agree, refuse, floats = book.agree, book.refuse, book.floats
v, m, t, empty = book.sample("float64", 5), book.sample("float64", 3, 4), floats(2, 3, 4), floats(0, 3)
n = lambda value: np.asarray(value, "int32")
rows, pairs, mask = ints(2, -1, 0, 2), ints(1, 0, -2, 1), m > 0
sized = dict(dataDependent=True)


def subscript(indices):
    def parse(index):
        if not isinstance(index, str):
            return index
        return ... if index == "..." else slice(*(int(part) if part else None for part in index.split(":")))

    return tuple(map(parse, indices))


def read(x, *indices):
    return x[subscript(indices)]


def write(x, values, *indices):
    x = x.copy()
    x[subscript(indices)] = values
    return x


def increase(x, values, *indices):
    x = x.copy()
    np.add.at(x, subscript(indices), values)
    return x


def has_mask(indices):
    return any(np.asarray(index).dtype == bool for index in indices)


SUBSCRIPTS = [
    (t, -1, "::-2", None),
    (t, "...", n(-3)),
    (v, "9:-9:-3"),
    (v, "3:1"),
    (m, rows),
    (m, rows[:, None], pairs),
    (t, 1, ":", pairs),
    (t, ":", rows, 0),
    (t, ":", rows, "...", pairs),
    (t, "::-1", mask),
    (t, np.array([True, False]), "1:", pairs),
    (m, True),
    (m, ints()),
]
for x, *indices in SUBSCRIPTS:
    agree("at", x, *indices, reference=read, dataDependent=has_mask(indices))
for x, *indices in SUBSCRIPTS[::2] + [(m, mask)]:
    values = floats(*read(x, *indices).shape[-1:])
    for name, reference in (("setSubtensor", write), ("incSubtensor", increase)):
        # Whether the values fit a mask depends on its contents.
        build = f"(x, values, ...i) => tl.{name}(x.at(...i), values)"
        agree(name, x, values, *indices, reference=reference, build=build, dataDependent=has_mask(indices))
agree("setSubtensor", t, floats(4), floats(2, 3) > 0, reference=write, build="(x, values, i) => tl.setSubtensor(x.at(i), values)")
for bounds in ([n(-4), n(9), 2], [None, n(0), n(-2)], [n(7), None, -1], [n(3), n(1), n(1)]):
    agree("slice", v, *bounds, reference=lambda x, *b: x[slice(*b)], build="(x, a, b, c) => x.at(tl.slice(a, b, c))")
refuse("IndexError: index -6 is out of range", "at", v, -6)
refuse("IndexError: index 5 is out of range", "at", v, n(5))
refuse("IndexError: index 4 is out of range", "at", m, ints(0), ints(4))
refuse("IndexError: out of range", "at", v, np.array([2**64 - 1], "uint64"))
refuse("IndexError: mask", "at", m, np.array([True, False]))
refuse("IndexError: too many", "at", v, 0, 0)
refuse("IndexError: integers", "at", v, v)
book.case("setSubtensor", [v, floats(3)], Raises("ShapeError"), build="(x, values) => tl.setSubtensor(x.at('1:'), values)")

agree("take", m, rows.reshape(2, 2))
agree("take", m, n(-1), axis=1)
for mode in ("wrap", "clip"):
    agree("take", m, ints(-7, 3, 1), axis=0, mode=mode)
agree("takeAlongAxis", m, rows[None], 0)


def put_along_axis(x, *args):
    x = x.copy()
    np.put_along_axis(x, *args)
    return x


agree("putAlongAxis", m, rows[:3, None], floats(3, 1), 1, reference=put_along_axis)

ties = np.array([2, nan, -inf, 2, 0, nan, 1])
agree("sort", m, axis=None)
agree("sort", ties)
agree("sort", np.array([1 + 2j, 1 - 1j, -3j]), grad=False)
agree("argsort", ties, reference=lambda x: np.argsort(x, stable=True))
agree("argsort", ints(1, 3, 1, 3), descending=True, reference=lambda x, descending: np.argsort(-1.0 * x, stable=True))
agree("topK", m, 2, axis=0, reference=lambda x, k, axis: [np.sort(x, 0)[::-1][:k], np.argsort(-x, 0, stable=True)[:k]])
agree("topK", extremes("int64"), n(3), largest=False, reference=lambda x, k, largest: [np.sort(x)[:k], np.argsort(x, stable=True)[:k]])
refuse("ShapeError: cannot take 6 of 5", "topK", v, 6)
for side in ("left", "right"):
    agree("searchsorted", np.sort(ties), np.append(EDGES, 2).reshape(3, 4), side=side)
agree("searchsorted", v, 0.3, sorter=np.argsort(v))
agree("searchsorted", floats(0), v)
agree("digitize", ints(0, 1, 2, 9), ints(4, 2, 1), right=True)
agree("digitize", v, ints(-1, 0, 1))
refuse("ValueError: increase or decrease", "digitize", v, ints(1, 3, 2))
agree("isin", ties, np.array([[nan, 2], [5, -inf]]))
agree("isin", rows, ints(), invert=True)

everything = dict(returnIndex=True, returnInverse=True, returnCounts=True, **sized)
agree("unique", ties, **everything)
agree("unique", ties, equalNan=False, **sized)
agree("unique", v, **sized)
agree("unique", empty, **everything)
agree("unique", ints(3, 1, 3, 0).reshape(2, 2), **everything)
agree("unique", book.rng.integers(0, 2, (2, 9, 1)), axis=1, **everything)
agree("nonzero", t > 1, **sized)
agree("nonzero", empty, **sized)
agree("nonzero", Const(mask))
agree("flatnonzero", EDGES, **sized)
agree("argwhere", mask, **sized)
agree("compress", ints(0, 2, 1), m, axis=1, **sized)
agree("compress", ints(0, 2, 1), m, **sized)
refuse("IndexError", "compress", ints(0, 0, 0, 1), m, axis=0)
agree("bincount", ints(3, 0, 3), **sized)
agree("bincount", ints(), minlength=2, **sized)
agree("bincount", ints(3, 0, 3), weights=floats(3), minlength=n(6), **sized)
refuse("ValueError: negative", "bincount", rows)
refuse("ShapeError: 5 weights", "bincount", ints(1), weights=v)
agree("repeat", m, n(2))
agree("repeat", m, ints(0, 3, 0, 1), axis=-1, **sized)
agree("repeat", v, ints(2), **sized)
agree("repeat", m, [2, 0, 0], axis=0)
refuse("ValueError: negative", "repeat", m, rows, axis=1)
refuse("ShapeError", "repeat", v, ints(1, 2))

for order in "CF":
    agree("unravelIndex", ints(0, 23, 7, 13).reshape(2, 2), [2, n(3), 4], order=order)
    agree("ravelMultiIndex", [rows, ints(9, -9, 1, 2), n(1)], [2, 3, 4], mode=["wrap", "clip", "raise"], order=order)
agree("ravelMultiIndex", ints(0, 1, 2, 1).reshape(2, 2), [2, 3])
refuse("IndexError", "ravelMultiIndex", [rows, pairs], [3, 3])
refuse("IndexError", "unravelIndex", ints(6), [2, 3])
agree("toOneHot", ints(2, 0), n(3), dtype="int8", reference=lambda y, count, dtype: np.eye(count, dtype=dtype)[y])
refuse("IndexError: label", "toOneHot", ints(3), 3)
agree("lexsort", [ints(3, 2, 1, 0), pairs])
agree("extract", mask, m, **sized)
book.write()
