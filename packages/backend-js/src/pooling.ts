// Direct pooling, which visits each window in place where the decompositions would copy it.
import { type KernelTable, NDArray, type PoolParams, type Shape } from "@tensorloom/ir/internal";
import { slidingOffsets } from "./strides.ts";

/** The offset of each window's corner, and from a corner that of each of its elements. */
function windowsOf(
  whole: Shape,
  pooled: Shape,
  { window, strides, dilations }: PoolParams,
): [Uint32Array, Uint32Array] {
  const steps = [...whole.slice(window.length).map(() => 1), ...strides];
  return [slidingOffsets(whole, pooled, steps), slidingOffsets(whole, window, dilations)];
}

export const poolingKernels = {
  maxPool([{ dtype, shape, data }], params, [pooled]) {
    const [corners, taps] = windowsOf(shape, pooled, params);
    const result = NDArray.zeros(dtype, pooled);
    for (let i = 0; i < corners.length; i++) {
      let peak = data[corners[i]];
      for (let k = 1; k < taps.length; k++) {
        const cell = data[corners[i] + taps[k]];
        if (cell > peak || Number.isNaN(cell)) peak = cell;
      }
      result.data[i] = peak;
    }
    return [result];
  },

  avgPool([{ dtype, shape, data }], params, [pooled]) {
    const [corners, taps] = windowsOf(shape, pooled, params);
    const result = NDArray.zeros(dtype, pooled);
    for (let i = 0; i < corners.length; i++) {
      let total = 0;
      for (let k = 0; k < taps.length; k++) total += data[corners[i] + taps[k]] as number;
      result.data[i] = total / taps.length;
    }
    return [result];
  },

  maxPoolGrad([{ dtype, shape, data }, peaks, g], params) {
    const [corners, taps] = windowsOf(shape, peaks.shape, params);
    const result = NDArray.zeros(dtype, shape);
    const totals = result.data as Float64Array;
    for (let i = 0; i < corners.length; i++) {
      const corner = corners[i];
      const peak = peaks.data[i];
      let ties = 0;
      for (let k = 0; k < taps.length; k++) if (data[corner + taps[k]] === peak) ties++;
      const share = (g.data[i] as number) / ties;
      for (let k = 0; k < taps.length; k++) if (data[corner + taps[k]] === peak) totals[corner + taps[k]] += share;
    }
    return [result];
  },
} satisfies KernelTable;
