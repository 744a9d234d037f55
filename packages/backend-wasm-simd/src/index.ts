import { type CompilingBackend, DTYPE_GROUPS, describeValue, opsWith, ValueError } from "@tensorloom/ir";
import { platform } from "#platform";
import { compile } from "./compile.ts";
import { WasmExecutable } from "./runtime/executable.ts";
import { machine } from "./runtime/machine.ts";
import { customKernelOf } from "./translate/custom.ts";
import { RULES } from "./translate/index.ts";

export interface WasmOptions {
  /** The most threads that a call uses, the caller's included. By default one for each core, up to 8. */
  readonly threads?: number;
}

export interface WasmBackend extends CompilingBackend<false> {
  /** The most threads that a call uses. It is 1 in a page that is not cross-origin isolated. */
  readonly threads: number;
}

const MOST_THREADS = 64;
const MOST_THREADS_BY_DEFAULT = 8;

function threadsFor(options: WasmOptions): number {
  if (typeof options !== "object" || !options)
    throw new ValueError(`wasm takes { threads }, got ${describeValue(options)}`);
  const { threads = Math.min(platform.cores, MOST_THREADS_BY_DEFAULT), ...others } = options;
  for (const name of Object.keys(others)) throw new ValueError(`wasm: unknown option "${name}"; use threads`);
  if (!Number.isInteger(threads) || threads < 1 || threads > MOST_THREADS) {
    throw new ValueError(`wasm: threads must be an integer from 1 to ${MOST_THREADS}, got ${describeValue(threads)}`);
  }
  return platform.sharesMemory ? threads : 1;
}

/** The backend that compiles a whole program to WebAssembly, with SIMD and threads. */
export function wasm(options: WasmOptions = {}): WasmBackend {
  const threads = threadsFor(options);
  const dtypes = DTYPE_GROUPS.real;
  return {
    name: "wasm-simd",
    threads,
    capabilities: {
      async: false,
      dtypes,
      ops: opsWith([...Object.keys(RULES), "dim"], dtypes),
      keepsNonFinite: true,
      limits: { memoryBytes: 2 ** 32 },
      supports: (node) => customKernelOf(node) && true,
    },
    compile: (program) => new WasmExecutable(machine(), compile(program, { ...machine(), threads }), threads),
  };
}

export default wasm;
