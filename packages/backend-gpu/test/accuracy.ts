import { expect, test } from "vitest";
import type { Place } from "../../../test/browser/places.ts";

const COUNT = 2000;
const spread = (i: number, step: number) => (i * step) % 1;
/** Magnitudes from 10^low to 10^high, evenly in their logarithm, with both signs. */
const magnitudes = (low: number, high: number, step = Math.SQRT2) =>
  Array.from({ length: COUNT }, (_, i) => Math.fround((i % 2 ? -1 : 1) * 10 ** (low + (high - low) * spread(i, step))));
const positive = (values: number[]) => values.map(Math.abs);
const nearMultiplesOfPi = Array.from({ length: COUNT }, (_, i) => Math.fround(((i + 1) * Math.PI) / 2));
const floorMod = (a: number, b: number) => (a % b !== 0 && a % b < 0 !== b < 0 ? (a % b) + b : a % b);

/** Each function, its float64 counterpart, the greatest error in units of 2^-23 of the result, and its arguments. */
const FUNCTIONS = [
  ["exp", Math.exp, 2, magnitudes(-8, 1.93)],
  ["expm1", Math.expm1, 4, magnitudes(-30, 1.9)],
  ["log", Math.log, 2, positive([...magnitudes(-37, 38), ...magnitudes(-0.01, 0.01)])],
  ["log1p", Math.log1p, 4, [...magnitudes(-30, -0.001), ...positive(magnitudes(-1, 30))]],
  ["sin", Math.sin, 3, [...magnitudes(-10, 38), ...nearMultiplesOfPi]],
  ["cos", Math.cos, 3, [...magnitudes(-10, 38), ...nearMultiplesOfPi]],
  ["tan", Math.tan, 5, [...magnitudes(-10, 38), ...nearMultiplesOfPi]],
  ["tanh", Math.tanh, 4, magnitudes(-20, 2)],
  ["arctan2", Math.atan2, 4, magnitudes(-3, 3), magnitudes(-3, 3, Math.PI).map((x, i) => (i % 4 < 2 ? x : -x))],
  ["pow", Math.pow, 12, positive(magnitudes(-2, 2)), magnitudes(-2, 1.2, Math.PI)],
  ["mod", floorMod, 1, magnitudes(-5, 30), magnitudes(-5, 5, Math.PI).reverse()],
] as const;

/** The elementary functions over their whole range, against JavaScript's in float64. */
export function testAccuracy(on: Place) {
  test.each(FUNCTIONS)("%s is accurate", async (name, reference: any, allowed, ...args: any[]) => {
    const results = await on(
      async ({ tl, backend }, [name, args]) => {
        const inputs = args.map(() => tl.vector(undefined, { dtype: "float32" }));
        return (await tl.compile(inputs, tl[name](...inputs), { backend, fallback: false })(...args)).toArray();
      },
      [name, args],
    );
    const errors = results.map((result, i) => {
      const expected = reference(...args.map((arg) => arg[i]));
      return result === expected ? 0 : Math.abs(result / expected - 1) * 2 ** 23;
    });
    expect(Math.max(...errors)).toBeLessThan(allowed);
  });
}
