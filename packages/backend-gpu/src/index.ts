import { type CompilingBackend, checkOptions, param } from "@tensorloom/ir/internal";
import { capabilities } from "./capabilities.ts";
import type { GpuMode } from "./device/device.ts";
import { sessionFor } from "./device/session.ts";
import type { GpuCounters } from "./run/call.ts";
import { GpuExecutable } from "./run/executable.ts";

export type { GpuCounters, GpuMode };

export interface GpuOptions {
  /** By default WebGPU where there is an adapter, and else WebGL2. */
  readonly mode?: GpuMode;
}

/** The device that a backend runs on. */
export interface GpuInfo {
  readonly mode: GpuMode;
  /** The adapter, as its driver describes it. */
  readonly adapter: string;
  /** Whether the adapter is known to be an emulator on the CPU, such as SwiftShader. */
  readonly software: boolean;
  /** Device memory held by shared variables, constants and running calls, of all backends on this device. */
  readonly bytesInUse: number;
  /** Device memory that waits to be reused. */
  readonly bytesIdle: number;
}

export interface GpuBackend extends CompilingBackend<true> {
  /** Finds the device, if no call has yet. Rejects with a `BackendError` if there is none. */
  info(): Promise<GpuInfo>;
  /** A snapshot of the totals over all calls so far. */
  counters(): GpuCounters;
}

const MODE = param.spec('"webgpu" or "webgl2"', (mode) => mode === "webgpu" || mode === "webgl2");

/** The backend that runs float32 programs on a GPU, through gpu.js. It finds its device on first use. */
export function gpu(options: GpuOptions = {}): GpuBackend {
  checkOptions(options, { mode: MODE }, { owner: "gpu" });
  const { mode } = options;
  const totals = { dispatches: 0, copies: 0, readbacks: 0, bytesUploaded: 0, bytesDownloaded: 0, allocations: 0 };
  return {
    name: "gpu",
    capabilities: capabilities(),
    compile: (program) => new GpuExecutable(program, () => sessionFor(mode), totals),
    counters: () => ({ ...totals }),
    async info() {
      const { device, pool } = await sessionFor(mode);
      const software = /swiftshader|llvmpipe|lavapipe|software|basic render/i.test(device.adapter);
      return { mode: device.mode, adapter: device.adapter, software, ...pool.usage };
    },
  };
}

export default gpu;
