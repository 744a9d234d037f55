import { type Apply, isFloat, type OpName } from "@tensorloom/ir/internal";
import { countOf, covers, hull, isWide, type Range, rangeOfDType, shapeOf } from "../tensors.ts";

// Interval arithmetic on the host, at each call, from the ranges of the integers that were uploaded.
// What it proves needs no check on the device, and a scalar that it pins down needs no reading back.

/** The range of floats, and of whatever has no rule. */
export const ANYTHING: Range = [-Infinity, Infinity];

type Rule = (operands: readonly Range[], node: Apply) => Range;

const spanning = (...values: number[]): Range => [Math.min(...values), Math.max(...values)];
const magnitude = ([least, most]: Range): number => Math.max(-least, most);
const sum = (a: Range, b: Range): Range => [a[0] + b[0], a[1] + b[1]];
const corners = (a: Range, b: Range, of: (x: number, y: number) => number): Range =>
  spanning(...a.flatMap((x) => b.map((y) => of(x, y))));
const product = (a: Range, b: Range): Range => corners(a, b, (x, y) => x * y);
/** The sum of up to `count` terms. */
const repeated = (term: Range, count: number): Range => product(term, [0, count]);
const verdict = (always: boolean, never: boolean): Range => [Number(always), Number(!never)];
const isPoint = ([least, most]: Range): boolean => least === most && Number.isFinite(least);
const equal = (a: Range, b: Range): Range => verdict(isPoint(hull(a, b)), a[1] < b[0] || b[1] < a[0]);
const opposite = ([least, most]: Range): Range => [1 - most, 1 - least];
const isLogical = ({ outputs }: Apply): boolean => outputs[0].type.dtype === "bool";

/** A bitwise result takes no more bits than its operands. */
const sameBits: Rule = ([a, b]) => {
  const bound = 2 ** (32 - Math.clz32(magnitude(hull(a, b))));
  return [Math.min(a[0], b[0]) < 0 ? -bound : 0, bound - 1];
};
const unchanged: Rule = ([x]) => x;
const lengthOf = ({ inputs, op }: Apply): number => shapeOf(inputs[0])[op.params.axis as number];
const termsIn = ({ inputs, outputs }: Apply): number => countOf(inputs[0]) / Math.max(countOf(outputs[0]), 1);

const RULES: { readonly [N in OpName | "sortedPlace"]?: Rule } = {
  add: ([a, b]) => sum(a, b),
  sub: ([a, b]) => [a[0] - b[1], a[1] - b[0]],
  mul: ([a, b]) => product(a, b),
  neg: ([a]) => [-a[1], -a[0]],
  abs: ([a]) => [Math.max(a[0], -a[1], 0), magnitude(a)],
  floorDiv: ([a, b]) => (b[0] > 0 ? corners(a, b, (x, y) => Math.floor(x / y)) : [-magnitude(a), magnitude(a)]),
  mod: ([a, b]) => {
    if (b[0] <= 0 || !isPoint(a) || !isPoint(b)) return [Math.min(b[0] + 1, 0), Math.max(b[1] - 1, 0)];
    return spanning(a[0] - Math.floor(a[0] / b[0]) * b[0]);
  },
  maximum: ([a, b]) => corners(a, b, Math.max),
  minimum: ([a, b]) => corners(a, b, Math.min),
  eq: ([a, b]) => equal(a, b),
  ne: ([a, b]) => opposite(equal(a, b)),
  lt: ([a, b]) => verdict(a[1] < b[0], a[0] >= b[1]),
  le: ([a, b]) => verdict(a[1] <= b[0], a[0] > b[1]),
  and: ([a, b], node) => (isLogical(node) ? corners(a, b, Math.min) : sameBits([a, b], node)),
  or: ([a, b], node) => (isLogical(node) ? corners(a, b, Math.max) : sameBits([a, b], node)),
  xor: sameBits,
  not: ([a], node) => (isLogical(node) ? opposite(a) : [-a[1] - 1, -a[0] - 1]),
  shiftRight: ([a]) => hull(a, [0, 0]),
  where: ([condition, a, b]) => (condition[0] === 1 ? a : condition[1] === 0 ? b : hull(a, b)),
  cast: unchanged,

  check: unchanged,
  reshape: unchanged,
  broadcast: unchanged,
  dimshuffle: unchanged,
  window: unchanged,
  gather: unchanged,
  unfold: unchanged,
  max: unchanged,
  min: unchanged,
  all: ([x], node) => (countOf(node.inputs[0]) ? x : [1, 1]),
  any: ([x], node) => (countOf(node.inputs[0]) ? x : [0, 0]),
  concat: (parts) => parts.reduce(hull),
  iota: (_, { outputs }) => [0, Math.max(countOf(outputs[0]) - 1, 0)],
  sortedPlace: (_, node) => [0, Math.max(lengthOf(node) - 1, 0)],
  putWindow: ([x, values], { op }) => hull(x, op.params.mode === "set" ? values : sum(x, values)),
  scatter: ([x, , values], { op, inputs }) =>
    op.params.mode === "set" ? hull(x, values) : sum(x, repeated(values, countOf(inputs[1]))),
  sum: ([x], node) => repeated(x, termsIn(node)),
  cumsum: ([x], node) => repeated(x, lengthOf(node)),
  matmul: ([a, b], { inputs }) => repeated(product(a, b), shapeOf(inputs[0])[inputs[0].ndim - 1]),
};

/** Where the elements of a node's integer or bool output lie. For int32 and int64 that may exceed `EXACT`. */
export function rangeOfResult(node: Apply, operands: readonly Range[]): Range {
  const { dtype } = node.outputs[0].type;
  const range = isFloat(dtype) ? ANYTHING : (RULES[node.op.name as OpName]?.(operands, node) ?? ANYTHING);
  if (isFloat(dtype) || isWide(dtype)) return range;
  return covers(rangeOfDType(dtype), range) ? range : rangeOfDType(dtype);
}
