import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as nn from "@tensorloom/nn";
import { expect } from "vitest";

export const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
export const expected = JSON.parse(readFileSync(fixture("expected.json"), "utf8"));
export const batch = { data: expected.x, labels: expected.labels };

/** The network of fixtures/make_expected.py, with its parameters. */
export function smallNetwork(settings = {}) {
  const graph = nn.sequential({
    inputShape: [null, 2, 6, 7],
    layers: [
      { type: "Conv3D", name: "conv", kernels: 3, kernelShape: [2, 3], poolShape: [2, 2], actType: "tanh" },
      { type: "Affine", name: "affine", size: 4 },
      { type: "Softmax" },
    ],
    loss: "NegativeLogLikelihoodLoss",
    ...settings,
  });
  graph.paramValues = expected.params;
  return graph;
}

export function expectClose(actual, wanted, tolerance = 1e-9) {
  const flat = [wanted].flat(Infinity);
  expect(actual.size).toBe(flat.length);
  expect(Math.max(...flat.map((value, i) => Math.abs(actual.data[i] - value)))).toBeLessThan(tolerance);
}
