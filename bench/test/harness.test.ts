import { expect, test } from "vitest";
import { checkAgreement } from "../src/agreement.ts";
import { median } from "../src/timing.ts";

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
