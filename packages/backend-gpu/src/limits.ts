/** What gpu.js and the devices under it allow. */
export const GPU_LIMITS = {
  /** The greatest magnitude of an integer. Storage is float32, so a result past it may have been rounded. */
  exactInteger: 2 ** 24 - 1,
  /** Elements of one tensor. gpu.js keeps indices in float32 variables. */
  elements: 2 ** 24,
  /** Buffers that one kernel reads. gpu.js asks WebGPU for the default of eight, and the result takes one. */
  buffersPerKernel: 7,
  /** Elements along a sorted axis. Each is compared with all the others. */
  sortedAxis: 2 ** 14,
  /** Elements of a sort's or scatter's result, times those along the axis that each of them searches. */
  searchSteps: 2 ** 33,
} as const;

/** The integers that storage holds exactly. */
export const EXACT = [-GPU_LIMITS.exactInteger, GPU_LIMITS.exactInteger] as const;
