import { expect, test } from "vitest";
import { checkAgreement } from "../src/agreement.ts";
import { LIBRARIES } from "../src/libraries.ts";
import { median } from "../src/timing.ts";
import { WORKLOADS } from "../src/workloads/index.ts";
import { scatterAdd } from "../src/workloads/kernels.ts";

test("libraries agree only if every element of every result does", () => {
  const ours = [[100, 1], [2]];
  expect(() => checkAgreement("row", ours, [[100.01, 1.01], [2]])).not.toThrow();
  expect(() => checkAgreement("row", ours, [[100, 1], [2.1]])).toThrow("row: element 0 of result 1 is 2.1, not 2");
  expect(() => checkAgreement("row", ours, [[100, NaN], [2]])).toThrow("is NaN");
  expect(() => checkAgreement("row", ours, [[100, 1]])).toThrow("elements");
});

test("the median is of the values in numeric order", () => {
  expect([median([10, 9, 200]), median([4, 1, 30, 2])]).toEqual([10, 3]);
});

test("every row runs on jax-js", () => {
  expect(WORKLOADS.filter(({ jax }) => typeof jax === "string").map(({ name }) => name)).toEqual([]);
});

test("the scatter of jax-js adds repeated rows, call after call", async () => {
  const [rows, words] = scatterAdd.data();
  const width = rows.shape[1];
  const call = (await LIBRARIES["jax-js"]())(scatterAdd, [rows, words]);
  const [first] = await call();
  const sums = new Float64Array(first.length);
  for (const [i, value] of rows.data.entries()) sums[words.data[Math.floor(i / width)] * width + (i % width)] += value;
  expect(new Set(words.data).size).toBeLessThan(words.data.length);
  checkAgreement("the first call", [sums], [first]);
  checkAgreement("the second call", [sums], await call());
});
