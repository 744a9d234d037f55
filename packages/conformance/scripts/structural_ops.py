"""Cases for the ops that arrange, pick and count elements, on every real dtype that each admits."""

import numpy as np
from casebook import FLOATS, NUMBERS, REAL, Casebook, Raises
from numpy.lib.stride_tricks import sliding_window_view

book = Casebook("structural-ops")
F = "float32"
sample = book.sample
size = np.int64
indices = lambda values: np.array(values, "int64")

for dtype in REAL:
    x = sample(dtype, 2, 3, 5)
    book.case("prim.reshape", [x, [5, 6]], x.reshape(5, 6))
    book.case("prim.broadcast", [x[:, :1], [2, 2, 3, 5]], np.broadcast_to(x[:, :1], (2, 2, 3, 5)))
    book.case("prim.dimshuffle", [x, [2, -1, 0, 1]], x.transpose(2, 0, 1)[:, None])
    book.case("prim.concat", [[x, x[:, :1]], 1], np.concatenate([x, x[:, :1]], 1))
    book.case("prim.window", [x, 2, size(1), 2, 2], x[:, :, 1:4:2])
    book.case("prim.slice", [x, 2, -2, None, -2], x[:, :, -2::-2])
    book.case("prim.assertShape", [x, [2, None, 5]], x)
    book.case("prim.check", [x, np.True_, {"error": "value", "message": "never"}], x)
    book.case("dim", [x], size(5), build="(x) => prim.sizeVariable(size.of(x, 2))")
    book.case("prim.identity", [x], x)
    at = indices([[[4, 0, -1, 4]], [[-5, 2, 2, 1]]])
    book.case("prim.gather", [x, at, 2], np.take_along_axis(x, at, 2))
    book.case("prim.unfold", [x, [2, 2], {"strides": [1, 2], "dilations": [1, 1]}], sliding_window_view(x, (2, 2), (1, 2))[:, :, ::2])


def put_window(x, values, axis, start, step=1, mode="set"):
    result = x.copy()
    place = (slice(None),) * axis + (int(start) + step * np.arange(values.shape[axis]),)
    result[place] = values if mode == "set" else result[place] + values
    book.case("prim.putWindow", [x, values, axis, start, step, mode], result)


def scatter(x, at, values, axis, mode):
    result = x.copy()
    stretched = np.broadcast_to(at, values.shape)
    for source in np.ndindex(values.shape):
        target = (*source[:axis], stretched[source], *source[axis + 1 :])
        result[target] = values[source] if mode == "set" else result[target] + values[source]
    book.case("prim.scatter", [x, at, values, axis, mode], result)


def fold(dtype, lead, sizes, window, strides, dilations):
    count = len(sizes)
    places = [(n - (k - 1) * d - 1) // s + 1 for n, k, s, d in zip(sizes, window, strides, dilations)]
    patches = sample(dtype, *lead, *places, *window)
    result = np.zeros([*lead, *sizes], dtype)
    for index in np.ndindex(*places, *window):
        target = [index[i] * strides[i] + index[count + i] * dilations[i] for i in range(count)]
        result[(..., *target)] += patches[(..., *index)]
    book.case("prim.fold", [patches, sizes, {"strides": strides, "dilations": dilations}], result)


np.seterr(over="ignore")
for dtype in REAL:
    for mode in ["set", "add"] if dtype in NUMBERS else ["set"]:
        put_window(sample(dtype, 3, 7), sample(dtype, 3, 2), 1, size(2), 3, mode)
        scatter(sample(dtype, 3, 7), indices([[6, 0, -1, 3, 0]]), sample(dtype, 3, 5), 1, mode)
for dtype in NUMBERS:
    x = sample(dtype, 2, 3, 5)
    book.case("sumTo", [x, x[0, :, :1]], x.sum((0, 2), dtype)[:, None], build="(x, like) => prim.sumTo(x, size.shapeOf(like))")
    fold(dtype, [2], [4, 5], [2, 2], [1, 2], [1, 1])

x, empty = sample(F, 2, 3, 5), np.ones((2, 0, 5), F)
book.case("prim.reshape", [x, [size(3), size(10)]], x.reshape(3, 10))
book.case("prim.reshape", [x[:1, :1, :1], []], x[0, 0, 0])
book.case("prim.reshape", [empty, [0, 7]], empty.reshape(0, 7))
book.case("prim.reshape", [x, [4, 7]], Raises("ShapeError"))
for source, shape in [(x[0, 0, 0], [3, 7]), (x[:, :, :1], [2, 3, 9]), (x[:, :1], [2, 0, 5]), (x, [2, 3, 5])]:
    book.case("prim.broadcast", [source, shape], np.broadcast_to(source, shape))
book.case("prim.broadcast", [x, [2, 4, 5]], Raises("ShapeError"))
book.case("prim.sumTo", [x, [2, 3, 5]], x)
book.case("prim.sumTo", [x, [size(1), size(3), size(1)]], x.sum((0, 2), keepdims=True))
book.case("prim.sumTo", [empty, [1, 5]], np.zeros((1, 5), F))
book.case("prim.sumTo", [x, [2, 5]], Raises("ShapeError"))
for source, axes in [(x, [0, 2, 1]), (x, [1, 0, 2]), (x, [2, 1, 0]), (empty, [2, 0, 1]), (sample(F, 9, 7), [1, 0]), (sample(F, 2, 3, 1, 2, 3), [4, 0, 3, 2, 1])]:
    book.case("prim.dimshuffle", [source, axes], source.transpose(axes))
book.case("prim.dimshuffle", [x[:, :1], [2, 0]], x[:, 0].T)
book.case("prim.dimshuffle", [x, [2, 0]], Raises("ShapeError"))
for parts, axis in [([x, x[:1], x], 0), ([x[..., :1], x, x[..., :3]], 2), ([empty, x, empty], 1), ([empty, empty], 0)]:
    book.case("prim.concat", [parts, axis], np.concatenate(parts, axis))
book.case("prim.concat", [[empty, x[..., :4]], 1], Raises("ShapeError"))

for count in [0, 1, 19]:
    book.case("prim.iota", [size(count)], np.arange(count), name=f"of {count}")
book.case("iota", [x], np.arange(5), build="(x) => prim.iota(size.of(x, 2))")
book.case("prim.iota", [size(-1)], Raises("ShapeError"), name="negative")
book.case("prim.assertShape", [x, [2, 4, None]], Raises("ShapeError"))
for kind, error in [("value", "ValueError"), ("shape", "ShapeError"), ("index", "IndexError")]:
    book.case("prim.check", [x, np.False_, {"error": kind, "message": "{0} of {1}"}, size(-3), 8], Raises(error, "-3 of 8"))

book.case("prim.window", [x, 0, 1, 1], x[1:])
book.case("prim.window", [x, 1, size(2), size(3), -1], x[:, ::-1])
book.case("prim.window", [x, 1, size(9), 0], x[:, :0])
for start, count, step in [(3, 3, 1), (-1, 2, 1), (1, 3, -1), (0, 3, 3)]:
    book.case("prim.window", [x, 2, size(start), count, step], Raises("IndexError"), name=f"from {start}")
    book.case("prim.putWindow", [x, x[..., :count], 2, size(start), step], Raises("IndexError"), name=f"from {start}")
book.case("prim.window", [x, 2, 4, 2], Raises("IndexError"))
put_window(x, x[:1], 0, 1)
put_window(x, x[:, :2], 1, size(2), -2, "add")
put_window(x, empty, 1, size(3))
for axis, bounds in [(0, (1, None, 1)), (1, (None, None, -1)), (2, (-99, 99, 3)), (2, (4, 1, 1)), (2, (1, -1, 1)), (2, (99, -99, -2))]:
    book.case("prim.slice", [x, axis, *bounds], x[(slice(None),) * axis + (slice(*bounds),)])
book.case("prim.slice", [empty, 1, None, None, -1], empty)

for source, at, axis in [
    (x, [[[1]], [[0]], [[-1]]], 0),
    (x, book.rng.integers(-3, 3, (2, 4, 5)), 1),
    (x[:1], book.rng.integers(0, 5, (2, 3, 2)), 2),
    (x, np.zeros((2, 0, 1)), 1),
]:
    book.case("prim.gather", [source, indices(at), axis], np.take_along_axis(source, indices(at), axis))
for index in [5, -6, 2**32 + 1, -(2**63)]:
    at = indices([0, 1, 2, index])
    book.case("prim.gather", [x[0, 0], at, 0], Raises("IndexError", str(index)), name=f"at {index}")
    book.case("prim.scatter", [x[0, 0], at, x[0, 1, :4], 0, "add"], Raises("IndexError", str(index)), name=f"at {index}")
book.case("prim.gather", [empty, indices([[[0]]]), 1], Raises("IndexError"))
for mode in ["set", "add"]:
    scatter(x, indices([[[1]], [[0]], [[1]]]), sample(F, 3, 3, 5), 0, mode)
    scatter(x, book.rng.integers(-3, 3, (2, 4, 5)), sample(F, 2, 4, 5), 1, mode)
    scatter(x, indices(np.zeros((1, 0, 1))), empty, 1, mode)

line = sample(F, 2, 11)
book.case("prim.unfold", [line, [3], {"strides": [2], "dilations": [2]}], sliding_window_view(line, 5, 1)[:, ::2, ::2])
book.case("prim.unfold", [line[:0], [size(3)], {"strides": [1], "dilations": [1]}], np.ones((0, 9, 3), F))
book.case("prim.unfold", [line, [12], {"strides": [1], "dilations": [1]}], Raises("ShapeError"))
fold(F, [], [12], [3], [2], [2])
fold(F, [0], [5], [2], [1], [1])
fold(F, [1], [3, 4, 3], [2, 1, 2], [1, 3, 1], [1, 1, 2])

for dtype in FLOATS:
    odd = np.array([np.nan, -np.inf, 1, np.inf, 2], dtype)
    book.case("prim.gather", [odd, indices([2, 0, 3, 4]), 0], odd[[2, 0, 3, 4]], name="non-finite")
    book.case("prim.putWindow", [odd, odd[2:], 0, 0], odd[[2, 3, 4, 3, 4]], name="non-finite")

book.write()
