// Zeros that show in comparisons of row and column numbers, as `eye`, `tril` and `triu` make them, and in constants.
import { type Apply, isComplex, isOp, ownerIf, size, type Variable } from "@tensorloom/ir/internal";
import { isTensorConstant, uniformValue } from "../../inspect.ts";
import type { RuleContext } from "../../rule.ts";

/** Whether every matrix of a stack is known to be lower triangular, and upper triangular. */
export interface Zeros {
  readonly lower: boolean;
  readonly upper: boolean;
}

const UNKNOWN: Zeros = { lower: false, upper: false };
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
export function zerosOfMask(mask: Apply, negated = false): Zeros {
  if (!COMPARISONS.some((name) => isOp(mask, name)) || (negated && mask.op.name === "eq")) return UNKNOWN;
  const { op, inputs } = mask;
  const [low, high] = (op.name === "gt" || op.name === "ge") !== negated ? inputs.toReversed() : inputs;
  const ramp = difference(rampOf(low), rampOf(high));
  const [perColumn, perRow, ...perMatrix] = ramp?.slopes ?? [];
  if (!ramp || Math.abs(perColumn) !== 1 || perRow !== -perColumn || perMatrix.some(Boolean)) return UNKNOWN;
  if (op.name === "eq") return { lower: ramp.offset * perColumn >= 0, upper: ramp.offset * perColumn <= 0 };
  // The mask holds where perColumn * (column - row) + offset is at most 0, or below 0.
  const stopsAtDiagonal = ramp.offset >= ((op.name === "le" || op.name === "ge") !== negated ? 0 : -1);
  return { lower: stopsAtDiagonal && perColumn > 0, upper: stopsAtDiagonal && perColumn < 0 };
}

/** Where a constant is 0; or where it is not, if `negated`. */
export function zerosOfConstant(x: Variable, negated = false): Zeros {
  if (!isTensorConstant(x) || isComplex(x.type.dtype)) return UNKNOWN;
  const [rows, columns] = x.value.shape.slice(-2);
  const clear = (side: number): boolean =>
    x.value.data.every(
      (cell, i) =>
        (Number(cell) === 0) !== negated || Math.sign((i % columns) - (Math.floor(i / columns) % rows)) !== side,
    );
  return { lower: clear(1), upper: clear(-1) };
}

/** Whether `x` is zeros with values at multiples of `columns + 1` in its flat form, as `fillDiagonal` builds it. */
export function isScatteredDiagonal(x: Variable, context: RuleContext): boolean {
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
