// What the examples share as commands.
import * as tl from "@tensorloom/frontend";

/** Each is imported only when asked for, since some need native code. */
const BACKENDS: Readonly<Record<string, () => Promise<{ default: () => tl.Backend | Promise<tl.Backend> }>>> = {
  wasm: () => import("@tensorloom/backend-wasm-simd"),
  js: () => import("@tensorloom/backend-js"),
  onnx: () => import("@tensorloom/backend-onnx"),
  gpu: () => import("@tensorloom/backend-gpu"),
};

export async function backendNamed(name: string): Promise<tl.Backend> {
  if (!Object.hasOwn(BACKENDS, name)) {
    throw new tl.ValueError(
      `--backend must be one of ${Object.keys(BACKENDS).join(", ")}, got ${JSON.stringify(name)}`,
    );
  }
  return (await BACKENDS[name]()).default();
}

export function wholeNumber(flag: string, text: string, least: number): number {
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  throw new tl.ValueError(`${flag} must be a whole number of at least ${least}, got ${JSON.stringify(text)}`);
}

/** Runs `main`. A fault in the input or the environment ends the process with one line, and a bug with its stack. */
export async function runCommand(main: () => Promise<void>): Promise<void> {
  try {
    await main();
  } catch (error) {
    if (!(error instanceof tl.TensorloomError || (error instanceof Error && "code" in error))) throw error;
    console.error(`error: ${error.message.replaceAll("\n", " ")}`);
    process.exitCode = 1;
  }
}
