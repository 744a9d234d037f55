/** What to do when there is no device. */
export const ADVICE = "use a browser with WebGPU or WebGL2 turned on, or choose another backend, such as wasm()";

/** Runs `task` while `navigator.gpu`, where gpu.js looks for WebGPU, is as present as it can be. */
export function withWebGpu<T>(task: () => Promise<T>): Promise<T> {
  return task();
}
