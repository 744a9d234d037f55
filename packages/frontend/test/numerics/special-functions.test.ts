import { readFileSync } from "node:fs";
import * as tl from "@tensorloom/frontend";
import { expect, test } from "vitest";

const functions = { ...tl };
const table = JSON.parse(readFileSync(new URL("../fixtures/special-derivatives.json", import.meta.url), "utf8"));

function expectClose(actual, expected, rtol) {
  for (const [i, value] of expected.entries()) {
    expect(Math.abs(actual.data[i] - value), `point ${i}: ${actual.data[i]} for ${value}`).toBeLessThanOrEqual(
      rtol * Math.abs(value),
    );
  }
}

test.each(Object.keys(table))("the first two derivatives of %s agree with mpmath", (name) => {
  const inputs = table[name].map(() => tl.vector("x"));
  const firsts = tl.grad(tl.sum(functions[name](...inputs)), inputs);
  const seconds = firsts.map((first, i) => tl.grad(tl.sum(first), inputs[i]));
  const results = tl.compile(inputs, [...firsts, ...seconds], { mode: "fast_compile" })(
    ...table[name].map(({ at }) => at),
  );
  for (const [i, { first, second }] of table[name].entries()) {
    expectClose(results[i], first, 1e-11);
    expectClose(results[inputs.length + i], second, 1e-8);
  }
});

test("slopes at the ends of a range are the limits", () => {
  const x = tl.vector("x");
  const slope = (y, at) =>
    tl
      .compile(
        [x],
        tl.grad(tl.sum(y), x),
      )(at)
      .toArray();
  expect(slope(tl.gammainc([0.5, 1, 2, 2], x), [0, 0, 0, Infinity])).toEqual([Infinity, 1, 0, 0]);
  expect(slope(tl.betainc([0.5, 2, 3000], [2, 2, 3000], x), [0, 1, 0])).toEqual([Infinity, 0, 0]);
  expect(slope(tl.betainc(1, 3, x), [0])[0]).toBeCloseTo(3, 13);
  expect(slope(tl.gammainc(x, [0, Infinity]), [2, 2]).map(Math.abs)).toEqual([0, 0]);
  expect(slope(tl.hypot(x, 0), [0])).toEqual([0]);
  expect(slope(tl.xlogy(0, x), [0])).toEqual([0]);
  expect(slope(tl.logaddexp(x, -Infinity), [-Infinity, 3])).toEqual([0.5, 1]);
  expect(slope(tl.log1mexp(x), [0, -0])).toEqual([-Infinity, -Infinity]);
});

test("factorials and the zeros of gammaln are exact", () => {
  const factorials = [1];
  for (let n = 1; n < 17; n++) factorials.push(factorials[n - 1] * n);
  expect(
    tl
      .gamma(factorials.map((_, n) => n + 1))
      .eval()
      .toArray(),
  ).toEqual(factorials);
  expect(tl.gammaln([1, 2]).eval().toArray()).toEqual([0, 0]);
});
