import { checkFailure, elementCount, type KernelTable, NDArray, NEW_AXIS, range } from "@tensorloom/ir/internal";
import { cast } from "./elementwise/index.ts";
import { broadcastTo, offsetsOf, reshaped, transposed } from "./strides.ts";

export const layoutKernels = {
  dim: ([x], { axis }) => [new NDArray("int64", [], BigInt64Array.of(BigInt(x.shape[axis])))],
  assertShape: ([x]) => [x],
  reshape: ([x], _, [shape]) => [reshaped(x, shape)],
  broadcast: ([x], _, [shape]) => [broadcastTo(x, shape)],

  iota(_, __, [shape]) {
    return [cast(new NDArray("uint32", shape, offsetsOf(shape, [1])), "int64")];
  },

  check([x, condition, ...details], params) {
    if (condition.data[0]) return [x];
    throw checkFailure(
      params,
      details.map(({ data }) => data[0]),
    );
  },

  dimshuffle([x], { axes }, [shape]) {
    const kept = axes.filter((axis) => axis !== NEW_AXIS);
    const dropped = range(x.ndim).filter((axis) => !kept.includes(axis));
    return [reshaped(transposed(x, [...dropped, ...kept]), shape)];
  },

  concat(parts, { axis }, [shape]) {
    const result = NDArray.zeros(parts[0].dtype, shape);
    let filled = 0;
    for (let row = 0; filled < result.data.length; row++) {
      for (const part of parts) {
        const length = elementCount(part.shape.slice(axis));
        (result.data as Float64Array).set(part.data.subarray(row * length, (row + 1) * length) as Float64Array, filled);
        filled += length;
      }
    }
    return [result];
  },
} satisfies KernelTable;
