"""Prints the greatest error of each special function against mpmath, in units of the dtype's epsilon.

Run `npm run build` first. Arguments: a backend's folder suffix (js by default), then names of functions.
"""

import json
import subprocess
import sys
from pathlib import Path

import mpmath as mp
import numpy as np

mp.mp.dps = 50
COUNT = 200
RUNNER = """
import { readFileSync } from "node:fs";
import * as tl from "@tensorloom/frontend";
const backend = (await import(`@tensorloom/backend-${process.argv[1]}`)).default();
const results = [];
for (const [name, dtype, columns] of JSON.parse(readFileSync(0, "utf8"))) {
  const inputs = columns.map(() => tl.vector("x", { dtype }));
  results.push(Array.from((await tl.compile(inputs, tl[name](...inputs), { backend })(...columns)).data, String));
}
console.log(JSON.stringify(results));
"""


def inverse_erfc(q):
    if q > 1:
        return -inverse_erfc(2 - q)
    return mp.erfinv(1 - q) if q > 1e-9 else mp.findroot(lambda x: mp.log(mp.erfc(x) / q), mp.sqrt(-mp.log(q)))


def erfcx(x):
    return mp.exp(x * x) * mp.erfc(x) if x < 1e9 else (1 - 0.5 / x**2) / (x * mp.sqrt(mp.pi))


def log_ndtr(x):
    return mp.log1p(-mp.ncdf(-x)) if x > 0 else mp.log(erfcx(-x / mp.sqrt(2)) / 2) - x * x / 2


def gamma_tail(upper):
    def tail(a, x):
        with mp.workdps(400 if upper else 50):
            lower = mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1)) * mp.hyp1f1(1, a + 1, x, maxterms=10**6)
            return 1 - lower if upper else lower

    return tail


def beta_tail(a, b, x):
    if x > (a + 1) / (a + b + 2):
        return 1 - beta_tail(b, a, 1 - x)
    total, term, n = 0, x**a * (1 - x) ** b / (a * mp.beta(a, b)), 0
    while term > total * 1e-35:
        total, term, n = total + term, term * (a + b + n) * x / (a + 1 + n), n + 1
    return total


def table(dtype):
    """Rows of (function, range, reference, arguments, the magnitude below which the error is absolute)."""
    rng = np.random.default_rng(0)
    top = 37 if dtype == "float32" else 307
    even = lambda low, high: rng.uniform(low, high, COUNT)
    decades = lambda low, high: 10 ** even(low, high)
    positive = lambda: np.r_[even(0, 2), even(0, 30), decades(-top, top), decades(-3, 3)]
    line = lambda: positive() * rng.choice([-1, 1], 4 * COUNT)
    moderate = lambda: np.r_[np.clip(line(), -720, 720), even(-720, 720)]
    unit = lambda: np.r_[even(0, 1), decades(-top, 0), 1 - decades(-top / 20 - 1, 0), even(0.45, 0.55)]
    signed = lambda: unit() * rng.choice([-1, 1], 4 * COUNT)
    scaled = lambda n: lambda x: mp.besseli(n, x) * mp.exp(-abs(x))
    for name, reference, *arguments in [
        ("sinh", mp.sinh, moderate()),
        ("cosh", mp.cosh, moderate()),
        ("arcsin", mp.asin, signed()),
        ("arccos", mp.acos, signed()),
        ("arctan", mp.atan, line()),
        ("arcsinh", mp.asinh, line()),
        ("arccosh", mp.acosh, 1 + positive()),
        ("arctanh", mp.atanh, signed()),
        ("hypot", mp.hypot, line(), line()),
        ("logit", lambda p: mp.log(p) - mp.log1p(-p), unit()),
        ("log1mexp", lambda x: mp.log1p(-mp.exp(x)) if x < -1 else mp.log(-mp.expm1(x)), -abs(moderate())),
        ("erf", mp.erf, moderate()),
        ("erfc", mp.erfc, moderate()),
        ("erfcx", erfcx, np.maximum(line(), -27)),
        ("erfinv", mp.erfinv, signed()),
        ("erfcinv", inverse_erfc, 2 * unit()),
        ("ndtr", mp.ncdf, moderate()),
        ("logNdtr", log_ndtr, np.minimum(line(), 40)),
        ("ndtri", lambda p: -mp.sqrt(2) * inverse_erfc(2 * p), unit()),
        ("i0", lambda x: mp.besseli(0, x), moderate()),
        ("i1", lambda x: mp.besseli(1, x), moderate()),
        ("i0e", scaled(0), line()),
        ("i1e", scaled(1), line()),
        ("gamma", mp.gamma, np.r_[moderate(), even(-175, 175)]),
        ("gammaln", mp.loggamma, positive()),
        ("digamma", mp.digamma, positive()),
        ("polygamma", mp.polygamma, rng.integers(1, 9, 4 * COUNT), np.clip(positive(), 1e-9, 1e9)),
    ]:
        yield name, "", reference, arguments, 0
    yield "gammaln", "x < 0", lambda x: mp.log(abs(mp.gamma(x))), [-decades(-9, 3)], 1
    yield "digamma", "x < 0", mp.digamma, [-decades(-9, 3)], 1
    yield "polygamma", "x < 0", mp.polygamma, [rng.integers(1, 5, COUNT), even(-9, 0)], 1
    yield "logaddexp", "", lambda a, b: mp.log(mp.exp(a) + mp.exp(b)), [moderate(), moderate()], 1
    yield "betaln", "", lambda a, b: mp.log(mp.beta(a, b)), [decades(-6, 9), decades(-6, 9)], 1
    for low, high in [(-9, -1), (-1, 1.3), (1.3, 5)]:
        span = f"parameters {10**low:.0g} to {10**high:.0g}"
        a, b = decades(low, high), decades(low, high + 1)
        x = abs(a + np.sqrt(a + 0.5) * even(-4, 4))
        yield "gammainc", span, gamma_tail(False), [a, x], 0
        yield "gammaincc", span, gamma_tail(True), [a, x], 0
        x = 1 / (1 + b / a * np.exp(even(-4, 4) * np.minimum(np.sqrt(1 / a + 1 / b), 1)))
        yield "betainc", span, beta_tail, [a, b, np.clip(x, 1e-3, 1 - 1e-3)], 0


def worst(reference, columns, floor, results, dtype):
    info = np.finfo(dtype)
    errors = []
    for *point, got in zip(*columns, results):
        try:
            exact = reference(*map(mp.mpf, point))
        except (ValueError, ZeroDivisionError):
            continue
        if info.tiny <= abs(exact) <= info.max:
            error = abs(float(got) - exact) / max(abs(exact), floor) / info.eps
            errors.append((np.nan_to_num(float(error), nan=np.inf), point))
    return max(errors)


backend, *names = sys.argv[1:] or ["js"]
for dtype in ["float64", "float32"]:
    rows = [row for row in table(dtype) if not names or row[0] in names]
    jobs = [(name, dtype, [np.asarray(column, dtype).tolist() for column in columns]) for name, _, _, columns, _ in rows]
    command = ["node", "--input-type=module", "-e", RUNNER, backend]
    output = subprocess.check_output(command, input=json.dumps(jobs), text=True, cwd=Path(__file__).parent)
    for (name, span, reference, _, floor), (_, _, columns), results in zip(rows, jobs, json.loads(output)):
        error, point = worst(reference, columns, floor, results, dtype)
        print(f"{dtype} {name} {span}: {error:.1f} at {point}", flush=True)
