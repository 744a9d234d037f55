"""Cases for the special functions: ordinary values, then poles, tails and the ends of each dtype's range."""

import itertools

import mpmath as mp
import numpy as np
from casebook import FLOATS, Casebook, Raises
from scipy import special

np.seterr(all="ignore")
mp.mp.dps = 60
book = Casebook("special-functions")
INF, NAN = np.inf, np.nan


def edges(dtype):
    info = np.finfo(dtype)
    positive = [0, info.tiny * 8, 1e-20, 1e-7, 0.25, 0.5, 1 - info.epsneg, 1, 1 + info.eps, 1.5, 2, 3, 5.9, 8, 8.5]
    positive += [12.3, 26.5, 33.5, 89, 170.5, 710, 1e5 + 0.5, 1e18, info.max / 1024, INF]
    return np.array([NAN, *positive, *np.negative(positive)], dtype)


def add(name, function, /, *args, **settings):
    """The reference works in float64, so that a float32 case is compared with the true value."""
    dtype = args[0].dtype
    expected = np.asarray(function(*(arg.astype("float64") for arg in args))).astype(dtype)
    if settings.get("grad") is False:
        settings["atol"] = float(np.finfo(dtype).tiny)
    book.case(name, list(args), expected, **settings)


def bessel(order):
    """SciPy overflows early, and gives NaN for the infinite limits."""
    return np.vectorize(lambda x: float(mp.besseli(order, x)) if abs(x) < 800 else x**order * abs(x) * INF)


def log1mexp(x):
    return np.where(x < -1, np.log1p(-np.exp(x)), np.log(-np.expm1(x)))


def polygamma(n, x):
    return np.vectorize(lambda n, x: float(mp.polygamma(int(n), x)))(n, x)


UNARY = {
    "sinh": (np.sinh, -3, 3),
    "cosh": (np.cosh, -3, 3),
    "arcsin": (np.arcsin, -0.9, 0.9),
    "arccos": (np.arccos, -0.9, 0.9),
    "arctan": (np.arctan, -3, 3),
    "arcsinh": (np.arcsinh, -3, 3),
    "arccosh": (np.arccosh, 1.1, 5),
    "arctanh": (np.arctanh, -0.9, 0.9),
    "logit": (special.logit, 0.1, 0.9),
    "log1mexp": (log1mexp, -3, -0.1),
    "erf": (special.erf, -2, 2),
    "erfc": (special.erfc, -2, 2),
    "erfcx": (special.erfcx, -1, 12),
    "erfinv": (special.erfinv, -0.9, 0.9),
    "erfcinv": (special.erfcinv, 0.1, 1.9),
    "ndtr": (special.ndtr, -3, 3),
    "logNdtr": (special.log_ndtr, -9, 4),
    "ndtri": (special.ndtri, 0.1, 0.9),
    "i0": (bessel(0), -3, 3),
    "i1": (bessel(1), -2, 2),
    "i0e": (special.i0e, -12, 12),
    "i1e": (special.i1e, -2, 2),
    "gamma": (special.gamma, 0.2, 5),
    "gammaln": (special.gammaln, 0.2, 12),
    "digamma": (special.digamma, 0.2, 12),
}
for name, (function, low, high) in UNARY.items():
    add(name, function, book.floats(9, low=low, high=high))
    for dtype in FLOATS:
        values = edges(dtype)
        if name in ["gammaln", "digamma"]:
            # SciPy loses digits at the neighbours of 1 and -1.
            values = values[(abs(abs(values) - 1) > 1e-6) | (abs(values) == 1) | np.isnan(values)]
        add(name, function, values, grad=False)
for name in ["gamma", "gammaln", "digamma"]:
    add(name, UNARY[name][0], np.array([-0.4, -1.7, -3.3, -9.5]))
add("i1", special.i1, np.array([0.0, 1.0, -1.0]))
add("ndtri", special.ndtri, 10.0 ** -np.arange(1, 310, 14), grad=False)
book.case("erf", [np.array([0, 1, -2], "int32")], special.erf([0, 1, -2]))
book.case("erf", [np.zeros((0, 3))], np.zeros((0, 3)))
book.case("erf", [np.array([1j])], Raises("DTypeError", "complex128"))


def grid(dtype, *axes):
    return [np.array(column, dtype) for column in zip(*itertools.product(*axes))]


BINARY = [("hypot", np.hypot), ("logaddexp", np.logaddexp), ("xlogy", special.xlogy), ("xlog1py", special.xlog1py)]
for name, function in BINARY:
    add(name, function, book.floats(2, 1), book.floats(3, low=0.2, high=3))
    for dtype in FLOATS:
        info = np.finfo(dtype)
        values = [NAN, -INF, -1, 0, info.tiny * 8, 3, info.max / 2, INF]
        add(name, function, *grid(dtype, values, values), grad=False)

add("betaln", special.betaln, book.floats(2, 1, low=0.2, high=9), book.floats(3, low=0.2, high=30))
add("polygamma", polygamma, np.array([[0.0], [1], [2], [5]]), np.array([-2.3, 0.7, 3.1, 40]), grad=[1])
book.case("polygamma", [1, np.array([-1.5, 0, -2, 1e-8, 1, 1e200, INF, NAN])], np.array([*polygamma(1, [-1.5]), INF, INF, *polygamma(1, [1e-8, 1]), 1e-200, 0, NAN]), grad=False)
book.case("polygamma", [np.array([-1, 0.5, 2, 3]), np.array([1.0, 1, 0, -1])], np.array([NAN, NAN, -INF, INF]), grad=False)

for dtype in FLOATS:
    add("polygamma", polygamma, *grid(dtype, [1, 2, 7, 40], [-3.25, 0.5, 9, 1e4]), grad=False, rtol=1e-4 if dtype == "float32" else 1e-11)
    values = [1e-20, 0.5, 3, 250, 1e15]
    add("betaln", np.vectorize(lambda a, b: float(mp.log(mp.beta(a, b)))), *grid(dtype, values, values), grad=False)
    add("betaln", special.betaln, *grid(dtype, [NAN, -4, -2.5, -0.25, 0], [1, 2, 7.125]), grad=False)

    shapes, points = [NAN, -1, 0, 1e-12, 0.05, 1, 7.5, 19.5, 20, 300, INF], [NAN, -1, 0, 1e-9, 1, 1.5, 8, 20, 290, 1e30, INF]
    for name in ["gammainc", "gammaincc"]:
        add(name, getattr(special, name), *grid(dtype, shapes, points), grad=False)
        a, z = grid("float64", [1e3, 1e6, 1e10], [-3, 0, 2])
        add(name, getattr(special, name), a.astype(dtype), (a + z * np.sqrt(a)).astype(dtype), grad=False, name="large")
    shapes = [0, 1e-9, 0.5, 3, 25, 400, INF]
    add("betainc", special.betainc, *grid(dtype, shapes, shapes, [0, 2**-20, 0.125, 0.5, 0.9375, 1]), grad=False)
    add("betainc", special.betainc, *grid(dtype, [NAN, -1, 2], [3], [NAN, -0.5, 0.5, 1.5]), grad=False)
    add("betainc", special.betainc, *grid(dtype, [2**20], [3 * 2**20], [0.25 - 2**-11, 0.25, 0.25 + 2**-12]), grad=False)

for name in ["gammainc", "gammaincc"]:
    add(name, getattr(special, name), np.array([0.05, 0.7, 2, 3, 4.5, 30, 30, 30]), np.array([0.4, 2.5, 1, 6, 4, 27, 30, 34]))
add("betainc", special.betainc, np.array([0.6, 2, 3, 2, 25, 40]), np.array([1.5, 3, 1, 0.05, 30, 22]), np.array([0.2, 0.7, 0.4, 0.9, 0.4, 0.7]))

# A backend with only float32, and no promise about NaN or infinity, can run only these.
single = lambda *values: np.array(values, "float32")


def add_finite(name, function, *args):
    expected = np.asarray(function(*(arg.astype("float64") for arg in args))).astype("float32")
    kept = np.isfinite([*args, expected]).all(axis=0)
    add(name, function, *(arg[kept] for arg in args), grad=False, name="finite")


for name, (function, low, high) in UNARY.items():
    add(name, function, book.floats(9, low=low, high=high, dtype="float32"))
    values = edges("float32")
    add_finite(name, function, values[abs(abs(values) - 1) > 1e-6] if name in ["gammaln", "digamma"] else values)
for name, function in BINARY:
    add(name, function, book.floats(2, 1, dtype="float32"), book.floats(3, low=0.2, high=3, dtype="float32"))
    values = [-1, 0, 1e-30, 3, 1e30]
    add_finite(name, function, *grid("float32", values, values))
add("polygamma", polygamma, single([0], [1], [2], [5]), single(-2.3, 0.7, 3.1, 40), grad=[1], rtol=1e-4)
book.write()
