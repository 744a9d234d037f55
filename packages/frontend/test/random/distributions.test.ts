import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import LAWS from "../fixtures/distributions.json";

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** Pearson's statistic. */
function chiSquared(bins, masses) {
  const counts = masses.map(() => 0);
  for (const bin of bins) counts[bin]++;
  expect(counts.reduce((a, b) => a + b)).toBe(bins.length);
  return masses.reduce((sum, mass, i) => sum + (counts[i] - mass * bins.length) ** 2 / (mass * bins.length), 0);
}

/** Asserts that the values' mean is within four standard errors of `expected`. */
function expectMean(values, expected) {
  const centre = mean(values);
  const error = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / values.length);
  expect(Math.abs(centre - expected)).toBeLessThanOrEqual(4 * error + 1e-12);
}

describe.each(BACKENDS)("distributions on $name", (backend) => {
  const size = backend.name === "js" ? 600 : 30_000;
  const sample = (draw) => tl.compile([], draw(new tl.RandomStream(2024)), { backend })();

  test.each(LAWS)("$name $args $options fits SciPy's", ({ name, args, options, edges, masses, limit }) => {
    const values = Array.from(sample((rng) => rng[name](...args, { ...options, size })).data, Number);
    expect(values.every(Number.isFinite)).toBe(true);
    expect(
      chiSquared(
        values.map((value) => edges.filter((edge) => edge < value).length),
        masses,
      ),
    ).toBeLessThan(limit);
  });

  // The limits below are the points that chi-squared passes with probability 1e-4: 25.74 for 5 degrees of freedom.
  const ORDERS = ["01", "02", "10", "12", "20", "21"];
  const orderOf = (row) => ORDERS.indexOf(`${row[0]}${row[1]}`);

  test("permutations and shuffled rows take each order equally often", () => {
    const { rows, permutations } = sample((rng) => ({
      rows: rng.shuffleRowElements(tl.broadcastTo([0, 1, 2], [600, 3])),
      permutations: tl.map(() => rng.permutation(3), null, { steps: 240 }),
    }));
    for (const result of [rows, permutations]) {
      expect(result.toArray().every((row) => `${row.toSorted()}` === "0,1,2")).toBe(true);
      expect(chiSquared(result.toArray().map(orderOf), Array(6).fill(1 / 6))).toBeLessThan(25.74);
    }
  });

  test("choice without replacement draws by weight from what is left", () => {
    const p = [0.5, 0.3, 0.2, 0];
    const pairs = sample((rng) => tl.map(() => rng.choice(4, { p, size: 2, replace: false }), null, { steps: 300 }));
    const masses = ORDERS.map(([a, b]) => (p[a] * p[b]) / (1 - p[a]));
    expect(chiSquared(pairs.toArray().map(orderOf), masses)).toBeLessThan(25.74);
  });

  test("multinomial counts have the multinomial law", () => {
    const [small, large] = sample((rng) => [2, 1000].map((n) => rng.multinomial(n, [0.5, 0, 0.3, 0.2], { size })));
    const outcomes = ["2,0,0,0", "0,0,2,0", "0,0,0,2", "1,0,1,0", "1,0,0,1", "0,0,1,1"];
    const bins = small.toArray().map((row) => outcomes.indexOf(`${row}`));
    expect(chiSquared(bins, [0.25, 0.09, 0.04, 0.3, 0.2, 0.12])).toBeLessThan(25.74);
    expectMean(
      large.toArray().map(([a, , c]) => (a - 500) * (c - 300)),
      -1000 * 0.5 * 0.3,
    );
  });

  test("Dirichlet draws sum to 1 and have beta margins, even for tiny weights", () => {
    const [usual, tiny] = sample((rng) =>
      [
        [1, 0.5, 1.5],
        [1e-5, 3e-5],
      ].map((alpha) => rng.dirichlet(alpha, { size })),
    );
    // The first margin is Beta(1, 2), whose distribution function is 1 - (1 - x)^2.
    const bins = usual.toArray().map(([x]) => Math.floor(6 * (1 - (1 - x) ** 2)));
    expect(chiSquared(bins, Array(6).fill(1 / 6))).toBeLessThan(25.74);
    expect(tiny.toArray().every(([a, b]) => Math.abs(a + b - 1) < 1e-12)).toBe(true);
    expectMean(
      tiny.toArray().map(([a]) => a),
      0.25,
    );
  });

  test.each(["cholesky", "eigh"])("multivariate normal draws by %s have the right law", (method) => {
    const rows = sample((rng) =>
      rng.multivariateNormal(
        [1, -1],
        [
          [4, 2],
          [2, 2],
        ],
        { size, method },
      ),
    ).toArray();
    expectMean(
      rows.map(([a, b]) => (a - 1) * (b + 1)),
      2,
    );
    // Half the squared Mahalanobis distance in two dimensions is standard exponential.
    const distances = rows.map(([a, b]) => 0.5 * (a - 1) ** 2 - (a - 1) * (b + 1) + (b + 1) ** 2);
    expect(
      chiSquared(
        distances.map((d) => Math.floor(6 * Math.exp(-d / 2))),
        Array(6).fill(1 / 6),
      ),
    ).toBeLessThan(25.74);
  });

  test("parameters broadcast, may be symbolic, and mix small and large means", () => {
    const lam = tl.vector("lam");
    const n = tl.scalar("n", { dtype: "int32" });
    const rng = new tl.RandomStream(1);
    const draws = [
      rng.poisson(lam, { size: [n, 3] }),
      rng.binomial([[5], [50]], [0, 1]),
      rng.categorical([
        [0, 1],
        [1, 0],
      ]),
    ];
    const [counts, certain, picks] = tl.compile([lam, n], draws, { backend })([0, 2, 200], 500);
    for (const [i, rate] of [0, 2, 200].entries())
      expectMean(
        counts.toArray().map((row) => row[i]),
        rate,
      );
    expect([certain.toArray(), picks.toArray()]).toEqual([
      [
        [0, 5],
        [0, 50],
      ],
      [1, 0],
    ]);
  });

  test("gradients in a gamma's shape are unbiased", () => {
    const shape = tl.vector("shape");
    const x = new tl.RandomStream(3).gamma(shape);
    const f = tl.compile([shape], tl.grad(x.pow(2).sum(), shape), { backend });
    // The mean of x^2 is a (a + 1).
    for (const a of [0.4, 3]) expectMean(f(Array(size / 3).fill(a)).toArray(), 2 * a + 1);
  });
});
