// The references are the engine's own functions, which are within 1 ulp in float64.
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";

/** The bounds that docs/wasm.md states, for float32 and float64. */
const ULPS = {
  exp: [1.5, 2],
  expm1: [2.5, 3],
  log: [1.5, 2],
  log1p: [2, 2],
  tanh: [3.5, 4],
  sin: [1, 3],
  cos: [1, 3],
  tan: [1, 5],
};
const COUNT = 200_000;

/** Evenly spaced bit patterns, so every binade of both signs, then an even sweep of everyday values, then the edges. */
function sweep(dtype) {
  const bits =
    dtype === "float32"
      ? new Float32Array(Uint32Array.from({ length: COUNT }, (_, i) => i * 21_473).buffer)
      : new Float64Array(BigUint64Array.from({ length: COUNT }, (_, i) => BigInt(i) * 92_233_720_368_547n).buffer);
  const spread = (reach) => Array.from({ length: COUNT / 4 }, (_, i) => ((i + 0.37) / (COUNT / 8) - 1) * reach);
  const quarterTurns = Array.from({ length: 2000 }, (_, i) => (i * i * Math.PI) / 2);
  const edges = [
    0,
    -0,
    1,
    -1,
    Infinity,
    -Infinity,
    NaN,
    88.72283,
    88.72284,
    709.782712893384,
    709.7827128933841,
    5e-324,
    1e-45,
  ];
  return bits.constructor.from([
    ...bits,
    ...spread(2),
    ...spread(20),
    ...spread(110),
    ...spread(750),
    ...quarterTurns,
    ...edges,
  ]);
}

function errorInUlps(got, exact, dtype) {
  const rounded = dtype === "float32" ? Math.fround(exact) : exact;
  if (!Number.isFinite(rounded) || exact === 0) return Object.is(got, rounded) ? 0 : Infinity;
  const [mantissa, leastExponent] = dtype === "float32" ? [23, -126] : [52, -1022];
  const ulp = 2 ** (Math.max(Math.floor(Math.log2(Math.abs(exact))), leastExponent) - mantissa);
  return Number.isNaN(got) ? Infinity : Math.abs(got - exact) / ulp;
}

function worst(got, exactAt, dtype) {
  let found = { ulps: 0, index: 0 };
  for (let index = 0; index < got.length; index++) {
    const ulps = errorInUlps(got[index], exactAt(index), dtype);
    if (ulps > found.ulps) found = { ulps, index };
  }
  return found;
}

describe.each(["float32", "float64"].flatMap((dtype) => [true, false].map((fma) => [dtype, fma])))(
  "%s with fma %s",
  (dtype, fma) => {
    const values = sweep(dtype);
    const x = tl.vector("x", { dtype });
    const y = tl.vector("y", { dtype });

    test.each(Object.keys(ULPS))("%s is within its bound over the whole range", (name) => {
      const { data } = tl.compile([x], tl[name](x), { backend: wasm({ fma }) })(values);
      const { ulps, index } = worst(data, (i) => Math[name](values[i]), dtype);
      expect(ulps, `at ${values[index]}`).toBeLessThanOrEqual(ULPS[name][Number(dtype === "float64")]);
    });

    test("pow is within 1 ulp over the whole range", () => {
      const exponents = values.map((_, i) =>
        i % 3 ? ((i % 101) - 50) / (i % 3 === 1 ? 1 : 7.3) : values[(i * 7919) % values.length],
      );
      const { data } = tl.compile([x, y], x.pow(y), { backend: wasm({ fma }) })(values, exponents);
      const isOne = (i) => values[i] === 1 || (values[i] === -1 && Math.abs(exponents[i]) === Infinity);
      const { ulps, index } = worst(data, (i) => (isOne(i) ? 1 : values[i] ** exponents[i]), dtype);
      expect(ulps, `at ${values[index]}, ${exponents[index]}`).toBeLessThanOrEqual(1);
    });
  },
);

test("long float32 sums do not stall, along either axis", () => {
  const ones = tl.matrix("ones", { dtype: "float32" });
  const rows = 2 ** 24 + 2 ** 20;
  const sums = tl.compile([ones], [ones.sum(), ones.sum({ axis: 0 }), ones.at(":", 0).cumsum().at(-1)], {
    backend: wasm(),
  });
  const results = sums(tl.array(new Float32Array(2 * rows).fill(1), { shape: [rows, 2] }));
  expect(results.map((result) => result.toArray())).toEqual([2 * rows, [rows, rows], rows]);
});
