import { DTYPE_INFO, NDArray } from "@tensorloom/ir/internal";
import type { Target } from "../code/index.ts";
import { ceilDiv, mul, product, type Size, typicalOf } from "../sizes/index.ts";
import { buffersOf, reshaped, type Side, type Step, type View, withSizes } from "../steps/index.ts";
import type { Lowering } from "./lowering.ts";

// A side that is not evenly spaced is read through a table of words. For each vector of positions it says whether they
// lie side by side, and then gives their offsets in bytes. Positions past the end repeat the last, so they can be read.

/** A side as a kernel reads it, with its table and the steps that fill that. */
export interface ListedSide {
  readonly side: Side;
  readonly table: View | undefined;
  readonly steps: readonly Step[];
}

/** The side as one axis, if it is evenly spaced. */
export const flattened = (side: View): View | undefined => reshaped(side, [product(side.shape)]);

function constantTable({ vectorBytes, pointerBytes }: Target, { dtype, shape, strides }: View): NDArray {
  const { bytes } = DTYPE_INFO[dtype];
  const lanes = vectorBytes / bytes;
  const offsets = new Float64Array(product(shape) as number);
  for (let axis = shape.length - 1, block = 1; axis >= 0; block *= shape[axis--] as number) {
    const step = (strides[axis] as number) * bytes;
    for (let i = block; i < block * (shape[axis] as number); i++) offsets[i] = offsets[i - block] + step;
  }
  const table = new Float64Array(Math.ceil(offsets.length / lanes) * (lanes + 1));
  for (let first = 0, at = 0; first < offsets.length; first += lanes, at += lanes + 1) {
    table[at] = 1;
    for (let lane = 0; lane < lanes; lane++) {
      table[at + 1 + lane] = offsets[Math.min(first + lane, offsets.length - 1)];
      if (table[at + 1 + lane] !== offsets[first] + lane * bytes) table[at] = 0;
    }
  }
  return pointerBytes === 4
    ? new NDArray("int32", [table.length], new Int32Array(table))
    : new NDArray("int64", [table.length], BigInt64Array.from(table, BigInt));
}

function contiguityOf({ shape, strides }: View): number {
  const last = shape.findLastIndex((size) => size !== 1);
  return strides[last] === 1 ? 1 - 1 / Math.max(typicalOf(shape[last]), 1) : 0;
}

export function listedSide(lowering: Lowering, given: View): ListedSide {
  const { target, context } = lowering;
  const view = withSizes(given, lowering.pin);
  const { bytes } = DTYPE_INFO[view.dtype];
  const size = product(view.shape);
  const flat = flattened(view);
  if (flat) {
    const [stride] = flat.strides;
    return {
      side: { size, stride: mul(stride, bytes), contiguity: Number(stride === 1) },
      table: undefined,
      steps: [],
    };
  }
  const side = { size, stride: undefined, contiguity: contiguityOf(view) };
  const isKnown = (each: Size): boolean => typeof each === "number";
  if (view.shape.every(isKnown) && view.strides.every(isKnown)) {
    return { side, table: context.constant(constantTable(target, view)), steps: [] };
  }
  const lanes = target.vectorBytes / bytes;
  const table = lowering.allocate(target.pointerBytes === 4 ? "int32" : "int64", [ceilDiv(size, lanes), lanes + 1]);
  return { side, table, steps: [{ kind: "offsets", side: view, table, reads: [], writes: buffersOf([table]) }] };
}
