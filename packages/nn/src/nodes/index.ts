export { Activation, type ActivationSettings, type ActType, Softmax } from "./activations.ts";
export * from "./affine.ts";
export * from "./conv3d.ts";
export * from "./dropout.ts";
export * from "./joins.ts";
export * from "./losses.ts";
