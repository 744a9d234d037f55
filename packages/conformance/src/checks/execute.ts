import * as tl from "@tensorloom/frontend";
import { type Backend, BackendError, type NDArray, type OpName, type TypedArray } from "@tensorloom/ir/internal";
import type { CaseGraph } from "../graph.ts";
import { Mismatch } from "./compare.ts";

/** The backend does not claim what a check needs. */
export class Unsupported extends Error {
  override name = "Unsupported";
}

/** Whether the error is for a node that the backend does not claim, or names one of its declared limits. */
export function isRefusal(backend: Backend, error: unknown): boolean {
  if (!(error instanceof BackendError)) return error instanceof Unsupported;
  const { capabilities } = backend;
  const op = /cannot run (\w+)/.exec(error.message)?.[1] as OpName;
  if ("kernels" in backend && capabilities.ops[op] && !backend.kernels[op]) return false;
  return ["fallback is off", ...Object.keys(capabilities.limits ?? {})].some((text) => error.message.includes(text));
}

function sameBytes(...arrays: [TypedArray, TypedArray]): boolean {
  const [a, b] = arrays.map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength));
  for (let i = 0; i < b.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export type Call = (values: readonly NDArray[]) => Promise<readonly NDArray[]>;

/** Compiles with no fallback. The call throws if the backend changes an argument. */
export function compileOn(backend: Backend, graph: CaseGraph, mode: "fast_run" | "fast_compile" = "fast_run"): Call {
  const f = tl.compile(graph.inputs, graph.outputs, { backend, mode, fallback: false });
  return async (values) => {
    const args = values.map((value) => value.copy());
    const results = await f(...args);
    for (const [position, { data }] of args.entries()) {
      if (!sameBytes(data, values[position].data)) throw new Mismatch(`the call overwrote input ${position}`);
      if (data.length && results.some((result) => result.data.buffer === data.buffer)) {
        throw new Mismatch(`an output shares its storage with input ${position}`);
      }
    }
    return results;
  };
}
