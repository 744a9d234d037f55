import { type Apply, isComplex, isOp, ownerIf, sameShape, size, type Variable } from "@tensorloom/ir/internal";
import { isTensorConstant, uniformValue } from "../inspect.ts";
import type { RuleContext } from "../rule.ts";

/** Which sides of the diagonal are known to hold only zeros, in every matrix of a stack. */
export interface Zeros {
  readonly above: boolean;
  readonly below: boolean;
}

const UNKNOWN: Zeros = { above: false, below: false };
const DEPTH = 6;

/** An integer tensor as `offset` plus, for each axis from the last, a slope times the position on it. */
interface Ramp {
  readonly offset: number;
  readonly slopes: readonly number[];
}

function difference(a: Ramp | undefined, b: Ramp | undefined, sign = 1): Ramp | undefined {
  if (!a || !b) return undefined;
  // Two ramps along one axis could differ in length, if one is broadcast.
  if (a.slopes.some((slope, i) => slope && b.slopes[i])) return undefined;
  const longer = a.slopes.length > b.slopes.length ? a : b;
  const slopes = longer.slopes.map((_, i) => (a.slopes[i] ?? 0) - sign * (b.slopes[i] ?? 0));
  return { offset: a.offset - sign * b.offset, slopes };
}

function rampOf(x: Variable, depth = DEPTH): Ramp | undefined {
  if (x.type.dtype !== "int64" || depth === 0) return undefined;
  if (x.ndim === 0) {
    const offset = uniformValue(x);
    return offset === undefined ? undefined : { offset, slopes: [] };
  }
  if (isTensorConstant(x)) {
    const { data, shape } = x.value;
    const counts = data.length > 1 && data.every((cell, i) => Number(cell) === Number(data[0]) + i);
    const slopes = shape.toReversed().map((length) => Number(length > 1));
    return counts && shape.includes(data.length) ? { offset: Number(data[0]), slopes } : undefined;
  }
  const node = x.owner;
  if (isOp(node, "iota")) return { offset: 0, slopes: [1] };
  if (isOp(node, "dimshuffle")) {
    const inner = rampOf(node.inputs[0], depth - 1);
    const { ndim } = node.inputs[0];
    return (
      inner && { ...inner, slopes: node.op.params.axes.map((axis) => inner.slopes[ndim - 1 - axis] ?? 0).reverse() }
    );
  }
  if (!isOp(node, "sub") && !isOp(node, "add")) return undefined;
  const [a, b] = node.inputs.map((input) => rampOf(input, depth - 1));
  return difference(a, b, node.op.name === "sub" ? 1 : -1);
}

const COMPARISONS = ["eq", "lt", "le", "gt", "ge"] as const;

/** Where a comparison of row and column numbers is false; or where it is true, if `negated`. */
function zerosOfMask(mask: Apply, negated = false): Zeros {
  if (!COMPARISONS.some((name) => isOp(mask, name)) || (negated && mask.op.name === "eq")) return UNKNOWN;
  const { op, inputs } = mask;
  const [low, high] = (op.name === "gt" || op.name === "ge") !== negated ? inputs.toReversed() : inputs;
  const ramp = difference(rampOf(low), rampOf(high));
  const [perColumn, perRow, ...perMatrix] = ramp?.slopes ?? [];
  if (!ramp || Math.abs(perColumn) !== 1 || perRow !== -perColumn || perMatrix.some(Boolean)) return UNKNOWN;
  if (op.name === "eq") return { above: ramp.offset * perColumn >= 0, below: ramp.offset * perColumn <= 0 };
  // The mask holds where perColumn * (column - row) + offset is at most 0, or below 0.
  const stopsAtDiagonal = ramp.offset >= ((op.name === "le" || op.name === "ge") !== negated ? 0 : -1);
  return { above: stopsAtDiagonal && perColumn > 0, below: stopsAtDiagonal && perColumn < 0 };
}

function zerosOfConstant(x: Variable, negated = false): Zeros {
  if (!isTensorConstant(x) || isComplex(x.type.dtype)) return UNKNOWN;
  const [rows, columns] = x.value.shape.slice(-2);
  const clear = (side: number): boolean =>
    x.value.data.every(
      (cell, i) => !cell !== negated || Math.sign((i % columns) - (Math.floor(i / columns) % rows)) !== side,
    );
  return { above: clear(1), below: clear(-1) };
}

/** Whether `x` is zeros with values at multiples of `columns + 1` in its flat form, as `diag` builds it. */
function isScatteredDiagonal(x: Variable, context: RuleContext): boolean {
  const scatter = x.ndim === 2 ? ownerIf(x.owner?.inputs[0] as Variable, "scatter") : undefined;
  const [rows, columns] = context.shapeOf(x);
  if (scatter?.outputs[0].ndim !== 1 || rows !== columns || uniformValue(scatter.inputs[0]) !== 0) return false;
  const positions = scatter.inputs[1];
  const stride = size.add(columns, 1);
  if (isTensorConstant(positions)) {
    return typeof stride === "number" && positions.value.data.every((at) => at >= 0 && Number(at) % stride === 0);
  }
  const [counting, step] = ownerIf(positions, "mul")?.inputs ?? [];
  return isOp(counting?.owner, "iota") && step.ndim === 0 && context.sizeIn(step) === stride;
}

/** What the graph shows of a matrix: masks as `diag`, `eye`, `tril` and `triu` make them, and Cholesky factors. */
export function zerosOf(x: Variable, context: RuleContext, depth = DEPTH): Zeros {
  const node = x.owner;
  if (x.ndim < 2 || depth === 0) return UNKNOWN;
  if (!node) return zerosOfConstant(x);
  const matrixShape = (v: Variable): unknown[] => context.shapeOf(v).slice(-2);
  // An operand that is stretched, as a 1 by 1 mask may be, has its zeros elsewhere.
  const operand = (i: number): Zeros =>
    sameShape(matrixShape(node.inputs[i]), matrixShape(x)) ? zerosOf(node.inputs[i], context, depth - 1) : UNKNOWN;
  const either = (a: Zeros, b: Zeros): Zeros => ({ above: a.above || b.above, below: a.below || b.below });
  const both = (a: Zeros, b: Zeros): Zeros => ({ above: a.above && b.above, below: a.below && b.below });

  if (isOp(node, "cholesky")) return { above: true, below: false };
  if (isOp(node, "reshape")) return isScatteredDiagonal(x, context) ? { above: true, below: true } : UNKNOWN;
  if ((["cast", "neg", "div", "broadcast", "check", "assertShape"] as const).some((name) => isOp(node, name)))
    return operand(0);
  if (isOp(node, "mul")) return either(operand(0), operand(1));
  if (isOp(node, "add") || isOp(node, "sub")) return both(operand(0), operand(1));
  if (isOp(node, "where")) {
    const [mask, whenTrue, whenFalse] = node.inputs;
    if (uniformValue(whenFalse) === 0) return either(operand(0), operand(1));
    if (uniformValue(whenTrue) !== 0 || !sameShape(matrixShape(mask), matrixShape(x)))
      return both(operand(1), operand(2));
    return either(mask.owner ? zerosOfMask(mask.owner, true) : zerosOfConstant(mask, true), operand(2));
  }
  if (!isOp(node, "dimshuffle")) return zerosOfMask(node);
  const [source] = node.inputs;
  const last = node.op.params.axes.slice(-2);
  const { above, below } = zerosOf(source, context, depth - 1);
  if (sameShape(last, [source.ndim - 2, source.ndim - 1])) return { above, below };
  return sameShape(last, [source.ndim - 1, source.ndim - 2]) ? { above: below, below: above } : UNKNOWN;
}
