export { clipByNorm, clipGradient } from "./clipping.ts";
export type { CustomDerivatives } from "./custom-rules.ts";
export { type GradOptions, grad, hvp, jvp, vjp } from "./grad.ts";
export { customGradient, type GradientOverrides, stopGradient } from "./markers.ts";
