export * from "./complex.ts";
export * as fft from "./fft/index.ts";
export * as linalg from "./linalg/index.ts";
export * from "./special.ts";
