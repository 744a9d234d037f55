import { NDArray } from "../arrays/ndarray.ts";
import type { Apply } from "../graph/apply.ts";
import { graphsOf } from "../graph/graph.ts";
import type { Program } from "../graph/program.ts";
import { isConstant, type Variable } from "../graph/variable.ts";
import { allNodes } from "../passes/expand.ts";

function buffersOf(values: readonly NDArray[]): Set<ArrayBufferLike> {
  return new Set(values.filter((value) => value instanceof NDArray).map(({ data }) => data.buffer));
}

/** The storage of every constant in a program, which a kernel may hand on but a caller must never get. */
export function constantBuffers({ results, nodes }: Program): Set<ArrayBufferLike> {
  const usedBy = ({ inputs, op }: Apply): Variable[] => [...inputs, ...graphsOf(op).flatMap((graph) => graph.outputs)];
  return buffersOf([...results, ...allNodes(nodes).flatMap(usedBy)].filter(isConstant).map(({ value }) => value));
}

/** Copies each value whose storage is borrowed, constant, or an earlier value's, so that the caller owns them all. */
export function unshare(
  values: readonly NDArray[],
  borrowed: readonly NDArray[],
  constants?: ReadonlySet<ArrayBufferLike>,
): NDArray[] {
  const taken = buffersOf(borrowed);
  return values.map((value) => {
    if (!(value instanceof NDArray)) return value;
    const { buffer } = value.data;
    if (taken.has(buffer) || constants?.has(buffer)) return value.copy();
    taken.add(buffer);
    return value;
  });
}
