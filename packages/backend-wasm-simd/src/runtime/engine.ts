import { BackendError } from "@tensorloom/ir/internal";
import { platform } from "#platform";
import { f32x4, MAX_PAGES, ModuleBuilder, PAGE_BYTES } from "../asm/index.ts";
import type { Target } from "../unit.ts";

// Whatever the engine may refuse is asked of it here, so that each refusal is a BackendError with its remedy.

type Bytes = Uint8Array<ArrayBuffer>;

/** What a module's code calls on the host, apart from mathematics. */
interface Host {
  readonly memory: WebAssembly.Memory;
  fail(site: number): void;
  stall(count: number): void;
}

const FIRST_PAGES = 16;
/** From 4 GiB down to 64 MiB, in few steps, since the engine collects all garbage before each refusal. */
const MAXIMUM_PAGES = /* @__PURE__ */ [1, 2, 4, 16, 64].map((divisor) => MAX_PAGES / divisor);
/** Each try fails only if another thread turns the switch off in the microseconds before the engine reads it. */
const MOST_TRIES = 100;

function refusal(what: string, remedy: string, cause?: unknown): BackendError {
  return new BackendError(`wasm: ${what}; ${remedy}, or use the js backend`, { cause });
}

/** A module that exports `madd(a, c)`, which is `a * a + c` in vector instructions. */
export function multiplyAddModule({ fma, sharedMemory }: Pick<Target, "fma" | "sharedMemory">): Bytes {
  const builder = new ModuleBuilder(sharedMemory);
  const madd = builder.define(["f32", "f32"], "f32", (_, a, c) => {
    const factor = f32x4.splat(a);
    const term = f32x4.splat(c);
    return f32x4.extract(fma ? f32x4.madd(factor, factor, term) : f32x4.add(f32x4.mul(factor, factor), term), 0);
  });
  builder.export("madd", madd);
  return builder.encode();
}

/** Throws unless this engine will compile modules with SIMD. */
export function requireSimd(): void {
  if (typeof WebAssembly === "undefined") {
    throw refusal("this engine has no WebAssembly", "turn off --jitless or the browser's lockdown mode");
  }
  try {
    new WebAssembly.Module(new ModuleBuilder(false).encode());
  } catch (cause) {
    const remedy = "add 'wasm-unsafe-eval' to script-src in the Content Security Policy";
    throw refusal("compiling WebAssembly is forbidden here", remedy, cause);
  }
  try {
    new WebAssembly.Module(multiplyAddModule({ fma: false, sharedMemory: false }));
  } catch (cause) {
    const remedy = "run on a newer browser or processor (x86 needs SSE4.1)";
    throw refusal("this engine's WebAssembly has no SIMD", remedy, cause);
  }
}

/** A memory that can grow as far as the engine will reserve room for, which on a phone is less than 4 GiB. */
export function reserveMemory(shared: boolean): { memory: WebAssembly.Memory; maxBytes: number } {
  // JavaScript needs room too, for arguments and results.
  const mostPages = platform.addressSpaceLeft() / 2 / PAGE_BYTES;
  let cause: unknown;
  for (const maximum of MAXIMUM_PAGES.filter((pages) => pages <= mostPages)) {
    try {
      const memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum, shared });
      return { memory, maxBytes: maximum * PAGE_BYTES };
    } catch (error) {
      cause = error;
    }
  }
  throw refusal("the engine could not reserve memory", platform.memoryRemedy, cause);
}

let relaxedProbe: Bytes | undefined;

/**
 * Compiles a module that uses relaxed SIMD. Where that is behind a switch, all threads of the process share the switch
 * and nothing to lock it with. So a thread turns off only what it found off, and tries again if another thread did so
 * under it. A module keeps the features that it was compiled with.
 */
export function compileRelaxed(bytes: Bytes): WebAssembly.Module {
  const { switchRelaxedSimd } = platform;
  if (!switchRelaxedSimd) return new WebAssembly.Module(bytes);
  relaxedProbe ??= multiplyAddModule({ fma: true, sharedMemory: false });
  for (let tries = 1; ; tries++) {
    const wasOff = !WebAssembly.validate(relaxedProbe);
    if (wasOff) switchRelaxedSimd(true);
    try {
      return new WebAssembly.Module(bytes);
    } catch (error) {
      if (tries === MOST_TRIES || !/relaxed.simd/.test(String(error))) throw error;
    } finally {
      if (wasOff) switchRelaxedSimd(false);
    }
  }
}

/** Compiles and instantiates the bytes of a unit. */
export function instantiate(
  bytes: Bytes,
  { fma }: Pick<Target, "fma">,
  host: Host,
): { module: WebAssembly.Module; exports: WebAssembly.Exports } {
  const env = { ...host, remainder: (a: number, b: number) => a % b };
  try {
    const module = fma ? compileRelaxed(bytes) : new WebAssembly.Module(bytes);
    return { module, exports: new WebAssembly.Instance(module, { math: Math as never, env }).exports };
  } catch (cause) {
    const message = `wasm: the engine refused a module of ${bytes.length} bytes: ${(cause as Error).message}`;
    throw new BackendError(message, { cause });
  }
}
