import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";
import { lowerComplex, prim } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";

const dtype = "complex128";
const c = (re, im) => ({ re, im });
const I = c(0, 1);

describe.each(BACKENDS)("$name", (backend) => {
  test("a complex shared variable is updated, set, and seen by other functions", () => {
    const z = tl.shared(tl.array([c(1, 2)]));
    const calls = tl.shared(0);
    const updates = [
      [z, tl.mul(z, I)],
      [calls, tl.add(calls, 1)],
    ];
    const turn = tl.compile([], z, { updates, backend });
    const read = tl.compile([], tl.imag(z), { backend });
    const before = turn();
    turn();
    expect(before.toArray()).toEqual([c(1, 2)]);
    expect(z.getValue().toArray()).toEqual([c(-1, -2)]);
    expect(read().toArray()).toEqual([-2]);
    z.setValue([c(3, 4), c(5, 6)]);
    turn();
    expect(read().toArray()).toEqual([3, 5]);
    expect(calls.getValue().item()).toBe(3);
  });

  test("a call that throws leaves a complex shared variable as it was", () => {
    const z = tl.shared(tl.array([c(1, 2)]));
    const i = tl.vector("i", { dtype: "int64" });
    const f = tl.compile([i], prim.gather(z, i, 0), { updates: [[z, tl.conj(z)]], backend });
    expect(() => f([4])).toThrow(tl.IndexError);
    expect(z.getValue().toArray()).toEqual([c(1, 2)]);
  });

  test("loops carry, read, capture and emit complex values, and branches choose them", () => {
    const zs = tl.vector("zs", { dtype });
    const w = tl.scalar("w", { dtype });
    const { carries, emitted } = prim.loop({ steps: 2, carries: [w], sequences: [zs] }, ([total], [z]) => ({
      carries: [tl.add(tl.mul(total, w), z)],
      emitted: [total],
    }));
    const [chosen] = prim.ifelse(prim.lt(0, tl.imag(w)), [emitted[0]], [tl.conj(zs)]);
    const f = tl.compile([zs, w], [carries[0], chosen], { backend, fallback: false });
    expect(f([c(2, 1), c(3, 3)], I).map((x) => x.toArray())).toEqual([c(2, 4), [I, c(1, 1)]]);
    expect(f([c(2, 1), c(3, 3)], c(0, -1))[1].toArray()).toEqual([c(2, -1), c(3, -3)]);
  });

  test("a custom op sees complex arrays", () => {
    const swapParts = tl.defineOp({
      name: "swapParts",
      inputs: 1,
      elementwise: true,
      types: () => [dtype],
      perform: ([z]) => [tl.array(z.toArray().map(({ re, im }) => c(im, re)))],
    });
    const z = tl.vector("z", { dtype });
    const f = tl.compile([z], tl.add(swapParts(tl.mul(z, 2)), 1), { backend });
    expect(f([c(1, 2), c(3, 4)]).toArray()).toEqual([c(5, 2), c(9, 6)]);
  });

  test("an input given back is a copy, and complex constants fold", () => {
    const z = tl.vector("z", { dtype });
    const given = tl.array([c(1, 2)]);
    const [same, folded] = tl.compile([z], [z, tl.mul(c(1, 2), c(3, 4))], { backend })(given);
    given.data[0] = 9;
    expect([same.toArray(), folded.item()]).toEqual([[c(1, 2)], c(-5, 10)]);
  });

  test("the gradient of a real cost is dL/dRe + i dL/dIm", () => {
    const z = tl.scalar("z", { dtype });
    // The real part of z * z is x * x - y * y.
    expect(
      tl
        .compile([z], tl.grad(tl.real(tl.mul(z, z)), z), { backend })(c(3, 4))
        .item(),
    ).toEqual(c(6, -8));
  });

  test("one function transforms a tone of any length to a single peak", () => {
    const z = tl.vector("z", { dtype });
    const f = tl.compile([z], tl.fft.fft(z), { backend, fallback: false });
    for (const n of [1, 2, 3, 31, 32, 33, 4096, 10007]) {
      const peak = Math.floor(n / 3);
      const angles = Array.from({ length: n }, (_, j) => (2 * Math.PI * ((j * peak) % n)) / n);
      const { data } = f(angles.map((angle) => c(Math.cos(angle), Math.sin(angle))));
      data[2 * peak] -= n;
      expect(
        data.reduce((most, x) => Math.max(most, Math.abs(x)), 0),
        `length ${n}`,
      ).toBeLessThan(4e-15 * n);
    }
  });
});

test("calls to an asynchronous backend update a complex shared variable in order", async () => {
  const reference = js();
  const backend = { ...reference, capabilities: { ...reference.capabilities, async: true } };
  const z = tl.shared(tl.array(c(1, 2)));
  const turn = tl.compile([], z, { updates: [[z, tl.mul(z, I)]], backend });
  const seen = await Promise.all([turn(), turn(), z.getValueAsync()]);
  expect(seen.map((value) => value.item())).toEqual([c(1, 2), c(-2, 1), c(-1, -2)]);
});

test("a program with no complex value is left alone", () => {
  const x = tl.vector("x");
  const { program } = tl.compile([x], tl.exp(x));
  expect(lowerComplex(program).program).toBe(program);
});
