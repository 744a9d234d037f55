import * as tl from "@tensorloom/frontend";
import { expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { checkSeed } from "./random-graphs/compare.mjs";

const seeds = (first, count) => Array.from({ length: count }, (_, i) => first + i);

test.each([
  ["fast_run", seeds(0, 200)],
  ["fast_compile", seeds(200, 30)],
])("random graphs give the unrewritten results in %s", { timeout: 120_000 }, (mode, chosen) => {
  const results = chosen.map((seed) => checkSeed(seed, BACKENDS, mode));
  expect(results.flatMap(({ message }) => message ?? [])).toEqual([]);
  expect(results.filter(({ verdict }) => verdict === "agreed").length).toBeGreaterThan(0.85 * chosen.length);
});

test("the comparison catches a rule that is wrong only where a size turns out to be 1", { timeout: 120_000 }, () => {
  const wrong = tl.nodeRule("trustSizes", ["sumTo"], ({ inputs: [x], outputs: [sum] }) => x.type.equals(sum.type) && x);
  const mode = new tl.Mode({ rules: [wrong] });
  expect(seeds(0, 1000).some((seed) => checkSeed(seed, BACKENDS.slice(0, 1), mode).verdict === "failed")).toBe(true);
});
