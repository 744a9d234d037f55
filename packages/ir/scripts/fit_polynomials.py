"""Fits the polynomials of src/special and writes src/special/generated/polynomials.ts. Needs mpmath.

Each function is interpolated at Chebyshev nodes. The series is cut at the least degree whose relative
error is below a quarter of the dtype's unit roundoff, and rewritten in powers of (x - centre).
"""

from pathlib import Path

import mpmath as mp

mp.mp.dps = 60
NODES = 56
TARGETS = {"float32": mp.mpf(2) ** -26, "float64": mp.mpf(2) ** -55}


def scaled_erfc(t):
    x = 4 * (1 + t) / (1 - t)
    return (x + 0.5) * mp.exp(x * x) * mp.erfc(x)


def inverse_erf_ratio(w):
    """erfinv(y) / y, where w = -log(1 - y^2)."""
    y = mp.sqrt(-mp.expm1(-w))
    log_tail = -w - mp.log1p(y)
    return mp.findroot(lambda x: mp.log(mp.erfc(x)) - log_tail, mp.sqrt(w)) / y


def stirling(u):
    x = 1 / mp.sqrt(u)
    return x * (mp.loggamma(x) - (x - 0.5) * mp.log(x) + x - mp.log(2 * mp.pi) / 2)


def digamma_tail(u):
    x = 1 / mp.sqrt(u)
    return (mp.log(x) - 1 / (2 * x) - mp.digamma(x)) / u


def bessel_tail(order):
    return lambda u: mp.besseli(order, 1 / u) * mp.exp(-1 / u) / mp.sqrt(u)


DIGAMMA_ROOT = mp.findroot(mp.digamma, 1.5)

# name, meaning, function, interval, centre
FITS = [
    ("ERF", "erf(x) / x, in x^2", lambda u: mp.erf(mp.sqrt(u)) / mp.sqrt(u), (0, 1), 0),
    ("ERFCX", "(x + 1/2) erfcx(x), in (x - 4) / (x + 4)", scaled_erfc, (-1, 1), 0),
    ("ERFINV_CENTRE", "erfinv(y) / y, in w = -log(1 - y^2)", inverse_erf_ratio, (0, 6), 3),
    ("ERFINV_MIDDLE", "erfinv(y) / y, in sqrt(w)", lambda s: inverse_erf_ratio(s * s), (2.4, 4.6), 3.5),
    (
        "ERFINV_TAIL",
        "erfinv(y) / (y sqrt(w)), in log(w)",
        lambda v: inverse_erf_ratio(mp.exp(v)) / mp.exp(v / 2),
        (3, 6.75),
        4.875,
    ),
    ("LOG_GAMMA", "gammaln(2 + t) / t, in t", lambda t: mp.loggamma(2 + t) / t, (-0.5, 0.5), 0),
    ("STIRLING", "x times the error of Stirling's formula for gammaln, in 1 / x^2", stirling, (0, 1 / 56), 0),
    (
        "DIGAMMA",
        "digamma(1 + t) / (1 + t - its root), in t",
        lambda t: mp.digamma(1 + t) / (1 + t - DIGAMMA_ROOT),
        (0, 1),
        0.5,
    ),
    ("DIGAMMA_TAIL", "x^2 (log(x) - 1 / 2x - digamma(x)), in 1 / x^2", digamma_tail, (0, 1 / 64), 0),
    ("I0", "i0(x), in x^2", lambda u: mp.besseli(0, mp.sqrt(u)), (0, 64), 0),
    ("I1", "i1(x) / x, in x^2", lambda u: mp.besseli(1, mp.sqrt(u)) / mp.sqrt(u), (0, 64), 0),
    ("I0_TAIL", "sqrt(x) i0e(x), in 1 / x", bessel_tail(0), (0, 0.125), 0.0625),
    ("I1_TAIL", "sqrt(x) i1e(x), in 1 / x", bessel_tail(1), (0, 0.125), 0.0625),
]


def fit(function, interval, centre):
    low, high = map(mp.mpf, interval)
    middle, radius = (low + high) / 2, (high - low) / 2
    angles = [mp.pi * (j + 0.5) / NODES for j in range(NODES)]
    values = [function(middle + radius * mp.cos(angle)) for angle in angles]
    series = [mp.fdot(values, [mp.cos(k * angle) for angle in angles]) * (2 if k else 1) / NODES for k in range(NODES)]
    least = min(map(abs, values))

    # Chebyshev polynomials of (x - middle) / radius, in powers of x - centre.
    offset, slope = (centre - middle) / radius, 1 / radius
    basis = [[mp.mpf(1)], [offset, slope]]
    while len(basis) < NODES:
        terms = zip(basis[-1] + [0], [0] + basis[-1], basis[-2] + [0, 0])
        basis.append([2 * (offset * same + slope * lower) - older for same, lower, older in terms])

    for dtype, target in TARGETS.items():
        count = next(n for n in range(1, NODES - 4) if sum(map(abs, series[n:])) < target * least)
        yield dtype, [float(sum(series[k] * basis[k][power] for k in range(power, count))) for power in range(count)]


def gauss_legendre(count):
    """Nodes and weights on [0, 1]."""
    nodes, weights = mp.gauss_quadrature(count, "legendre")
    return [float((node + 1) / 2) for node in nodes], [float(weight / 2) for weight in weights]


lines = ["// Written by scripts/fit_polynomials.py. Coefficients are of rising powers of (argument - centre)."]
for name, meaning, function, interval, centre in FITS:
    lines += ["", f"/** {meaning}, from {interval[0]:g} to {interval[1]:g}. */", f"export const {name} = {{"]
    lines += [f"  centre: {centre},", *(f"  {dtype}: {terms}," for dtype, terms in fit(function, interval, centre)), "};"]
nodes, weights = gauss_legendre(40)
lines += ["", "/** The Gauss-Legendre rule from 0 to 1. */", "export const GAUSS_LEGENDRE = {"]
lines += [f"  nodes: {nodes},", f"  weights: {weights},", "};"]
(Path(__file__).parent.parent / "src/special/generated/polynomials.ts").write_text("\n".join(lines) + "\n")
