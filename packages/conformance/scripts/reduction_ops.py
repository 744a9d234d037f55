"""Cases for the ops that combine elements along axes, on every real dtype that each admits."""

import numpy as np
from casebook import FLOATS, NUMBERS, REAL, Casebook, Raises
from scipy import special

np.seterr(all="ignore")
book = Casebook("reduction-ops")
F = "float32"
INF, NAN = np.inf, np.nan
BLOCK = {dtype: book.sample(dtype, 2, 3, 7) for dtype in REAL}
EMPTY = np.ones((3, 0), F)
TIED = np.array([[1, 3, 3, 1, 2, 3, 1, 1, 3], [0, -0.0, 0, -0.0, 0, 0, -0.0, 0, 0], [-5] * 9], F)


def non_finite(dtype):
    """Rows that put NaN and infinity in the first place, inside a vector and in the remainder."""
    rows = np.tile(np.arange(1, 10, dtype=dtype), (7, 1))
    rows[0, 0] = rows[1, 2] = rows[1, 5] = rows[2, 8] = NAN
    rows[3, 1] = rows[4, 3] = rows[1, 1] = INF
    rows[4, 8] = rows[5, 4] = rows[6] = -INF
    return rows


def in_dtype(function, x, *args, **options):
    wide = x.astype("float64") if x.dtype.kind == "f" else x
    return np.asarray(function(wide, *args, **options)).astype(x.dtype)


for name, dtypes in [("sum", NUMBERS), ("prod", NUMBERS), ("max", NUMBERS), ("min", NUMBERS), ("all", ["bool"]), ("any", ["bool"])]:
    add = lambda x, axes, **more: book.case(f"prim.{name}", [x, axes], in_dtype(getattr(np, name), x, tuple(axes)), **more)
    for dtype in dtypes:
        # Odd factors keep a wrapping product from settling at 0.
        x = BLOCK[dtype] | 1 if name == "prod" and dtype not in FLOATS else BLOCK[dtype]
        for axes in [[2], [0], [1], [0, 2], [0, 1, 2]] if dtype in (F, "bool") else [[2], [0, 1]]:
            add(x, axes)
        if dtype in FLOATS:
            add(non_finite(dtype), [1], name="non-finite")
            add(non_finite(dtype).T, [0], name="non-finite")
    empty = EMPTY.astype(dtypes[-2] if len(dtypes) > 1 else "bool")
    add(empty, [0])
    if name in ("max", "min"):
        book.case(f"prim.{name}", [empty, [1]], Raises("ShapeError"))
        add(TIED, [1], name="ties", grad=False)
        add(np.abs(BLOCK[F]) * (-1 if name == "max" else 1), [2], name="one sign")
    else:
        add(empty, [1])
    for dtype in ["int32", "int64"] if dtypes == NUMBERS else []:
        add(book.rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, (2, 9), dtype) | 1, [1], name="extremes")
book.case("prim.prod", [np.array([[0, 2, 3], [0, 0, 4]], F), [1]], np.zeros(2, F), name="zeros")
for name in ["all", "any"]:
    rows = np.full((4, 37), name == "all")
    rows[1, 0] = rows[2, 20] = rows[3, 36] = name != "all"
    book.case(f"prim.{name}", [rows, [1]], getattr(np, name)(rows, 1))

ALONG = {
    "argmax": np.argmax,
    "argmin": np.argmin,
    "argsort": lambda x, axis: np.argsort(x, axis, kind="stable"),
    "sort": np.sort,
}
for name, function in ALONG.items():
    add = lambda x, axis, **more: book.case(f"prim.{name}", [x, axis], function(x, axis), **more)
    for dtype in REAL:
        add(BLOCK[dtype], 2)
    for dtype in FLOATS:
        add(BLOCK[dtype], 1)
        add(non_finite(dtype), 1, name="non-finite")
        add(non_finite(dtype).T, 0, name="non-finite")
    add(TIED, 1, name="ties", grad=False)
    add(TIED.T, 0, name="ties", grad=False)
    add(np.array([2**62 + 1, 2**62 + 2, 2**62], "int64"), 0, name="past 2^53")
    add(EMPTY, 0)
    if "sort" in name:
        add(EMPTY, 1)
    else:
        book.case(f"prim.{name}", [EMPTY, 1], Raises("ShapeError"))

for name in ["cumsum", "cumprod"]:

    def add(x, axis, reverse, **more):
        turn = lambda values: np.flip(values, axis) if reverse else values
        book.case(f"prim.{name}", [x, axis, reverse], turn(in_dtype(getattr(np, name), turn(x), axis)), **more)

    for dtype in NUMBERS:
        add(BLOCK[dtype], 2, False)
        add(BLOCK[dtype], 1, True)
    add(BLOCK[F], 0, False)
    add(BLOCK[F], 2, True)
    add(EMPTY, 1, False)
    add(np.array([[2, 0, 3, 4], [0, 5, 0, 2]], F), 1, False, name="zeros")
    add(non_finite(F), 1, False, name="non-finite")

for name, function in [("softmax", special.softmax), ("logSoftmax", special.log_softmax), ("logsumexp", special.logsumexp)]:
    add = lambda x, axis, **more: book.case(f"prim.{name}", [x, axis], in_dtype(function, x, axis=axis), **more)
    for dtype in FLOATS:
        add(BLOCK[dtype], 2)
        add(BLOCK[dtype], 1)
        add(np.array([[1000, 1001, 999.5], [-1000, -1001, -1003], [-1000, 0, 1000]], dtype), 1, name="large")
        add(np.array([[-INF, 0, 1], [1, NAN, 2]], dtype), 1, name="non-finite")
        add(np.array([[INF, 0, 1], [-INF, -INF, -INF]], dtype), 1, name="infinite peak")
    add(BLOCK[F][:, :1], 1)
    book.case(f"prim.{name}", [EMPTY, 0], np.ones(0, F) if name == "logsumexp" else EMPTY)
    book.case(f"prim.{name}", [EMPTY, 1], np.full(3, -INF, F) if name == "logsumexp" else EMPTY)
book.case("prim.logsumexp", [np.array([[-INF, -INF], [INF, 0]]), 1], np.array([-INF, INF]), name="infinite")


def matmul(dtype, left, right):
    a, b = book.sample(dtype, *left), book.sample(dtype, *right)
    book.case("prim.matmul", [a, b], in_dtype(np.matmul, a, b))


for dtype in NUMBERS:
    matmul(dtype, (3, 5), (5, 2))
for dtype in ["int32", "int64"]:
    a = book.rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, (2, 3), dtype)
    book.case("prim.matmul", [a, a.T], a @ a.T, name="extremes")
for dtype in FLOATS:
    for left, right in [((5, 3), (3, 9)), ((1, 7), (7, 5)), ((5, 7), (7, 1)), ((1, 9), (9, 1)), ((5, 1), (1, 3)), ((2, 1, 3, 2), (1, 3, 2, 5))]:
        matmul(dtype, left, right)
    a, b = np.array([[0, 1], [INF, 2], [1, 1]], dtype), np.array([[INF, 1, 0], [1, NAN, 1]], dtype)
    book.case("prim.matmul", [a, b], (a[:, :, None] * b).sum(1), name="non-finite")
for left, right in [((0, 3), (3, 2)), ((3, 0), (0, 2)), ((0, 2, 3), (1, 3, 2))]:
    matmul(F, left, right)
book.case("prim.matmul", [np.ones((2, 3), F), np.ones((2, 3), F)], Raises("ShapeError"))

book.write()
