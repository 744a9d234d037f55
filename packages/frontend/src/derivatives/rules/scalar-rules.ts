import { isComplex, prim, type Variable } from "@tensorloom/ir/internal";
import { linear, type PartialsRule, pullback, type RuleTable } from "./rule.ts";

const { add, and, cast, cos, div, eq, exp, floorDiv, log, lt, mul, neg, pow, sigmoid, sign, sin, sub, where } = prim;

const partials = (...each: PartialsRule["partials"]): PartialsRule => ({ partials: each });
const same = (d: Variable): Variable => d;

/** All of `d` where this operand was chosen, and half of it at a tie. */
const share = (d: Variable, wins: Variable, tie: Variable): Variable => where(wins, d, where(tie, mul(d, 0.5), 0));

/** The operand is replaced before it is used, not the result after, so that higher derivatives are finite too. */
const powPartials = partials(
  (d, x, y) => mul(d, mul(y, pow(x, where(and(eq(y, 0), eq(x, 0)), 1, sub(y, 1))))),
  (d, x, _, z) => mul(d, mul(z, log(where(eq(x, 0), 1, x)))),
);

const squaredNorm = (a: Variable, b: Variable): Variable => add(mul(a, a), mul(b, b));

export const scalarRules = {
  add: partials(same, same),
  sub: partials(same, neg),
  mul: partials(
    (d, _, b) => mul(d, b),
    (d, a) => mul(d, a),
  ),
  div: partials(
    (d, _, b) => div(d, b),
    (d, _, b, z) => neg(mul(d, div(z, b))),
  ),
  mod: partials(same, (d, a, b) => neg(mul(d, floorDiv(a, b)))),
  pow: powPartials,
  maximum: partials(
    (d, a, b) => share(d, lt(b, a), eq(a, b)),
    (d, a, b) => share(d, lt(a, b), eq(a, b)),
  ),
  minimum: partials(
    (d, a, b) => share(d, lt(a, b), eq(a, b)),
    (d, a, b) => share(d, lt(b, a), eq(a, b)),
  ),
  neg: partials(neg),
  abs: {
    ...partials((d, x) => mul(d, sign(x))),
    complex: pullback((g, [x], _, z) => [() => mul(cast(div(g, where(eq(z, 0), 1, z)), x.type.dtype), x)]),
  },
  sqrt: partials((d, _, z) => div(d, add(z, z))),
  exp: partials((d, _, z) => mul(d, z)),
  expm1: partials((d, x) => mul(d, exp(x))),
  log: partials((d, x) => div(d, x)),
  log1p: partials((d, x) => div(d, add(1, x))),
  sin: partials((d, x) => mul(d, cos(x))),
  cos: partials((d, x) => neg(mul(d, sin(x)))),
  tan: partials((d, _, z) => mul(d, add(1, mul(z, z)))),
  tanh: partials((d, _, z) => mul(d, sub(1, mul(z, z)))),
  arctan2: partials(
    (d, a, b) => mul(d, div(b, squaredNorm(a, b))),
    (d, a, b) => neg(mul(d, div(a, squaredNorm(a, b)))),
  ),
  sigmoid: partials((d, x, z) => mul(d, mul(z, sigmoid(neg(x))))),
  softplus: partials((d, x) => mul(d, sigmoid(x))),
  where: partials(
    undefined,
    (d, condition) => where(condition, d, 0),
    (d, condition) => where(condition, 0, d),
  ),
  cast: linear((g, [{ type }]) => [
    () => cast(isComplex(g.type.dtype) && !isComplex(type.dtype) ? prim.real(g) : g, type.dtype),
  ]),
  floorDiv: "flat",
  floor: "flat",
  ceil: "flat",
  trunc: "flat",
  round: "flat",
  sign: "flat",
} satisfies RuleTable;
