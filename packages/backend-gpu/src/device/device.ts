/** The two ways in which gpu.js reaches a GPU. */
export type GpuMode = "webgpu" | "webgl2";

/** Float32 storage on a device. */
export interface DeviceBuffer {
  readonly length: number;
  free(): void;
}

/** A kernel that gpu.js has built, for any buffers of the lengths that it was built with. */
export interface BuiltKernel<B> {
  launch(operands: readonly B[], result: B): void;
  destroy(): void;
}

/** Commands take effect in the order in which they are given. */
export interface Device<B extends DeviceBuffer = DeviceBuffer> {
  readonly mode: GpuMode;
  readonly adapter: string;
  readonly isLost: boolean;
  /** The greatest length of a buffer. */
  readonly capacity: number;
  allocate(length: number): B;
  write(target: B, data: Float32Array<ArrayBuffer>): void;
  copy(source: B, from: number, target: B, to: number, length: number): void;
  read(sources: readonly B[]): Promise<Float32Array<ArrayBuffer>[]>;
  build(source: string, operands: readonly B[], result: B): Promise<BuiltKernel<B>>;
  /** Runs `task` to its end on the device, and rejects if the device reports an error meanwhile. */
  watch<T>(task: () => Promise<T>): Promise<T>;
}
