import * as tl from "@tensorloom/frontend";
import { expect } from "vitest";

/** Asserts that two nested lists of numbers agree. */
export function expectClose(actual, expected, tolerance = 1e-9) {
  const [got, wanted] = [actual, expected].map((value) => [value?.toArray?.() ?? value].flat(Infinity));
  expect(got.length).toBe(wanted.length);
  for (const [i, value] of wanted.entries()) {
    if (got[i] === value) continue;
    expect(Math.abs(got[i] - value), `${got} against ${wanted}`).toBeLessThanOrEqual(tolerance * (1 + Math.abs(value)));
  }
}

/** Fixed, irregular numbers between -1 and 1. */
export function wavy(shape, phase = 1) {
  const length = shape.reduce((a, b) => a * b, 1);
  return tl.array(
    Float64Array.from({ length }, (_, i) => Math.sin(phase + 1.7 * i * phase)),
    { shape },
  );
}

/** Checks both modes, to second order, against central differences along one direction. Sizes are left unknown. */
export function expectDerivatives(build, values, backend) {
  const points = values.map((value) => tl.array(value));
  const xs = points.map(({ shape }, i) => tl.tensor(`x${i}`, { shape: shape.map(() => null) }));
  const vs = points.map(({ shape }, i) => wavy(shape, i + 2));
  const along = (gs) => gs.map((g, i) => g.mul(vs[i]).sum()).reduce((a, b) => a.add(b));
  const zero = { disconnected: "zero" } as const;
  const cost = build(...xs);
  const first = [along(tl.grad(cost, xs)), tl.jvp(cost, xs, vs)];
  const second = first.flatMap((d) => [along(tl.grad(d, xs, zero)), tl.jvp(d, xs, vs, zero)]);
  const f = tl.compile(xs, { cost, first, second }, { backend });
  const h = 1e-5;
  const moved = (t) =>
    points.map(({ data, shape }, i) =>
      tl.array(
        data.map((x, k) => x + t * vs[i].data[k]),
        { shape },
      ),
    );
  const [here, ahead, behind] = [0, h, -h].map((t) => f(...moved(t)));
  for (const d of here.first) expectClose(d, (ahead.cost.item() - behind.cost.item()) / (2 * h), 1e-6);
  for (const d of here.second) expectClose(d, (ahead.first[0].item() - behind.first[0].item()) / (2 * h), 1e-6);
}
