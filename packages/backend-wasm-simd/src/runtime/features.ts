import { platform } from "#platform";
import { compileRelaxed, multiplyAddModule } from "./engine.ts";
import { machine } from "./machine.ts";

let found: boolean | undefined;

/** Whether the engine has relaxed SIMD, and this processor does its multiply-add with a single rounding. */
export function hasFusedMultiplyAdd(): boolean {
  found ??= tryMultiplyAdd();
  return found;
}

function tryMultiplyAdd(): boolean {
  // A memory of its own, however small, would take gigabytes of address space.
  const { memory } = machine().heap;
  let module: WebAssembly.Module;
  try {
    module = compileRelaxed(multiplyAddModule({ fma: true, sharedMemory: platform.sharesMemory }));
  } catch {
    return false;
  }
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  // The square is 1 + 2^-12 + 2^-26, whose last term a separate rounding loses.
  return (exports.madd as (a: number, c: number) => number)(1 + 2 ** -13, -(1 + 2 ** -12)) === 2 ** -26;
}
