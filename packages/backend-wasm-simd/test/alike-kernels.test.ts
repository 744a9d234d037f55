// Kernels with equal records are written once, so records that differ at all must not be taken for equal.
import { wasm } from "@tensorloom/backend-wasm-simd";
import { link, NDArray, Program, prim, TensorType, Variable } from "@tensorloom/ir";
import { expect, test } from "vitest";
import { Interner } from "../../codegen/src/lower/interner.ts";
import { SizeSpace } from "../../codegen/src/sizes/index.ts";

test("equal records become one, and no others", () => {
  const space = new SizeSpace();
  const sizes = [space.given(), space.given()];
  const leaves = [
    0,
    -0,
    1,
    1n,
    2n ** 60n,
    2n ** 60n + 1n,
    NaN,
    Infinity,
    true,
    false,
    undefined,
    "sin",
    "sub",
    ...sizes,
  ];
  const records = () => [
    ...leaves.map((leaf) => ({ values: [{ leaf }] })),
    { values: [] },
    { values: {} },
    { values: [{}] },
    { values: [{ other: undefined }] },
    { values: [{ other: 1 }] },
  ];
  const interner = new Interner();
  const firsts = records();
  for (const record of firsts) expect(interner.of(record)).toBe(record);
  for (const [i, record] of records().entries()) expect(interner.of(record)).toBe(firsts[i]);
});

test.each([
  ["float64", [0, -0, 3, 3, NaN, Infinity, -Infinity], (factor) => 2 * factor],
  ["int64", [2n ** 60n, 2n ** 60n + 1n], (factor) => 2n * factor],
])("%s loops that differ only in a constant keep their own", (dtype, factors, doubled) => {
  const inputs = factors.map(() => new Variable(new TensorType(dtype, [100])));
  const outputs = inputs.map((input, i) => prim.mul(input, factors[i]));
  const twos = NDArray.zeros(dtype, [100]);
  twos.data.fill(dtype === "int64" ? 2n : 2);
  const results = link(new Program({ inputs, outputs }), wasm()).run(inputs.map(() => twos));
  expect(results.map(({ data }) => data[99])).toEqual(factors.map(doubled));
});
