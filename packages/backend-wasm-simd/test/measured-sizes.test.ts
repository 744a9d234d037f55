// Sizes and positions that only the running code can tell: results, errors and shared values must be those of js.
import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test, vi } from "vitest";

const x = tl.vector("x");
const y = tl.vector("y");
const a = tl.matrix("a");
const n = tl.lscalar("n");
const k = tl.lscalar("k");

/** Small whole numbers of both signs, so that every order of summation gives the same bits. */
const ramp = (length, seed = 0) => Array.from({ length }, (_, i) => ((i * 5 + seed * 3 + 1) % 7) - 2);
const grid = (...shape) => tl.array(ramp(shape[0] * shape[1]), { shape, dtype: "float64" });
const pairs = (lefts, rights) => lefts.flatMap((left) => rights.map((right) => [left, right]));
const positive = (v) => v.at(v.gt(0));
const head = (v, count) => v.at(tl.slice(0, count));
const steps = (v) => tl.arange(v.shape.at(0));
const withGradients = (result, ...inputs) => [result, ...tl.grad(result.mul(result).sum(), inputs)];

const VECTORS = [ramp(5), ramp(9, 1), [], [3], [-3], [-1, -2], [-1, 2, -1], ramp(70)];
const EACH_VECTOR = VECTORS.map((v) => [v]);
const COUNTS = [3, 0, 1, 2, -1, 5, 9];
const WIDE = [
  5n,
  -5n,
  0n,
  -1n,
  2n ** 31n,
  2n ** 32n + 2n,
  2n ** 53n + 1n,
  2n ** 60n + 3n,
  2n ** 63n - 1n,
  -(2n ** 63n),
];
const EACH_WIDE = WIDE.map((value) => [value]);

const twice = tl.defineOp({
  name: "twice",
  inputs: 1,
  types: ([v]) => [v.clone({ shape: [null] })],
  perform([v]) {
    if (v.size === 3) throw new tl.ValueError("three will not do");
    return [tl.array([...v.data, ...v.data], { dtype: "float64" })];
  },
});

/** By name: the inputs, the calls, and a function of a shared vector that gives the outputs and that vector's update. */
const PROGRAMS = {
  "reductions of a mask's picks": [
    [x],
    EACH_VECTOR,
    () => [[positive(x).sum(), positive(x).prod(), positive(x).cumsum(), tl.sort(positive(x)), positive(x).mean()]],
  ],
  "the extremes of a mask's picks": [[x], EACH_VECTOR, () => [[positive(x).max(), positive(x).argmin()]]],
  "products of a mask's picks": [
    [a, x],
    [
      [grid(5, 4), ramp(5)],
      [grid(3, 2), [-1, -1, -1]],
      [grid(70, 33), ramp(70)],
      [grid(1, 0), [1]],
      [grid(2, 2), [1]],
    ],
    () => {
      const rows = a.at(x.gt(0));
      return [[...withGradients(rows.T.matmul(rows), a), rows.matmul(rows.T), rows.sum({ axis: 0 })]];
    },
  ],
  "broadcasts between two measured sizes": [
    [x, y],
    pairs(VECTORS, VECTORS),
    () => [withGradients(positive(x).mul(positive(y)), x, y)],
  ],
  "broadcasts between a measured size and a given one": [
    [x, y],
    pairs(VECTORS, VECTORS),
    () => [withGradients(positive(x).mul(y).add(positive(x)), x, y)],
  ],
  "broadcasts among three sizes, on two axes": [
    [a, n, k],
    pairs(COUNTS, COUNTS).map((counts) => [grid(3, 3), ...counts]),
    () => [
      withGradients(
        a
          .at(tl.slice(0, n), tl.slice(0, k))
          .mul(a.at(tl.slice(0, k), tl.slice(0, n)))
          .add(head(a.at(0), n.sub(k))),
        a,
      ),
    ],
  ],
  "shapes from scalars": [
    [n, k],
    pairs(COUNTS, COUNTS),
    () => [[tl.ones([n, k]).sum({ axis: 0 }), tl.arange(n, k), tl.eye(n), tl.arange(n.mul(k)).reshape([k, n]).T]],
  ],
  "reshapes by scalars": [
    [x, n],
    pairs([ramp(6), [], ramp(9)], COUNTS),
    () => [[x.reshape([n, -1]).T, tl.tile(x, [n])]],
  ],
  "slices by wide integers": [
    [n, k],
    pairs(WIDE, WIDE),
    () => {
      const v = tl.constant(ramp(9));
      return [[v.at(tl.slice(n, k)), v.at(tl.slice(n, n.add(5))), v.at(tl.slice(k, n, -2))]];
    },
  ],
  "an index that is a wide integer": [[x, n], pairs([ramp(9), []], WIDE), () => [[x.at(n), x.at(n.add(1)).set(7)]]],
  "arithmetic that wraps around": [
    [n, k],
    pairs(WIDE, WIDE),
    () => [
      [
        n.mul(k).add(n),
        n.floorDiv(k),
        n.mod(k),
        n.add(1).gt(n),
        n.mul(n).ge(0),
        n.mul(4).floorDiv(2),
        tl.maximum(n, 0).add(tl.maximum(k, 0)).floorDiv(3),
        tl.minimum(n, 0).neg().floorDiv(3),
        tl.minimum(n, 0).floorDiv(-1).ge(0),
      ],
    ],
  ],
  "division by a neighbour of a power of two": [
    [n],
    [...EACH_WIDE, [2n ** 53n - 1n], [2n ** 50n]],
    () => [[2 ** 53 - 1, 2 ** 50 + 1, 2 ** 50].flatMap((divisor) => [n.floorDiv(divisor), n.mod(divisor)])],
  ],
  "a small size from a wide integer": [[n], EACH_WIDE, () => [[tl.arange(n.mod(7)), tl.ones([n.mul(n).mod(5), 2])]]],
  "powers of a length that wrap around": [
    [x],
    [3, 4, 7000, 9000, 5].map((length) => [ramp(length)]),
    () => {
      const length = x.shape.at(0);
      const power = length.mul(length).mul(length).mul(length).mul(length);
      return [[power, power.ge(0), power.mul(2).floorDiv(2)]];
    },
  ],
  "branches of different shapes": [
    [x, n],
    pairs(VECTORS, COUNTS),
    () => [withGradients(tl.ifelse(n.gt(1), tl.ifelse(n.gt(4), positive(x), tl.concatenate([x, x])), head(x, n)), x)],
  ],
  "a branch that would fail": [
    [x, y, n],
    pairs(VECTORS.slice(0, 4), VECTORS.slice(0, 4)).flatMap((vs) => [
      [...vs, 0],
      [...vs, 6],
    ]),
    () => [[tl.ifelse(n.gt(1), x.add(y).at(n), x.sum())]],
  ],
  "a branch on a length": [[x], EACH_VECTOR, () => [[tl.ifelse(x.shape.at(0).gt(2), x.at(2).mul(x), positive(x))]]],
  "rows of measured sizes": [
    [a],
    [[grid(3, 7)], [grid(0, 7)], [grid(3, 4)], [grid(2, 0)], [grid(1, 5)], [grid(40, 70)]],
    () => [withGradients(tl.map(positive, a), a)],
  ],
  "rows of a size from outside": [
    [x, n],
    pairs(VECTORS, COUNTS),
    () => [
      withGradients(
        tl.map((each) => head(x, n).mul(each), positive(x)),
        x,
      ),
    ],
  ],
  "windows at a counter": [
    [x, n],
    pairs(VECTORS, COUNTS),
    () => [
      withGradients(
        tl.map((t) => x.at(tl.slice(t, t.add(2))), tl.arange(n)),
        x,
      ),
    ],
  ],
  "loops that stop early inside one that does": [
    [x, n],
    pairs(VECTORS, [...COUNTS, 300]),
    () => {
      const climb = (from) => tl.scan((v) => [v.add(1), v.mul(2), v.gt(6)], from, null, { steps: n });
      const step = (total, each) => {
        const [last, seen] = climb(each.sub(n));
        return [total.add(seen.sum()).add(last), seen.shape.at(0), total.gt(200)];
      };
      const [total, counts] = tl.scan(step, tl.constant(0), x);
      return [[total, counts, tl.grad(total, x)]];
    },
  ],
  "rows from loops that stop early": [
    [x],
    [[[1, 1, 1]], [[1, 2]], [[]], [[9, 8]], [[-2000, -2000]]],
    () => [[tl.map((from) => tl.scan((v) => [v.add(1), v, v.gt(3)], from, null, { steps: 5000 })[1], x)]],
  ],
  "a carry that changes its shape": [
    [x],
    [[[1, 2]], [[1, -2]], [[]], [[-1]]],
    () => [[tl.reduce((v) => positive(v), x, null, { steps: 2 })]],
  ],
  "a carry that outgrows its room": [
    [x, n],
    pairs([ramp(2)], [2, 100, 2, 100_000, 2, 2 ** 24]),
    (s) => [[tl.reduce((v) => tl.arange(n.add(v.gt(99).sum())).mul(v.sum()), x, null, { steps: 2 }), s], s.add(1)],
  ],
  "the same negative indices into a vector and its start": [
    [x, n],
    pairs([ramp(9), ramp(5)], [3, 4, 9]),
    () => {
      const indices = tl.arange(n.mod(4)).sub(2);
      return [[x.at(indices).sub(head(x, n).at(indices)), x.at(indices).sub(x.at(":3").at(indices))]];
    },
  ],
  "a convolution of a mask's picks": [
    [x, y],
    pairs(VECTORS, [[1], [1, 2], [-1], ramp(5)]),
    () => [withGradients(tl.convolve(positive(x), positive(y)), x, y)],
  ],
  "a loop over picks that goes backward, in segments": [
    [x],
    EACH_VECTOR,
    () => [
      withGradients(tl.scan((c, v) => [c.add(v), c.mul(v)], 0, positive(x), { reverse: true, checkpoint: 2 })[1], x),
    ],
  ],
  "old values of a carry that is updated": [
    [x],
    EACH_VECTOR,
    () => {
      const step = ([s, old], t) => {
        const next = s.at(t).set(s.at(t.sub(1)).add(old.sum()).mod(5));
        return [
          [next.at(0).inc(s.at(t)), s],
          [s.at(t), next.at(t), s.at("::-1"), next],
        ];
      };
      const [carries, rows] = tl.scan(step, [x, x], steps(x));
      return [[...carries, ...rows, x]];
    },
  ],
  "a carry written from a shifted piece of itself": [
    [x],
    EACH_VECTOR,
    () => [
      withGradients(
        tl.reduce((s) => s.at("1:").set(s.at(":-1")).at("::-1").inc(s), x, null, { steps: 3 }),
        x,
      ),
    ],
  ],
  "carries updated and swapped in branches": [
    [x, y],
    VECTORS.map((v) => [v, ramp(v.length, 2)]),
    () => {
      const step = ([s, r], t) => {
        const [p, q] = tl.ifelse(s.at(t).gt(0), [r.at(t).set(s.at(0)), s], [s.at(t).inc(r.at(-1)), s.at(0).set(1)]);
        return [[p, q], s.sum().add(r.at(t))];
      };
      const [[s, r], sums] = tl.scan(step, [x, y], steps(x));
      return [[s, r, ...withGradients(sums, x, y)]];
    },
  ],
  "a carry updated by an inner loop that reads its old value": [
    [x],
    EACH_VECTOR.slice(0, -1),
    () => {
      const step = (s, t) => [tl.reduce((r, u) => r.at(u).inc(s.at(t.sub(u)).sub(r.at(0))), s, tl.arange(t)), s.at(t)];
      const [last, seen] = tl.scan(step, x, steps(x));
      return [[seen, ...withGradients(tl.clip(last, -99, 99), x)]];
    },
  ],
  "a shared vector that grows": [[x], EACH_VECTOR, (s) => [[s, s.sum()], tl.concatenate([s, x])]],
  "a shared vector of a measured size": [
    [x],
    EACH_VECTOR,
    (s) => [[s.mul(2)], positive(tl.concatenate([x, s.sub(1)]))],
  ],
  "a shared vector that broadcasts": [[x], [[[1]], [ramp(4)], [[]], [ramp(5)], [[2]]], (s) => [[s], s.add(x)]],
  "an update before a failure": [
    [x, n],
    pairs([ramp(5), []], COUNTS),
    (s) => [[s.add(1).at(x.at(n).cast("int64"))], s.add(1)],
  ],
  "an update by a loop that fails midway": [
    [n],
    COUNTS.map((count) => [count]),
    (s) => [[], tl.reduce((r, t) => r.at(t).inc(1), s, tl.arange(n))],
  ],
  "two writes of which the second fails": [[n, k], pairs(COUNTS, COUNTS), (s) => [[], s.at(n).inc(1).at(k).inc(2)]],
  "a custom op between compiled parts": [
    [x],
    EACH_VECTOR,
    (s) => [[twice(positive(x).add(1)).mul(s.sum()), s, x], s.add(twice(x).sum())],
  ],
  "a custom op in a loop and a branch": [
    [x, n],
    pairs(VECTORS.slice(0, 4), COUNTS),
    (s) => [[tl.map((t) => tl.ifelse(t.lt(n), twice(head(x, t)).sum(), s.at(0)), steps(x))], s.add(1)],
  ],
  "a failure after a custom op": [[x, n], pairs(VECTORS.slice(0, 4), COUNTS), (s) => [[twice(x).at(n)], s.mul(-1)]],
};

const shown = ({ dtype, shape, data }) => `${dtype}[${shape}] ${data.join(" ")}`;

function outcomeOf(call) {
  try {
    return `gives ${call().map(shown).join("; ")}`;
  } catch (error) {
    return `throws ${error.name}: ${error.message}`;
  }
}

/** What each call gives or throws, and what the shared vector holds after it. */
function historyOf([inputs, calls, program], backend, mode) {
  const state = tl.shared([1, 2, 3, 4], { shape: [null] });
  const [outputs, update] = program(state);
  const f = tl.compile(inputs, outputs, { backend, mode, updates: update ? [[state, update]] : [] });
  return calls.map((args, i) => `call ${i} ${outcomeOf(() => f(...args))}, and leaves ${shown(state.getValue())}`);
}

describe.each(["fast_run", "fast_compile"])("%s", (mode) => {
  test.each(Object.keys(PROGRAMS))("%s", (name) => {
    const expected = historyOf(PROGRAMS[name], js(), mode);
    expect(expected.join()).toContain("gives");
    expect(historyOf(PROGRAMS[name], wasm(), mode)).toEqual(expected);
  });
});

test("rows of a measured size are refused for a number of steps that would wrap their bytes around", () => {
  const [, rows] = tl.scan((v) => [v.add(1), positive(v)], x, null, { steps: n });
  const f = tl.compile([x, n], rows, { backend: wasm() });
  for (const count of [2n ** 61n + 1n, 2n ** 63n - 1n]) expect(() => f([1], count)).toThrow("more elements than");
});

test("an empty array of very many rows takes no work", () => {
  const empty = tl.ones([n, k]);
  const f = tl.compile([n, k], [tl.argsort(empty), empty.cumsum({ axis: 1 })], { backend: wasm() });
  expect(f(2 ** 31 - 1, 0).map(shown)).toEqual(["int64[2147483647,0] ", "float64[2147483647,0] "]);
});

test.each([
  ["in one module", (v) => v],
  ["after a custom op", (v) => twice(v).at("::2")],
])("`into` takes a result of a measured size, %s", (_, last) => {
  const historyOn = (backend) => {
    const calls = tl.shared(0);
    const f = tl.compile([x], last(positive(x).mul(2)), { backend, updates: [[calls, calls.add(1)]] });
    return [[1, 2], [1, -2], [3, 4], [], [-1, 5, 6]].map((values) => {
      const given = Float64Array.from(values);
      const out = values.length === 2 ? given : new Float64Array(2);
      return [outcomeOf(() => [f.into(out, given)]), [...out], calls.getValue().item()];
    });
  };
  expect(historyOn(wasm())).toEqual(historyOn(js()));
});

test("`print` shows each value once and in order, from loops and branches too", () => {
  const shownOn = (backend) => {
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    const step = (total, each) => tl.ifelse(each.gt(2), tl.print(total.add(each), { message: "added" }), total);
    const total = tl.reduce(step, 0, tl.print(positive(x), { message: "picked" }));
    const f = tl.compile([x], tl.print(total, { message: "total" }).mul(x), { backend });
    const results = VECTORS.map((v) => shown(f(v)));
    const lines = log.mock.calls.flat();
    log.mockRestore();
    return { results, lines };
  };
  const expected = shownOn(js());
  expect(expected.lines.join()).toContain("added");
  expect(shownOn(wasm())).toEqual(expected);
});
