import { BackendError } from "@tensorloom/ir/internal";

// The parts of gpu.js that are used. Its kernel classes are constructed directly, because its `GPU` class swaps in
// a CPU kernel when it sees fit. Setting a kernel's output storage is not in its documented API, which is why the
// dependency allows only patch releases.

interface Kernel {
  build(...operands: unknown[]): unknown;
  run(...operands: unknown[]): unknown;
  destroy(): void;
}

export interface WebGpuKernel extends Kernel {
  outputBuffer: GPUBuffer | null;
  bindGroupDirty: boolean;
}

export interface WebGlKernel extends Kernel {
  texture: object | null;
  maxTexSize: number[] | null;
  readonly program: WebGLProgram;
}

export interface WebGpuContext {
  readonly adapter: GPUAdapter;
  readonly device: GPUDevice;
  readonly isLost: boolean;
}

export interface GpuJs {
  readonly WebGPUContext: { acquire(): Promise<WebGpuContext> };
  readonly WebGPUKernel: new (source: string, settings: object) => WebGpuKernel;
  readonly WebGL2Kernel: new (source: string, settings: object) => WebGlKernel;
  readonly utils: { closestSquareDimensions(length: number): Int32Array };
}

/** Loaded on first use, so that a page fetches it only if it runs something on the GPU. */
export async function loadGpuJs(): Promise<GpuJs> {
  const loaded = await import("gpu.js").catch((cause: unknown) => {
    const reason = String(cause instanceof Error ? cause.message : cause).split("\n")[0];
    throw new BackendError(`the gpu backend needs gpu.js: run \`npm install gpu.js@~2.24.1\` (${reason})`, { cause });
  });
  return (loaded.default ?? loaded) as unknown as GpuJs;
}

/** The settings of every kernel: one float32 for each element, left on the device. */
export function kernelSettings(length: number): object {
  return { output: [length], returnType: "Number", precision: "single", pipeline: true };
}
