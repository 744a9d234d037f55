import {
  BackendError,
  type Executable,
  NDArray,
  type Program,
  type TypedArray,
  type Variable,
} from "@tensorloom/ir/internal";
import type { InferenceSession, Tensor } from "onnxruntime-node";
import { loadRuntime } from "#onnxruntime";
import { DEFAULT_OPSET, writeModel } from "../export/model.ts";

/** Logs only what is fatal: errors reach the caller as exceptions. */
const QUIET = { logSeverityLevel: 4 } as const;

let abandoned: FinalizationRegistry<InferenceSession> | undefined;

function release(session: InferenceSession): void {
  abandoned?.unregister(session);
  session.release().catch(() => {});
}

function failed(doing: string): (cause: Error) => never {
  return (cause) => {
    throw new BackendError(`onnxruntime could not ${doing}: ${cause.message}`, { cause });
  };
}

function arrayOf({ data, dims }: Tensor, { type }: Variable): NDArray {
  if (!type.admits(dims)) throw new BackendError(`onnxruntime returned shape [${dims}] for ${type}`);
  return new NDArray(type.dtype, dims, data as TypedArray);
}

/** A static program as an onnxruntime session. Shared values stay on the host and are fed at each call. */
export async function openSession(
  program: Program,
  options: InferenceSession.SessionOptions,
): Promise<Executable<true>> {
  const { shared, results, outputs, updates } = program;
  const { bytes, inputNames, outputNames, failures } = writeModel(program, shared, {
    opset: DEFAULT_OPSET,
    isInternal: true,
  });
  const runtime = await loadRuntime();
  const session = await runtime.InferenceSession.create(bytes, { ...QUIET, ...options }).catch(
    failed("load the graph"),
  );
  const tensorOf = ({ dtype, data, shape }: NDArray): Tensor => new runtime.Tensor(dtype as Tensor.Type, data, shape);

  const executable: Executable<true> = {
    async run(args) {
      const values = [...args, ...(await Promise.all(shared.map(({ cell }) => cell.fetch())))];
      const feeds = Object.fromEntries(values.map((value, i) => [inputNames[i], tensorOf(value)]));
      const fetched = await session.run(feeds, QUIET).catch(failed("run the graph"));
      const [code, ...details] = (fetched[outputNames[results.length]]?.data ?? []) as BigInt64Array;
      if (code) throw failures[Number(code) - 1](details);
      const arrays = results.map((result, i) => arrayOf(fetched[outputNames[i]], result));
      for (const [i, [target]] of updates.entries()) target.cell.write(arrays[outputs.length + i]);
      return arrays.slice(0, outputs.length);
    },
    dispose: () => release(session),
  };
  abandoned ??= new FinalizationRegistry(release);
  abandoned.register(executable, session, session);
  return executable;
}
