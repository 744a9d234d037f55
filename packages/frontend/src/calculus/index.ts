export { hessian, type JacobianOptions, jacobian } from "./jacobian.ts";
export { type VerifyOptions, verifyGrad } from "./verify.ts";
