import { withWebGpu } from "#platform";
import { nativeFunctionsFor, toWgsl } from "../shader/library.ts";
import type { BuiltKernel, Device, DeviceBuffer } from "./device.ts";
import { type GpuJs, kernelSettings, type WebGpuContext } from "./gpu-js.ts";

/** It has the fields of gpu.js's own results, so that kernels take it as an argument. */
interface Storage extends DeviceBuffer {
  readonly type: "WebGPUBuffer";
  readonly buffer: GPUBuffer;
  readonly context: WebGpuContext;
  readonly output: readonly [number];
  readonly componentCount: 1;
}

// The values of GPUBufferUsage and GPUMapMode, which are not global in Node.
const MAP_READ = 0x1;
const COPY_SRC = 0x4;
const COPY_DST = 0x8;
const STORAGE = 0x80;
const BYTES = Float32Array.BYTES_PER_ELEMENT;

export class WebGpuDevice implements Device<Storage> {
  readonly mode = "webgpu";
  readonly adapter: string;
  readonly capacity: number;
  readonly #library: GpuJs;
  readonly #context: WebGpuContext;
  readonly #gpu: GPUDevice;

  static async open(library: GpuJs): Promise<WebGpuDevice> {
    return new WebGpuDevice(library, await withWebGpu(() => library.WebGPUContext.acquire()));
  }

  private constructor(library: GpuJs, context: WebGpuContext) {
    this.#library = library;
    this.#context = context;
    this.#gpu = context.device;
    const { info } = context.adapter;
    this.adapter = [info?.vendor, info?.architecture, info?.description].filter(Boolean).join(" ") || "unnamed";
    this.capacity = Math.min(this.#gpu.limits.maxStorageBufferBindingSize, this.#gpu.limits.maxBufferSize) / BYTES;
  }

  get isLost(): boolean {
    return this.#context.isLost;
  }

  allocate(length: number): Storage {
    const buffer = this.#gpu.createBuffer({ size: length * BYTES, usage: STORAGE | COPY_SRC | COPY_DST });
    return {
      type: "WebGPUBuffer",
      length,
      buffer,
      context: this.#context,
      output: [length],
      componentCount: 1,
      free: () => buffer.destroy(),
    };
  }

  write({ buffer }: Storage, data: Float32Array<ArrayBuffer>): void {
    this.#gpu.queue.writeBuffer(buffer, 0, data);
  }

  copy(source: Storage, from: number, target: Storage, to: number, length: number): void {
    const encoder = this.#gpu.createCommandEncoder();
    encoder.copyBufferToBuffer(source.buffer, from * BYTES, target.buffer, to * BYTES, length * BYTES);
    this.#gpu.queue.submit([encoder.finish()]);
  }

  async read(sources: readonly Storage[]): Promise<Float32Array<ArrayBuffer>[]> {
    const encoder = this.#gpu.createCommandEncoder();
    const stages = sources.map(({ buffer }) => {
      const stage = this.#gpu.createBuffer({ size: buffer.size, usage: MAP_READ | COPY_DST });
      encoder.copyBufferToBuffer(buffer, 0, stage, 0, buffer.size);
      return stage;
    });
    this.#gpu.queue.submit([encoder.finish()]);
    try {
      await Promise.all(stages.map((stage) => stage.mapAsync(MAP_READ)));
      return stages.map((stage) => new Float32Array(stage.getMappedRange().slice(0)));
    } finally {
      for (const stage of stages) stage.destroy();
    }
  }

  async build(source: string, operands: readonly Storage[], result: Storage): Promise<BuiltKernel<Storage>> {
    const kernel = new this.#library.WebGPUKernel(source, {
      ...kernelSettings(result.length),
      argumentTypes: operands.map(({ type }) => type),
      nativeFunctions: nativeFunctionsFor(source, toWgsl),
    });
    kernel.outputBuffer = result.buffer;
    await kernel.build(...operands);
    return {
      launch(given, { buffer }) {
        kernel.bindGroupDirty ||= kernel.outputBuffer !== buffer;
        kernel.outputBuffer = buffer;
        kernel.run(...given);
      },
      destroy() {
        kernel.outputBuffer = null;
        kernel.destroy();
      },
    };
  }

  async watch<T>(task: () => Promise<T>): Promise<T> {
    const filters = ["validation", "internal", "out-of-memory"] as const;
    for (const filter of filters) this.#gpu.pushErrorScope(filter);
    const [outcome] = await Promise.allSettled([task()]);
    const errors = await Promise.all(filters.map(() => this.#gpu.popErrorScope()));
    await this.#gpu.queue.onSubmittedWorkDone();
    const error = errors.find(Boolean);
    if (error) throw new Error(error.message);
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  }
}
