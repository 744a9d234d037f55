import {
  type Apply,
  type Extent,
  type OpName,
  type ParamsOf,
  prim,
  size,
  type Variable,
} from "@tensorloom/ir/internal";

/** What takes a variable's place: one value for all examples, or a value for each along a new first axis. */
export interface Image {
  readonly value: Variable;
  readonly batched: boolean;
}

/** A node with the images of its inputs, at least one of which is batched. */
export interface BatchedNode<P> {
  readonly node: Apply;
  readonly params: P;
  readonly inputs: readonly Image[];
  /** The number of examples. */
  readonly count: Extent;
}

/** Gives the images of the outputs, or the only output batched. With `undefined` the examples are looped over. */
export type BatchRule<P> = (node: BatchedNode<P>) => readonly Image[] | Variable | undefined;

export type BatchTable = { readonly [N in OpName]?: BatchRule<ParamsOf<N>> };

export const perExample = (value: Variable): Image => ({ value, batched: true });
export const common = (value: Variable): Image => ({ value, batched: false });

/** The value with a first axis, of size 1 if it is common to all examples. */
export function stretchable({ value, batched }: Image): Variable {
  return batched ? value : prim.expandDims(value, [0]);
}

/** The value for each of `count` examples. */
export function stacked({ value, batched }: Image, count: Extent): Variable {
  return batched ? value : prim.broadcast(value, [count, ...size.shapeOf(value)]);
}

/** The values, unless one of them is batched. */
export function commonValues(images: readonly Image[]): Variable[] | undefined {
  return images.some(({ batched }) => batched) ? undefined : images.map(({ value }) => value);
}

/** A batched value with axes of size 1 after the first, so that each example has `rank` axes. */
export function withExampleRank(value: Variable, rank: number): Variable {
  return prim.expandDims(
    value,
    Array.from({ length: rank + 1 - value.ndim }, (_, i) => i + 1),
  );
}
