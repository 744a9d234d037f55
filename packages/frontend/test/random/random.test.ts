import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { threefry, threefryOnHost } from "../../src/random/threefry.ts";
import { expectClose } from "../support/differences.ts";

/** Counter, key and result: the known answers of Random123 for threefry2x32 with 20 rounds. */
const KNOWN_ANSWERS = [
  [
    [0, 0],
    [0, 0],
    [0x6b200159, 0x99ba4efe],
  ],
  [
    [0xffffffff, 0xffffffff],
    [0xffffffff, 0xffffffff],
    [0x1cb996fc, 0xbb002be7],
  ],
  [
    [0x243f6a88, 0x85a308d3],
    [0x13198a2e, 0x03707344],
    [0xc4923a9c, 0x483df7a0],
  ],
];
const distinct = (...results) => new Set(results.flatMap((result) => [...result.data])).size;

describe.each(BACKENDS)("RandomStream on $name", (backend) => {
  const compile = (outputs, options = {}) => tl.compile([], outputs, { backend, ...options });

  test("the generator gives the published answers", () => {
    const inputs = [[2], [1], []].map((shape) => tl.tensor(undefined, { dtype: "uint32", shape }));
    const f = tl.compile(inputs, threefry(...inputs), { backend, fallback: false });
    for (const [counter, key, expected] of KNOWN_ANSWERS) {
      expect(threefryOnHost(key, counter)).toEqual(expected);
      expect(f(key, [counter[0]], counter[1]).map((word) => word.item())).toEqual(expected);
    }
  });

  test("uniform draws are the generator's leading bits, and the key counts up with a carry", () => {
    const u = new tl.RandomStream(0).uniform({ size: backend.name === "js" ? 101 : 200_001 });
    const f = compile(u);
    u.rng.setValue([0xffffffff, 7]);
    for (const key of [
      [0xffffffff, 7],
      [0, 8],
    ]) {
      const expected = (i) => {
        const [high, low] = threefryOnHost(key, [i, 0]);
        return ((high >>> 5) * 2 ** 26 + (low >>> 6)) / 2 ** 53;
      };
      expect(f().data.every((value, i) => value === expected(i))).toBe(true);
    }
  });

  test("a draw advances with each call, is one value within it, and can be frozen", () => {
    const rng = new tl.RandomStream(1);
    const a = rng.normal({ size: 3 });
    const b = rng.normal({ size: 3 });
    const f = compile([a, b, a.add(a).sub(a.mul(2))]);
    const first = f();
    const second = f();
    expect(distinct(first[0], first[1], second[0], second[1])).toBe(12);
    expect(first[2].toArray().map(Math.abs)).toEqual([0, 0, 0]);
    const frozen = compile(a, { noDefaultUpdates: true });
    expect(frozen()).toEqual(frozen());
    for (const updates of [[a.update], rng.updates()]) {
      const explicit = compile(a, { noDefaultUpdates: true, updates });
      expect(distinct(explicit(), explicit())).toBe(6);
    }
  });

  test("reseeding restarts all draws or one, for every function", () => {
    const rng = new tl.RandomStream(5);
    const a = rng.uniform();
    const b = rng.uniform();
    const f = compile([a, b]);
    const g = compile([a, b]);
    const first = f();
    const second = f();
    rng.seed(5);
    expect([g(), f()]).toEqual([first, second]);
    a.rng.seed(5);
    const [again, further] = f();
    expect(again).toEqual(first[0]);
    expect(distinct(first[1], second[1], further)).toBe(3);
  });

  test("a saved function goes on where it was", () => {
    const rng = new tl.RandomStream(9);
    const f = compile([rng.uniform({ size: 2 }), tl.map(() => rng.gamma(2), null, { steps: 2 })]);
    f();
    const loaded = tl.load(tl.save(f), { backend });
    expect([loaded(), loaded()]).toEqual([f(), f()]);
  });

  test("draws in loops differ from step to step and from call to call, at any depth", () => {
    const rng = new tl.RandomStream(2);
    const outside = rng.normal();
    const ten = (body) => tl.map(body, null, { steps: 10 });
    const f = compile([ten(() => rng.normal()), ten(() => ten(() => rng.normal())), ten(() => outside)]);
    const first = f();
    const second = f();
    expect(first.map((result) => distinct(result))).toEqual([10, 100, 1]);
    expect(distinct(...first, ...second)).toBe(222);
  });

  test("a draw made in a vectorized function differs between examples", () => {
    const rng = new tl.RandomStream(6);
    const outside = rng.normal();
    const f = compile(tl.vectorize((x) => [rng.normal({ loc: x }), rng.gamma(x), outside.add(x)])(tl.ones([5])));
    const first = f();
    const second = f();
    expect(first.map((result) => distinct(result))).toEqual([5, 5, 1]);
    expect(distinct(...first, ...second)).toBe(22);
  });

  test.each([undefined, 2])("a gradient sees the same draws as the value (checkpoint %s)", (checkpoint) => {
    const rng = new tl.RandomStream(4);
    const scale = tl.scalar("scale");
    const walk = tl.reduce((x) => rng.normal({ loc: x, scale }), 0, null, { steps: 5, checkpoint });
    const f = tl.compile([scale], [walk, tl.grad(walk, scale), tl.jvp(walk, scale, 1)], { backend });
    const [end, ...slopes] = f(3).map((r) => r.item());
    expectClose(slopes, [end / 3, end / 3]);
  });

  test("a parameter that is invalid at the call is an error, and the state stays", () => {
    const rng = new tl.RandomStream(1);
    const p = tl.scalar("p");
    const cases = [
      [rng.normal({ scale: p }), -1, /normal: scale must be finite and not negative/],
      [rng.gamma(p), NaN, /shape must be positive/],
      [rng.binomial(4, p), 1.5, /p must be from 0 to 1/],
      [rng.uniform({ low: p }), 2, /high - low must be/],
      [rng.categorical([p, 0]), 0, /positive, finite sum/],
      [rng.multinomial(3, [p, 0.5]), 0.2, /must sum to 1/],
      [rng.choice(2, { p: [p, 1], size: 2, replace: false }), 0, /cannot take 2 of 1 elements with a positive weight/],
      [
        rng.multivariateNormal(
          [0, 0],
          [
            [1, p],
            [p, 1],
          ],
        ),
        2,
        /positive definite/,
      ],
      [rng.integers(tl.cast(p, "int64")), 0, /low must be less than high/],
    ];
    for (const [draw, value, message] of cases) {
      const before = draw.rng.getValue();
      expect(() => tl.compile([p], draw, { backend })(value)).toThrow(message);
      expect(draw.rng.getValue()).toEqual(before);
    }
  });
});

test("a constant parameter or a seed that is invalid is an error at once", () => {
  const rng = new tl.RandomStream(1);
  expect(() => rng.poisson(-1)).toThrow(/poisson: lam must be from 0 to 9e18, got -1/);
  expect(() => rng.integers(0, 300, { dtype: "uint8" })).toThrow(/must fit uint8/);
  expect(() => rng.choice(3, { size: 4, replace: false })).toThrow(/cannot take 4 of 3/);
  expect(() => rng.normal({ loc: [1, 2, 3], size: 2 })).toThrow(tl.ShapeError);
  expect(() => rng.normal({ std: 1 })).toThrow(/unknown option "std"/);
  expect(() => new tl.RandomStream(1.5)).toThrow(/a seed must be a whole number/);
  expect(rng.updates()).toEqual([]);
});

test("continuous draws follow floatX and their parameters", () => {
  const rng = new tl.RandomStream(1);
  const before = tl.config.floatX;
  expect(rng.normal({ scale: tl.scalar("s", { dtype: "float32" }) }).type.dtype).toBe("float32");
  tl.config.floatX = "float32";
  try {
    const draws = [rng.uniform(), rng.laplace(), rng.gamma(2), rng.beta(1, 2), rng.studentT(3), rng.dirichlet([1, 2])];
    expect(
      new Set(
        tl
          .compile([], draws)()
          .map(({ dtype }) => dtype),
      ),
    ).toEqual(new Set(["float32"]));
  } finally {
    tl.config.floatX = before;
  }
});
