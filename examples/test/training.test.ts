import { expect, test } from "vitest";
import { scratch } from "../../test/support/scratch.ts";
import { runExample } from "./support.ts";

test.each([[[]], [["--float32"]]])(
  "logistic regression %j is finite from its first, saturated step, and learns",
  (flags) => {
    const { stdout } = runExample("logistic-regression", ["--steps", "3000", ...flags]);
    const costs = [...stdout.matchAll(/cost (\S+)/g)].map(([, cost]) => Number(cost));
    // Scores have deviation sqrt(784) = 28, so the mean loss starts near 28 / sqrt(2 pi) = 11.2, and the penalty near 7.84.
    expect(Math.abs(costs[0] - 19)).toBeLessThan(3);
    expect(costs.at(-1)).toBeLessThan(costs[0] / 3);
    expect(Number(/accuracy: (.+)%/.exec(stdout)[1])).toBeGreaterThan(90);
  },
);

test("the layer graph learns MNIST, is blank without its parameters, and is restored by them", () => {
  const { stdout, stderr } = runExample("layer-graph", ["--out", scratch()]);
  const score = (title) => new RegExp(`^${title}: classification error (.+), loss (.+)`, "m").exec(stdout).slice(1);
  expect(Number(score("trained")[0])).toBeLessThan(0.08);
  // Equal likelihoods make every guess a 0, as 991 of the 10,000 labels are, and the loss ln 10.
  expect(score("definition alone")).toEqual(["0.9009", "2.3026"]);
  expect(score("parameters restored")).toEqual(score("trained"));
  expect(stdout).toContain("affine.weights float32[1500, 512]");
  expect(stderr).toContain('no parameter "conv.another_param"');
});
