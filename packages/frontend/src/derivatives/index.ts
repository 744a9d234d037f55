export { hessian, type JacobianOptions, jacobian } from "../calculus/jacobian.ts";
export { type VerifyOptions, verifyGrad } from "../calculus/verify.ts";
export { clipByNorm, clipGradient } from "./clipping.ts";
export type { CustomDerivatives } from "./custom-rules.ts";
export { type GradOptions, grad, hvp, jvp, vjp } from "./grad.ts";
export { customGradient, type GradientOverrides, stopGradient } from "./markers.ts";
