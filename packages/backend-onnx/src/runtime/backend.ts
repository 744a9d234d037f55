import { allNodes, type CompilingBackend, checkOptions, type Program, param } from "@tensorloom/ir/internal";
import { capabilities } from "../export/rules.ts";
import { openSession } from "./session.ts";

/** An execution provider's name, such as "cpu" or "cuda", or its name with its own options. */
export type ExecutionProvider = string | { readonly name: string; readonly [option: string]: unknown };

export interface OnnxOptions {
  /** In order of preference. The CPU by default. */
  readonly executionProviders?: readonly ExecutionProvider[];
  /** How many threads work on one operator. By default onnxruntime takes one for each core. */
  readonly threads?: number;
}

const isProvider = (value: unknown): boolean =>
  typeof value === "string" || typeof (value as { name?: unknown } | null)?.name === "string";

const usesFloat64 = ({ nodes }: Program): boolean =>
  allNodes(nodes).some(({ outputs }) => outputs.some(({ type }) => type.dtype === "float64"));

/** The backend that runs programs on onnxruntime-node, which it loads at the first call. Calls return promises. */
export function onnx(options: OnnxOptions = {}): CompilingBackend<true> {
  checkOptions(options, {
    executionProviders: param.listOf(param.spec("a name or an object with a name", isProvider)),
    threads: param.positive,
  });
  const { executionProviders = ["cpu"], threads = 0 } = options;
  return {
    name: "onnx",
    capabilities: capabilities({ sizesComeLater: true }),
    compile: (program) =>
      openSession(program, {
        executionProviders,
        intraOpNumThreads: threads,
        // onnxruntime's rewrites round float64 constants to float32.
        graphOptimizationLevel: usesFloat64(program) ? "disabled" : "all",
        // Every session has threads of its own, which would otherwise spin while another session works.
        extra: { session: { intra_op: { allow_spinning: "0" } } },
      }),
  };
}
