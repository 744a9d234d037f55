import { isFloat, prim, type Variable } from "@tensorloom/ir/internal";
import { uniformValue } from "../inspect.ts";
import { type PatternResult, patternRule } from "../pattern.ts";
import type { Rule } from "../rule.ts";

/** The rounding error of a power by squaring grows with the exponent. */
const LARGEST_EXPONENT = 32;

const rule = (name: string, pattern: string, result: PatternResult): Rule =>
  patternRule(name, pattern, result, { phase: "specialize" });

function power(x: Variable, n: number): Variable {
  if (n === 1) return x;
  const root = power(x, n >> 1);
  return n % 2 ? prim.mul(prim.mul(root, root), x) : prim.mul(root, root);
}

/** Divides twice, since the whole power may overflow where its reciprocal is not yet 0. */
function reciprocalPower(x: Variable, n: number): Variable {
  const first = prim.div(1, power(x, n - (n >> 1)));
  return n === 1 ? first : prim.div(first, power(x, n >> 1));
}

export const powerRules = (): Rule[] => [
  rule("integerPower", "x ** exponent", ({ x, exponent }) => {
    const n = uniformValue(exponent);
    if (!n || !Number.isInteger(n) || Math.abs(n) > LARGEST_EXPONENT) return undefined;
    return n > 0 ? power(x, n) : isFloat(x.type.dtype) && reciprocalPower(x, -n);
  }),
  rule("squareRoot", "x ** 0.5", ({ x }) => isFloat(x.type.dtype) && prim.sqrt(x)),
  // Only the reciprocal of a power of two is exact.
  rule("divideByPowerOfTwo", "x / divisor", ({ x, divisor }) => {
    const by = uniformValue(divisor) ?? NaN;
    const exponent = Math.round(Math.log2(Math.abs(by)));
    return isFloat(x.type.dtype) && Math.abs(exponent) < 100 && 2 ** exponent === Math.abs(by) && prim.mul(x, 1 / by);
  }),
];
