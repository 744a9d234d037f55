import { DTypeError, isInexact, isVariable, type Variable } from "@tensorloom/ir/internal";
import type { TensorLike } from "../core/operands.ts";
import { matmul } from "../tensor/algebra/products.ts";
import { add, div, floorDiv, mod, mul, neg, pow, sub } from "../tensor/elementwise/arithmetic.ts";
import { eq, ge, gt, le, lt, ne } from "../tensor/elementwise/comparisons.ts";
import {
  bitwiseAnd,
  bitwiseOr,
  bitwiseXor,
  invert,
  leftShift,
  logicalAnd,
  logicalNot,
  logicalOr,
  rightShift,
} from "../tensor/elementwise/logic.ts";

/** How tightly operators bind, as in Python. */
export const LEVEL = {
  or: 1,
  and: 2,
  not: 3,
  comparison: 4,
  "|": 5,
  "^": 6,
  "&": 7,
  shift: 8,
  sum: 9,
  product: 10,
  sign: 11,
  power: 12,
} as const;

export interface Operator {
  readonly level: number;
  apply(...operands: TensorLike[]): TensorLike;
}

/**
 * Two plain numbers give a plain number, so that `x * (1 / 2)` keeps the dtype of `x`.
 * @__NO_SIDE_EFFECTS__
 */
function arithmetic(level: number, build: typeof add, compute: (a: number, b: number) => number): Operator {
  return { level, apply: (a, b) => (typeof a === "number" && typeof b === "number" ? compute(a, b) : build(a, b)) };
}

const remainder = (a: number, b: number): number => (a % b !== 0 && a < 0 !== b < 0 ? (a % b) + b : a % b);

function xor(a: TensorLike, b: TensorLike): Variable {
  if ([a, b].some((x) => isVariable(x) && isInexact(x.type.dtype)))
    throw new DTypeError("^ is exclusive or; use ** for a power");
  return bitwiseXor(a, b);
}

export const INFIX: Readonly<Record<string, Operator>> = {
  or: { level: LEVEL.or, apply: logicalOr },
  and: { level: LEVEL.and, apply: logicalAnd },
  "==": { level: LEVEL.comparison, apply: eq },
  "!=": { level: LEVEL.comparison, apply: ne },
  "<": { level: LEVEL.comparison, apply: lt },
  "<=": { level: LEVEL.comparison, apply: le },
  ">": { level: LEVEL.comparison, apply: gt },
  ">=": { level: LEVEL.comparison, apply: ge },
  "|": { level: LEVEL["|"], apply: bitwiseOr },
  "^": { level: LEVEL["^"], apply: xor },
  "&": { level: LEVEL["&"], apply: bitwiseAnd },
  "<<": { level: LEVEL.shift, apply: leftShift },
  ">>": { level: LEVEL.shift, apply: rightShift },
  "+": arithmetic(LEVEL.sum, add, (a, b) => a + b),
  "-": arithmetic(LEVEL.sum, sub, (a, b) => a - b),
  "*": arithmetic(LEVEL.product, mul, (a, b) => a * b),
  "/": arithmetic(LEVEL.product, div, (a, b) => a / b),
  "//": arithmetic(LEVEL.product, floorDiv, (a, b) => Math.round((a - remainder(a, b)) / b)),
  "%": arithmetic(LEVEL.product, mod, remainder),
  "@": { level: LEVEL.product, apply: matmul },
  "**": arithmetic(LEVEL.power, pow, (a, b) => (a === 1 ? 1 : a ** b)),
};

export const PREFIX: Readonly<Record<string, Operator>> = {
  not: { level: LEVEL.not, apply: logicalNot },
  "-": { level: LEVEL.sign, apply: (x) => (typeof x === "number" || typeof x === "bigint" ? -x : neg(x)) },
  "+": { level: LEVEL.sign, apply: (x) => x },
  "~": { level: LEVEL.sign, apply: invert },
};
