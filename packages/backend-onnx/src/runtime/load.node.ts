import { BackendError } from "@tensorloom/ir/internal";

/** Loads the native runtime, which is an optional peer dependency. */
export async function loadRuntime(): Promise<typeof import("onnxruntime-node")> {
  try {
    return await import("onnxruntime-node");
  } catch (cause) {
    const reason = (cause as Error).message.split("\n")[0];
    throw new BackendError(
      `the onnx backend needs onnxruntime-node: run \`npm install onnxruntime-node\` (${reason})`,
      {
        cause,
      },
    );
  }
}
