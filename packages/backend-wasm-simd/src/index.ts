import { type CompilingBackend, checkOptions, DTYPE_GROUPS, opsWith, param } from "@tensorloom/ir/internal";
import { platform } from "#platform";
import { compile } from "./compile.ts";
import { WasmExecutable } from "./runtime/executable.ts";
import { hasFusedMultiplyAdd } from "./runtime/features.ts";
import { machine } from "./runtime/machine.ts";
import { customKernelOf } from "./translate/custom.ts";
import { RULES } from "./translate/index.ts";
import type { Target } from "./unit.ts";

export interface WasmOptions {
  /** The most threads that a call uses, the caller's included. By default one for each core that the process may use, up to 8. */
  readonly threads?: number;
  /** Whether to use a fused multiply-add where the machine has one. Without it, results are the same on every machine. */
  readonly fma?: boolean;
}

export interface WasmBackend extends CompilingBackend<false> {
  /** The most threads that a call uses. It is 1 in a page that is not cross-origin isolated, or that forbids workers. */
  readonly threads: number;
}

const MOST_THREADS = 64;
const MOST_THREADS_BY_DEFAULT = 8;
const THREADS = param.spec(
  `an integer from 1 to ${MOST_THREADS}`,
  (count) => param.positive.accepts(count) && count <= MOST_THREADS,
);

function targetFor(options: WasmOptions): Target {
  checkOptions(options, { threads: THREADS, fma: param.boolean }, { owner: "wasm" });
  const { threads = Math.min(platform.cores(), MOST_THREADS_BY_DEFAULT), fma = true } = options;
  const { pool } = machine();
  if (threads > 1) pool.testPolicy();
  return {
    threads: pool.hasThreads ? threads : 1,
    sharedMemory: platform.sharesMemory,
    fma: fma && hasFusedMultiplyAdd(),
  };
}

/**
 * The backend that compiles a whole program to WebAssembly, with SIMD and threads. It throws a `BackendError` where
 * WebAssembly is missing or forbidden, has no SIMD, or is given no memory.
 */
export function wasm(options: WasmOptions = {}): WasmBackend {
  const target = targetFor(options);
  const { heap, pool } = machine();
  const dtypes = DTYPE_GROUPS.real;
  return {
    name: "wasm-simd",
    get threads() {
      return pool.hasThreads ? target.threads : 1;
    },
    capabilities: {
      async: false,
      dtypes,
      ops: opsWith([...Object.keys(RULES), "dim"], dtypes),
      keepsNonFinite: true,
      limits: { memoryBytes: heap.maxBytes },
      supports: (node) => customKernelOf(node) && true,
    },
    compile: (program) => new WasmExecutable(machine(), compile(program, target), target),
  };
}

export default wasm;
