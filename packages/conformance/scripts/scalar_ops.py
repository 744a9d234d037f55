"""Cases for the elementwise ops on every real dtype that each admits."""

import itertools

import numpy as np
from casebook import FLOATS, INTEGERS, NUMBERS, REAL, Casebook, Raises
from scipy import special

np.seterr(all="ignore")
book = Casebook("scalar-ops")
INF, NAN = np.inf, np.nan
BITS = ["bool"] + INTEGERS


def wrapped(values, dtype):
    """Python's exact integers, reduced to the dtype."""
    return np.array([value % 2**64 for value in values], "uint64").astype(dtype)


def extremes(dtype):
    if dtype == "bool":
        return np.array([False, True])
    info = np.iinfo(dtype)
    middle = [-7, -1, 0, 2] if info.min else [1, 2, 7, info.max // 2 + 1]
    return np.array([info.min, *middle, info.max // 3, info.max], dtype)


def pairs(left, right):
    a, b = zip(*itertools.product(left, right))
    return [np.array(a), np.array(b)]


def precisely(function, *args):
    """A float function computed in float64 and rounded once."""
    result = np.asarray(function(*(arg.astype("float64") for arg in args)))
    return result if result.dtype == bool else result.astype(args[0].dtype)


def integer_power(a, b):
    def one(base, exponent):
        if exponent >= 0:
            return pow(base, exponent, 2**64)
        return base ** (exponent % 2) if abs(base) == 1 else 0

    return wrapped([one(int(x), int(y)) for x, y in zip(*(v.ravel() for v in (a, b)))], a.dtype).reshape(a.shape)


BINARY = {
    "add": (np.add, NUMBERS),
    "sub": (np.subtract, NUMBERS),
    "mul": (np.multiply, NUMBERS),
    "div": (np.divide, FLOATS),
    "floorDiv": (np.floor_divide, NUMBERS),
    "mod": (np.mod, NUMBERS),
    "pow": (np.power, NUMBERS),
    "maximum": (np.maximum, NUMBERS),
    "minimum": (np.minimum, NUMBERS),
    "arctan2": (np.arctan2, FLOATS),
    "eq": (np.equal, REAL),
    "ne": (np.not_equal, REAL),
    "lt": (np.less, REAL),
    "le": (np.less_equal, REAL),
    "gt": (np.greater, REAL),
    "ge": (np.greater_equal, REAL),
    "and": (np.bitwise_and, BITS),
    "or": (np.bitwise_or, BITS),
    "xor": (np.bitwise_xor, BITS),
    "shiftLeft": (np.left_shift, INTEGERS),
    "shiftRight": (np.right_shift, INTEGERS),
}

OPERANDS = {
    dtype: {
        "plain": [book.floats(19, dtype=dtype), book.floats(19, dtype=dtype)],
        "positive": book.floats(19, low=0.2, high=3, dtype=dtype),
        "crossed": [book.floats(2, 1, 5, low=0.2, high=3, dtype=dtype), book.floats(3, 1, low=0.3, dtype=dtype)],
    }
    for dtype in FLOATS
}


def binary_float_cases(name, function, dtype):
    add = lambda args, **more: book.case(f"prim.{name}", args, precisely(function, *args), **more)
    a, b = OPERANDS[dtype]["plain"]
    add([OPERANDS[dtype]["positive"] if name == "pow" else a, b])
    add(OPERANDS[dtype]["crossed"], name="broadcast")
    exact = np.array([-7.5, -2, -1, 0.5, 1, 3], dtype)
    add(pairs(exact[[1, 2, 4, 5]], exact[[1, 2, 4, 5]]) if name == "pow" else pairs(exact, exact), name="ties", grad=False)
    special_values = np.array([NAN, -INF, -1, -0.5, -0.0, 0, 1, 3, INF], dtype)
    add(pairs(special_values, special_values), name="non-finite")


for name, (function, dtypes) in BINARY.items():
    for dtype in dtypes:
        if dtype in FLOATS:
            binary_float_cases(name, function, dtype)
            continue
        right = extremes(dtype)
        if name.startswith("shift"):
            width = np.iinfo(dtype).bits
            right = wrapped([0, 1, 5, width - 1, width, 64 + 1, -1], dtype)
        args = pairs(extremes(dtype), right)
        book.case(f"prim.{name}", args, (integer_power if name == "pow" else function)(*args), name="extremes")
    dtype = "float32" if "float32" in dtypes else "int32"
    empty = [np.ones((0, 3), dtype), np.ones(3, dtype)]
    book.case(f"prim.{name}", empty, function(*empty), name="empty")
    if dtype == "int32":
        small = [np.array([[5], [-12], [1000]], dtype), np.array([0, 1, 3, 6, 9], dtype)]
        book.case(f"prim.{name}", small, function(*small), name="broadcast")
book.case("prim.add", [np.ones(2, "float32"), np.ones(3, "float32")], Raises("ShapeError"))
book.case("prim.mul", [np.float32(1.5), np.float32(-2.25)], np.float32(-3.375))

HALVES = [-2.5, -1.5, -0.5, -0.3, 0, 0.49999997, 0.5, 1.5, 2.5, 3, 8388607.5, -8388609, 3e9, -1e20]
ANGLES = [0, 1e-20, -1e-4, 1.5707, 3.1415927, -6.2831855, 100, -1000.5, 12345.678, 1e6, 3e9, 1e22]
TAILS = [-80, -30, -9.5, -1e-3, -1e-9, 0, 1e-20, 1e-5, 0.34, 0.63, 9.5, 30, 80]
SCALES = [1e-37, 1e-20, 1e-3, 0.7071, 0.9999, 1, 1.0001, 1.4143, 2, 1e5, 1e20, 3e38]

# The function, the low end of its ordinary range, and arguments that strain it.
UNARY = {
    "neg": (np.negative, -3, HALVES),
    "abs": (np.abs, -3, HALVES),
    "sign": (np.sign, -3, HALVES),
    "floor": (np.floor, -3, HALVES),
    "ceil": (np.ceil, -3, HALVES),
    "trunc": (np.trunc, -3, HALVES),
    "round": (np.round, -3, HALVES),
    "isnan": (np.isnan, -3, HALVES),
    "sqrt": (np.sqrt, 0.1, [0, *SCALES]),
    "exp": (np.exp, -3, TAILS),
    "expm1": (np.expm1, -3, TAILS),
    "log": (np.log, 0.1, SCALES),
    "log1p": (np.log1p, -0.9, [-0.9999, -1e-9, 0, *SCALES]),
    "sin": (np.sin, -3, ANGLES),
    "cos": (np.cos, -3, ANGLES),
    "tan": (np.tan, -1, ANGLES),
    "tanh": (np.tanh, -3, [*TAILS, 1000]),
    "sigmoid": (special.expit, -3, [*TAILS, 1000]),
    "softplus": (lambda x: np.logaddexp(0, x), -3, [*TAILS, 1000]),
}

for name, (function, low, strained) in UNARY.items():
    add = lambda x, **more: book.case(f"prim.{name}", [x], precisely(function, x), **more)
    for dtype in FLOATS:
        add(book.floats(3, 7, low=low, high=1.4 if name == "tan" else 3, dtype=dtype))
        add(np.array(strained, dtype), name="wide range", grad=False)
        tiny, largest = np.finfo(dtype).tiny, np.finfo(dtype).max
        edge = np.log(largest) - 0.01
        limits = [NAN, -INF, -largest, -1000, -edge, -1, -0.0, 0, tiny / 4, tiny, edge, 1000, largest, INF]
        add(np.array(limits, dtype), name="non-finite")
    add(np.ones((2, 0), "float32"), name="empty")

for name, function, dtypes in [("neg", np.negative, INTEGERS), ("abs", np.abs, INTEGERS), ("sign", np.sign, INTEGERS), ("not", np.invert, BITS)]:
    for dtype in dtypes:
        x = np.resize(extremes(dtype), 19)
        book.case(f"prim.{name}", [x], function(x), name="extremes")

MASK = book.rng.random((3, 7)) < 0.5
for dtype in REAL:
    a = book.floats(3, 7, dtype=dtype) if dtype in FLOATS else np.resize(extremes(dtype), (3, 7))
    b = a[0, ::-1]
    book.case("prim.where", [MASK, a, b], np.where(MASK, a, b))
for dtype in FLOATS:
    args = [np.array([True, False, True, False, True]), np.array([1, NAN, INF, INF, NAN], dtype), np.array([NAN, 2, 3, 4, 5], dtype)]
    book.case("prim.where", args, np.where(*args), name="non-finite")
args = [MASK[:, :1], np.float32(2), book.floats(5, dtype="float32")]
book.case("prim.where", args, np.where(*args), name="broadcast")


def cast(x, dtype):
    if x.dtype.kind != "f" or dtype not in INTEGERS:
        return x.astype(dtype)
    # C leaves a float that does not fit undefined. The op defines it: clamp to 64 bits, then wrap.
    top = 2**64 - 1 if dtype == "uint64" else 2**63 - 1
    return wrapped([0 if np.isnan(v) else int(max(-(2**63), min(top, float(v)))) for v in x], dtype)


for source, target in itertools.permutations(REAL, 2):
    if source not in FLOATS:
        x = np.resize(extremes(source), 19)
        book.case("prim.cast", [x, target], cast(x, target), name="extremes")
        continue
    x = np.array([0, 0.9, 1.5, 2.5, 100.99, 0.001, 127, -0.9, *([] if target[0] == "u" else [-1.5, -128, -99.9])], source)
    book.case("prim.cast", [x, target], cast(x, target))
    x = np.array([NAN, INF, -INF, -1.5, 300.7, -70000.5, 3e9, -3e9, 1e19, 1e30, -1e30], source)
    book.case("prim.cast", [x, target], cast(x, target), name="out of range")

# A backend that holds wide integers in floats cannot run the extremes.
for dtype in ["int32", "int64"]:
    small = np.array([-1000, -7, -1, 0, 1, 2, 5, 999], dtype)
    for name, (function, dtypes) in BINARY.items():
        if dtype in dtypes:
            args = pairs(small, np.array([0, 1, 2], dtype) if name in ["pow", "shiftLeft", "shiftRight"] else small)
            book.case(f"prim.{name}", args, function(*args), name="small")
    for name, function in [("neg", np.negative), ("abs", np.abs), ("sign", np.sign), ("not", np.invert)]:
        book.case(f"prim.{name}", [small], function(small), name="small")
    book.case("prim.where", [small > 0, small, small[::-1]], np.where(small > 0, small, small[::-1]), name="small")
    for target in ["bool", "int8", "int32", "int64", "float32"]:
        if target != dtype:
            book.case("prim.cast", [small, target], small.astype(target), name="small")

book.write()
