/** What to do when there is no device. */
export const ADVICE =
  "in Node, run `npm install webgpu` and install a Vulkan, Metal or Direct3D 12 driver (with no GPU, set " +
  "VK_ICD_FILENAMES to SwiftShader's vk_swiftshader_icd.json), or choose another backend, such as wasm()";

/** Dawn shuts down when this is collected. */
let dawn: unknown;

/** Runs `task` while `navigator.gpu`, where gpu.js looks for WebGPU, is that of the `webgpu` package. */
export async function withWebGpu<T>(task: () => Promise<T>): Promise<T> {
  const globals = globalThis as { navigator?: { gpu?: unknown } };
  if (globals.navigator?.gpu) return task();
  // In a variable, so that neither a bundler nor the type checker requires the optional package.
  const optional = "webgpu";
  dawn ??= (await import(/* @vite-ignore */ optional)).create([]);
  const hadNavigator = "navigator" in globals;
  globals.navigator ??= {};
  globals.navigator.gpu = dawn;
  try {
    return await task();
  } finally {
    delete globals.navigator.gpu;
    if (!hadNavigator) delete globals.navigator;
  }
}
