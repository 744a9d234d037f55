import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { expectClose, expectDerivatives, wavy } from "./support/differences.ts";

describe.each(BACKENDS)("derivatives on $name", (backend) => {
  const run = (inputs, outputs, ...args) =>
    tl
      .compile(inputs, outputs, { backend })(...args)
      .map((r) => r.toArray());
  const x = tl.vector("x");
  const y = tl.vector("y");
  const s = tl.scalar("s");

  test("a size that turns out to be 1 is summed back, and stretched going forward", () => {
    const sum = x.add(y);
    expect(run([x, y], [tl.grad(sum.sum(), x), tl.jvp(sum, x, [2])], [5], [1, 2, 3])).toEqual([[3], [2, 2, 2]]);
  });

  test("duplicate indices add up", () => {
    expect(run([x], [tl.grad(x.at([0, 0, 1]).sum(), x)], [1, 2, 3])).toEqual([[2, 1, 0]]);
  });

  test.each(["reverse", "forward"])("products are exact at zeros in %s mode", (mode) => {
    const hessian = tl.hessian(x.prod(), x, { mode });
    expect(run([x], [hessian], [0, 2, 3])).toEqual([
      [
        [0, 3, 2],
        [3, 0, 0],
        [2, 0, 0],
      ],
    ]);
    // The third derivative in three different elements is 1 everywhere.
    expect(run([x], [tl.grad(hessian.at(0, 1), x)], [0, 0, 0])).toEqual([[0, 0, 1]]);
    const running = tl.cumprod(x);
    expect(run([x], [tl.jacobian(running, x, { mode }), tl.hessian(running.sum(), x, { mode })], [0, 2, 0])).toEqual([
      [
        [1, 0, 0],
        [2, 0, 0],
        [0, 0, 0],
      ],
      [
        [0, 1, 2],
        [1, 0, 0],
        [2, 0, 0],
      ],
    ]);
  });

  test("both partials of a power are 0 at (0, 2)", () => {
    const t = tl.scalar("t");
    expect(run([s, t], tl.grad(s.pow(t), [s, t]), 0, 2).map(Math.abs)).toEqual([0, 0]);
  });

  test("a stable pattern is found through a reshape, in both modes", () => {
    const cost = tl.reshape(s.sigmoid(), [1]).log().neg().sum();
    for (const slope of run([s], [tl.grad(cost, s), tl.jvp(cost, s, 1)], 30))
      expect(slope / -9.3576e-14).toBeCloseTo(1, 4);
    expect(run([s], [tl.grad(s.exp().add(1).log(), s)], 1000)).toEqual([1]);
  });

  test("an intermediate may be differentiated in, together with what it comes from", () => {
    const e = s.exp();
    const cost = e.add(1).log().add(s);
    expectClose(run([s], [...tl.grad(cost, [e, s]), tl.jvp(cost, [e, s], [10, 1])], 0), [0.5, 1.5, 6.5]);
  });

  test("Jacobians have the axes of the result, then those of the variable", () => {
    const m = tl.matrix("m");
    const both = ["reverse", "forward"].map((mode) => tl.jacobian(m.matmul(x), [m, x], { mode }));
    const expected = [
      [
        [
          [5, 6],
          [0, 0],
        ],
        [
          [0, 0],
          [5, 6],
        ],
      ],
      [
        [1, 2],
        [3, 4],
      ],
    ];
    expect(
      run(
        [m, x],
        both.flat(),
        [
          [1, 2],
          [3, 4],
        ],
        [5, 6],
      ),
    ).toEqual([...expected, ...expected]);
  });

  test("hvp is the Hessian times a vector that is held constant", () => {
    expect(run([x], [tl.hvp(x.pow(3).sum(), x, x)], [1, 2])).toEqual([[6, 24]]);
  });

  test("the Hessian of a loop", () => {
    // Horner's rule for x0 s^2 + x1 s + x2, squared: twice the outer product of the powers.
    const value = tl.reduce((sum, c) => sum.mul(s).add(c), 0, x);
    expect(run([x, s], [tl.hessian(value.pow(2), x)], [1, 1, 1], 2)).toEqual([
      [
        [32, 16, 8],
        [16, 8, 4],
        [8, 4, 2],
      ],
    ]);
  });

  test("stopGradient and clipping", () => {
    const clipped = tl.clipGradient(x, -1, 2).pow(2);
    const outputs = [tl.grad(x.mul(tl.stopGradient(x)).sum(), x), tl.grad(clipped.sum(), x), tl.jvp(clipped, x, 1)];
    expect(run([x], outputs, [-3, 0.5, 4])).toEqual([
      [-3, 0.5, 4],
      [-1, 1, 2],
      [-6, 1, 8],
    ]);
    const f = tl.compile([x, s], tl.clipByNorm([x, s], 1), { backend });
    for (const [scale, expected] of [
      [1, 0.2],
      [1e200, 0.2],
      [0.1, 0.1],
      [0, 0],
    ]) {
      expectClose(
        f([3 * scale], 4 * scale).map((r) => r.item()),
        [3 * expected, 4 * expected],
      );
    }
  });

  test.each(["grad", "jvp"])("a custom %s serves both modes, batches, and leaves captured variables alone", (kind) => {
    const roundThrough = tl.customGradient((v) => tl.round(v).mul(s), { [kind]: ({ inputs: [v] }, [d]) => [d.mul(v)] });
    const out = roundThrough(x);
    const m = tl.matrix("m");
    const outputs = [out, ...tl.grad(out.sum(), [x, s]), tl.jvp(out, x, 2), tl.hessian(out.sum(), x)];
    expect(run([x, s], outputs, [0.75, 2.25], 10)).toEqual([
      [10, 20],
      [0.75, 2.25],
      3,
      [1.5, 4.5],
      [
        [1, 0],
        [0, 1],
      ],
    ]);
    expect(run([m, s], [tl.grad(tl.vectorize(roundThrough)(m).sum(), m)], [[1], [2.5]], 1)).toEqual([[[1], [2.5]]]);
  });

  test("a real cost of complex numbers", () => {
    const cost = (re, im) => {
      const z = tl.complex(re, im);
      return tl.abs(
        z
          .matmul(z.exp())
          .prod()
          .add(tl.cumprod(z.div(z.add(3))).sum())
          .add(re.sum()),
      );
    };
    expectDerivatives(cost, [wavy([2, 2]), wavy([2, 2], 2)], backend);
  });

  test("a direction of the wrong size is an error, not a broadcast", () => {
    expect(() => run([x, y], [tl.vjp(x.exp(), x, y)], [1, 2], [1])).toThrow(
      /the cotangent has size 1 where 2 is needed/,
    );
  });
});

test("the gradient of a chain of 100,000 nodes is built in both modes", () => {
  const x = tl.scalar("x");
  let y = x;
  for (let i = 0; i < 100_000; i++) y = y.neg();
  const slopes = tl.compile([x], [tl.grad(y, x), tl.jvp(y, x, 1)], { mode: "fast_compile" })(1);
  expect(slopes.map((slope) => slope.item())).toEqual([1, 1]);
}, 120_000);

test("float32 stays float32", () => {
  const x = tl.vector("x", { dtype: "float32" });
  const cost = tl.reduce((c, v) => c.mul(v).tanh(), 0.5, x).add(x.prod());
  for (const d of [tl.grad(cost, x), tl.jvp(cost, x, 1), tl.hessian(cost, x)]) expect(d.type.dtype).toBe("float32");
});

test("not differentiable, not implemented and not connected are told apart", () => {
  const x = tl.scalar("x");
  const other = tl.scalar("other");
  const n = tl.scalar("n", { dtype: "int32" });
  const perform = ([value]) => [tl.array(Math.cbrt(value.item()))];
  const custom = (extra) => tl.defineOp({ name: "mystery", inputs: 1, types: ([type]) => [type], perform, ...extra });
  expect(() => tl.grad(custom({ differentiable: false })(x), x)).toThrow(/mystery is not differentiable/);
  expect(() => tl.grad(x.mul(n), n)).toThrow(/n: int32 is not differentiable/);
  expect(() => tl.grad(custom({})(x), x)).toThrow(/the derivative of mystery is not implemented/);
  expect(() => tl.grad(x, other)).toThrow(/other: float64 is not connected/);
  expect(tl.grad(x, other, { disconnected: "zero" }).eval().item()).toBe(0);
  expect(
    tl
      .grad(tl.stopGradient(custom({})(x)).mul(x), x)
      .eval([[x, 8]])
      .item(),
  ).toBe(2);
});

describe("verifyGrad", () => {
  const cube = (rules) => tl.customGradient((v) => v.pow(3), rules);
  const right = ({ inputs: [v] }, [d]) => [d.mul(v.pow(2)).mul(3)];

  test("accepts right derivatives, in float32 and with integer arguments too", () => {
    expect(() => tl.verifyGrad(cube({ grad: right }), [[1, -2]], { order: 3 })).not.toThrow();
    expect(() => tl.verifyGrad((v, i) => v.at(i).exp(), [Float32Array.of(1, 2), Int32Array.of(1, 1)])).not.toThrow();
  });

  test("finds a wrong gradient, a wrong forward rule and a wrong second order", () => {
    const wrong = (_, [d]) => [d.mul(3)];
    expect(() => tl.verifyGrad(cube({ grad: wrong }), [[1, 2]])).toThrow(/element 1 of input 0/);
    expect(() => tl.verifyGrad(cube({ grad: right, jvp: wrong }), [[1, 2]])).toThrow(/forward mode/);
    const frozen = ({ inputs: [v] }, ds) => right({ inputs: [tl.stopGradient(v)] }, ds);
    expect(() => tl.verifyGrad(cube({ grad: frozen }), [[1, 2]], { order: 2 })).toThrow(/at order 2/);
  });
});
