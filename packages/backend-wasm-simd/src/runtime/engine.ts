import { platform } from "#platform";
import type { Target } from "../unit.ts";

/** What a module's code calls on the host, apart from mathematics. */
interface Host {
  readonly memory: WebAssembly.Memory;
  fail(site: number): void;
  stall(count: number): void;
}

/** Compiles and instantiates the bytes of a unit. */
export function instantiate(
  bytes: Uint8Array<ArrayBuffer>,
  { fma }: Pick<Target, "fma">,
  host: Host,
): { module: WebAssembly.Module; exports: WebAssembly.Exports } {
  const compile = (): WebAssembly.Module => new WebAssembly.Module(bytes);
  const module = fma ? platform.withRelaxedSimd(compile) : compile();
  const env = { ...host, remainder: (a: number, b: number) => a % b };
  return { module, exports: new WebAssembly.Instance(module, { math: Math as never, env }).exports };
}
