import { applyAll } from "../apply.ts";
import { fourierOps } from "../ops/fourier.ts";
import type { Variable } from "../variable.ts";

/** Both parts of the transform along the last axis; with `inverse`, of the unscaled inverse transform. */
export function fft(real: Variable, imag: Variable, inverse = false): readonly Variable[] {
  return inverse ? fft(imag, real).toReversed() : applyAll(fourierOps.fft, [real, imag], {});
}
