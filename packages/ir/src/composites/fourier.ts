import { applyAll } from "../graph/apply.ts";
import type { Variable } from "../graph/variable.ts";
import { fourierOps } from "./fourier-ops.ts";

/** Both parts of the transform along the last axis; with `inverse`, of the unscaled inverse transform. */
export function fft(real: Variable, imag: Variable, inverse = false): readonly Variable[] {
  return inverse ? fft(imag, real).toReversed() : applyAll(fourierOps.fft, [real, imag], {});
}
