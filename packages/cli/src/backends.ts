import type { Backend } from "@tensorloom/ir/internal";

/** The backends by their names on the command line. Each is imported only when it is chosen. */
export const BACKENDS = {
  wasm: async () => (await import("@tensorloom/backend-wasm-simd")).wasm(),
  js: async () => (await import("@tensorloom/backend-js")).js(),
  gpu: async () => (await import("@tensorloom/backend-gpu")).gpu(),
  onnx: async () => (await import("@tensorloom/backend-onnx")).onnx(),
} satisfies Record<string, () => Promise<Backend>>;

export type BackendName = keyof typeof BACKENDS;
