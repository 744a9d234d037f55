import { platform } from "#platform";
import { f32x4, ModuleBuilder } from "../asm/index.ts";

let found: boolean | undefined;

/** Whether the engine has relaxed SIMD, and this processor does its multiply-add with a single rounding. */
export function hasFusedMultiplyAdd(): boolean {
  found ??= tryMultiplyAdd();
  return found;
}

function tryMultiplyAdd(): boolean {
  const probe = new ModuleBuilder(false);
  const madd = probe.define(["f32", "f32"], "f32", (_, a, c) =>
    f32x4.extract(f32x4.madd(f32x4.splat(a), f32x4.splat(a), f32x4.splat(c)), 0),
  );
  probe.export("madd", madd);
  const bytes = probe.encode();
  const module = platform.withRelaxedSimd(() => WebAssembly.validate(bytes) && new WebAssembly.Module(bytes));
  if (!module) return false;
  const env = { memory: new WebAssembly.Memory({ initial: 1, maximum: 1 }) };
  const { exports } = new WebAssembly.Instance(module, { env });
  // The square is 1 + 2^-12 + 2^-26, whose last term a separate rounding loses.
  return (exports.madd as (a: number, c: number) => number)(1 + 2 ** -13, -(1 + 2 ** -12)) === 2 ** -26;
}
