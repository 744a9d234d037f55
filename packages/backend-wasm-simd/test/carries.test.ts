// Random loop bodies that update, view, swap and read their carries, against the reference backend. They stress what the
// memory planner may do in place. Values are small whole numbers. CARRY_SEEDS=a-b runs other seeds.
import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { expect, test } from "vitest";

function randomBelow(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
  return (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
}

/** Two vectors made from those in `given`, which have one length. `counters` are positions in them. */
function pairFrom(seed, given, counters, depth) {
  const below = randomBelow(seed);
  const pick = (items) => items[below(items.length)];
  const pool = [...given];
  const vector = () => (below(2) ? pool.at(-1) : pick(pool));
  const position = () => pick([...counters, pick(counters).sub(1), 0, -1]);
  const from = (t) => tl.slice(t, null);
  const inner = () => {
    const innerSeed = below(2 ** 30);
    return (own, counter) =>
      pairFrom(innerSeed, [...pool, ...own], counter ? [...counters, counter] : counters, depth + 1);
  };
  const plain = [
    () => vector().at(position()).set(vector().at(position())),
    () => vector().at(position()).inc(vector().at(position())),
    () => vector().at("1:").set(vector().at(":-1")),
    () =>
      vector()
        .at(from(counters[0]))
        .inc(vector().at(from(counters[0])).at("::-1")),
    () =>
      vector()
        .at(tl.stack([pick(counters), pick(counters)]))
        .inc(vector().at(position())),
    () => vector().at("::-1"),
    () => tl.clip(vector().sub(vector()), -9, 9),
    () => vector().add(vector().at(position())),
    () => {
      const v = vector();
      return v.at(v.gt(0)).set(v.at(v.gt(0)).at("::-1"));
    },
  ];
  const nested = [
    () => tl.ifelse(vector().at(position()).gt(0), inner()([]), below(2) ? [vector(), vector()] : inner()([])),
    () => tl.reduce(inner(), [vector(), vector()], tl.arange(pick(counters))),
    () => {
      const body = inner();
      const step = (own, t) => [body(own, t), own[0].at(t), own[1].at(t).gt(1)];
      const [[first, second], seen] = tl.scan(step, [vector(), vector()], tl.arange(pick(counters)));
      return [first, second.at(0).inc(seen.sum())];
    },
  ];
  for (let count = 1 + below(4); count > 0; count--)
    pool.push(...[pick(depth < 2 && below(4) === 0 ? nested : plain)()].flat());
  return below(2) ? [pool.at(-1), pick(pool)] : [pick(pool), pool.at(-1)];
}

function resultsOf(seed, backend) {
  const x = tl.vector("x");
  const state = tl.shared([0], { shape: [null] });
  const step = (carries, t) => {
    const next = pairFrom(seed, [x, ...carries], [t], 0);
    return [next, [carries[seed % 2].at(t), [...carries, ...next][(seed >> 1) % 4]]];
  };
  const [[first, second], [elements, rows]] = tl.scan(step, [state, x], tl.arange(x.shape.at(0)));
  const gradients = seed % 3 ? [] : tl.grad(first.mul(x).add(second).add(elements).sum(), [x, state]);
  const f = tl.compile([x], [second, elements, rows, ...gradients], { backend, updates: [[state, first]] });
  return [3, 4, 1, 5].map((length) => {
    const values = (offset) => Array.from({ length }, (_, i) => ((i * 5 + seed + offset) % 7) - 3);
    state.setValue(values(2));
    return [...f(values(0)), state.getValue()].map(({ data }) => data.join());
  });
}

const [firstSeed, lastSeed] = (process.env.CARRY_SEEDS ?? "0-23").split("-").map(Number);

test.each(Array.from({ length: lastSeed - firstSeed + 1 }, (_, i) => firstSeed + i))("seed %i", (seed) => {
  expect(resultsOf(seed, wasm())).toEqual(resultsOf(seed, js()));
});
