export { clipByNorm, clipGradient } from "./clipping.ts";
export type { CustomDerivatives } from "./custom-rules.ts";
export { type GradOptions, grad, hvp, jvp, vjp } from "./grad.ts";
export { hessian, type JacobianOptions, jacobian } from "./jacobian.ts";
export { customGradient, type GradientOverrides, stopGradient } from "./markers.ts";
export { type VerifyOptions, verifyGrad } from "./verify.ts";
