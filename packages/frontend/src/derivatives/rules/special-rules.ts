// Where a formula has cases, each gets a harmless operand where it is not selected, so higher derivatives stay finite.
import { broadcastShapes, isComplex, OPS, prim, size, type Variable } from "@tensorloom/ir/internal";
import type { Derivatives, PartialsRule, RuleTable, Sweeps } from "./rule.ts";

const { abs, add, and, digamma, div, eq, exp, lt, mul, neg, sqrt, sub, where } = prim;

type Slope = (...inputsThenOutput: Variable[]) => Variable;

/** The rule of an op with these partial derivatives. */
const slopes = (...each: (Slope | undefined)[]): PartialsRule => ({
  partials: each.map((slope) => slope && ((d, ...values) => mul(d, slope(...values)))),
});

const square = (x: Variable): Variable => mul(x, x);
const ROOT_PI = Math.sqrt(Math.PI);
const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
const erfSlope = (x: Variable): Variable => mul(exp(neg(square(x))), 2 / ROOT_PI);
const erfinvSlope = (z: Variable): Variable => mul(exp(square(z)), ROOT_PI / 2);
const normalDensity = (x: Variable): Variable => div(exp(mul(square(x), -0.5)), ROOT_TWO_PI);
const arcsinSlope = (x: Variable): Variable => div(1, mul(sqrt(sub(1, x)), sqrt(add(1, x))));

/** `whenTrue(x)` or `whenFalse(x)`. Both must be smooth at `border`. */
function cases(condition: Variable, x: Variable, border: number, whenTrue: Slope, whenFalse: Slope): Variable {
  return where(condition, whenTrue(where(condition, x, border)), whenFalse(where(condition, border, x)));
}

/** Far out the two terms cancel, and Laplace's continued fraction gives their difference. */
function erfcxSlope(x: Variable, z: Variable): Variable {
  const far = lt(6, x);
  const y = where(far, x, 6);
  let rest = div(8, y);
  for (let k = 15; k > 0; k--) rest = div(k / 2, add(y, rest));
  return mul(where(far, neg(mul(rest, z)), sub(mul(where(far, 0, x), z), 1 / ROOT_PI)), 2);
}

const logNdtrSlope = (x: Variable): Variable =>
  cases(
    lt(x, 0),
    x,
    0,
    (left) => div(2 / ROOT_TWO_PI, prim.erfcx(mul(left, -Math.SQRT1_2))),
    (right) => div(normalDensity(right), prim.ndtr(right)),
  );

/** `i1(x) / x` from its Taylor series, for `abs(x) < 1`. */
function i1OverX(x: Variable): Variable {
  let total = add(div(square(x), 4 * 11 * 12), 1);
  for (let k = 10; k > 0; k--) total = add(mul(total, div(square(x), 4 * k * (k + 1))), 1);
  return mul(total, 0.5);
}

const overX = (x: Variable, bessel: Slope, nearZero: Slope): Variable =>
  cases(lt(abs(x), 1), x, 1, nearZero, (far) => div(bessel(far), far));

/** `x / y`, and 0 for `0 / 0`. */
const ratio = (x: Variable, y: Variable): Variable => div(x, where(and(eq(x, 0), eq(y, 0)), 1, y));

/** Equal infinities share equally, like any other tie. */
function share(a: Variable, b: Variable): Variable {
  const tied = and(eq(a, b), eq(abs(a), Infinity));
  return prim.sigmoid(sub(where(tied, 0, a), where(tied, 0, b)));
}

/** By a node's output, its derivatives in the parameters. They come of one pass, which is large enough to share. */
const parameterSlopes = new WeakMap<Variable, Derivatives>();

/** A partial derivative that has no closed form, taken through the op's decomposition. */
function throughFormula({ pullBack }: Sweeps, name: "gammainc" | "gammaincc" | "betainc", position: number): Slope {
  const differentiate = (inputs: readonly Variable[]): Derivatives => {
    const shape = broadcastShapes(inputs.map(size.shapeOf));
    const operands = inputs.map((input) => prim.broadcast(input, shape));
    const marks = operands.slice(0, -1).map(prim.identity);
    const outputs = OPS[name].decompose?.([...marks, ...operands.slice(-1)], {}) as Variable[];
    const ones = prim.full(size.shapeOf(outputs[0]), 1, outputs[0].type.dtype);
    return pullBack(outputs, [ones], marks);
  };
  return (...values) => {
    const output = values[values.length - 1];
    const known = parameterSlopes.get(output) ?? differentiate(values.slice(0, -1));
    parameterSlopes.set(output, known);
    return known[position] as Variable;
  };
}

/** The accurate density inside its range, and the plain formula at the ends, where that gives the limits. */
function gammaDensity(a: Variable, x: Variable): Variable {
  const inside = and(and(lt(0, x), lt(0, a)), lt(add(a, x), Infinity));
  const endless = eq(add(a, x), Infinity);
  const end = where(lt(0, x), 1, x);
  const atEnd = div(mul(prim.pow(end, sub(where(inside, 1, a), 1)), exp(neg(end))), prim.gamma(where(inside, 1, a)));
  return where(inside, prim.gammaDensity(where(inside, a, 1), where(inside, x, 1)), where(endless, 0, atEnd));
}

function betaDensity(a: Variable, b: Variable, x: Variable): Variable {
  const inside = and(and(lt(0, x), lt(x, 1)), and(lt(0, a), lt(0, b)));
  const p = where(inside, 1, a);
  const q = where(inside, 1, b);
  const end = where(inside, 0.5, x);
  const powers = mul(prim.pow(end, sub(p, 1)), prim.pow(sub(1, end), sub(q, 1)));
  const atEnd = mul(powers, exp(neg(where(and(lt(2, p), lt(2, q)), 0, prim.betaln(p, q)))));
  return where(inside, prim.betaDensity(where(inside, a, 1), where(inside, b, 1), where(inside, x, 0.5)), atEnd);
}

export const specialRules = {
  sinh: slopes((x) => prim.cosh(x)),
  cosh: slopes((x) => prim.sinh(x)),
  arcsin: slopes(arcsinSlope),
  arccos: slopes((x) => neg(arcsinSlope(x))),
  arctan: slopes((x) => div(1, add(1, square(x)))),
  arcsinh: slopes((x) => div(1, isComplex(x.type.dtype) ? sqrt(add(1, square(x))) : prim.hypot(x, 1))),
  arccosh: slopes((x) => div(1, mul(sqrt(sub(x, 1)), sqrt(add(x, 1))))),
  arctanh: slopes((x) => div(1, mul(sub(1, x), add(1, x)))),
  hypot: slopes(
    (a, _, z) => ratio(a, z),
    (_, b, z) => ratio(b, z),
  ),
  logaddexp: slopes(share, (a, b) => share(b, a)),
  logit: slopes((p) => div(1, mul(p, sub(1, p)))),
  log1mexp: slopes((x) => neg(div(exp(x), abs(prim.expm1(x))))),
  xlogy: slopes((_, y) => prim.log(y), ratio),
  xlog1py: slopes(
    (_, y) => prim.log1p(y),
    (x, y) => ratio(x, add(y, 1)),
  ),

  erf: slopes(erfSlope),
  erfc: slopes((x) => neg(erfSlope(x))),
  erfcx: slopes(erfcxSlope),
  erfinv: slopes((_, z) => erfinvSlope(z)),
  erfcinv: slopes((_, z) => neg(erfinvSlope(z))),
  ndtr: slopes(normalDensity),
  logNdtr: slopes(logNdtrSlope),
  ndtri: slopes((_, z) => mul(exp(mul(square(z), 0.5)), ROOT_TWO_PI)),

  i0: slopes((x) => prim.i1(x)),
  i1: slopes((x) => sub(prim.i0(x), overX(x, prim.i1, i1OverX))),
  i0e: slopes((x, z) => sub(prim.i1e(x), mul(prim.sign(x), z))),
  i1e: slopes((x, z) => {
    const quotient = overX(x, prim.i1e, (near) => mul(i1OverX(near), exp(neg(abs(near)))));
    return sub(sub(prim.i0e(x), mul(prim.sign(x), z)), quotient);
  }),

  gamma: slopes((x, z) => mul(z, digamma(x))),
  gammaln: slopes((x) => digamma(x)),
  digamma: slopes((x) => prim.polygamma(1, x)),
  polygamma: slopes(undefined, (n, x) => prim.polygamma(add(n, 1), x)),
  betaln: slopes(
    (a, b) => sub(digamma(a), digamma(add(a, b))),
    (a, b) => sub(digamma(b), digamma(add(a, b))),
  ),
} satisfies RuleTable;

/** The incomplete gamma and beta functions. */
export const incompleteRules = (sweeps: Sweeps) =>
  ({
    gammainc: slopes(throughFormula(sweeps, "gammainc", 0), gammaDensity),
    gammaincc: slopes(throughFormula(sweeps, "gammaincc", 0), (a, x) => neg(gammaDensity(a, x))),
    betainc: slopes(throughFormula(sweeps, "betainc", 0), throughFormula(sweeps, "betainc", 1), betaDensity),
  }) satisfies RuleTable;
