import { BackendError } from "@tensorloom/ir/internal";

/** Outside Node there is no native runtime to load. */
export async function loadRuntime(): Promise<typeof import("onnxruntime-node")> {
  throw new BackendError(
    "the onnx backend runs only in Node; in a browser, give exportOnnx's bytes to onnxruntime-web",
  );
}
