import { expect, test } from "vitest";
import type { Place } from "../../../test/browser/places.ts";

/** Builds a graph of small whole numbers, on which any order of summing is exact, and runs it on both backends. */
async function runRandomGraph({ tl, ir: { prim }, backend }, seed) {
  let state = seed * 7919 + 1;
  const below = (count) => {
    state = (state * 48271) % 2147483647;
    return state % count;
  };
  const pick = (items) => items[below(items.length)];
  const shuffled = (items) => items.reduce((list, item) => list.toSpliced(below(list.length + 1), 0, item), []);
  const dtype = pick(["float32", "float32", "int32", "int8"]);
  const inputs = [];
  const args = [];
  const count = (shape) => shape.reduce((a, b) => a * b, 1);
  const fresh = (shape, type = dtype, bound = 4) => {
    const data = Array.from({ length: count(shape) }, () => below(2 * bound) - bound);
    args.push(tl.array(data, { dtype: type, shape }));
    return inputs[inputs.push(tl.tensor(undefined, { dtype: type, shape })) - 1];
  };
  const sliding = () => ({ strides: [1 + below(3)], dilations: [1 + below(2)] });
  const moves = [
    (x, shape) => prim.dimshuffle(x, shuffled([...shape.keys()])),
    (x, shape) => prim.reshape(x, shuffled(shape)),
    (x, shape) => prim.reshape(x, [shape[0], count(shape.slice(1))]),
    (x, shape) => prim.broadcast(x, [2, ...shape]),
    (x, shape, axis) => prim.window(x, axis, shape[axis] - 1, Math.ceil(shape[axis] / 2), -2),
    (x, shape, axis) => prim.window(prim.pad(x, axis, 1, 0), axis, prim.abs(fresh([], "int64", 1)), shape[axis]),
    (x, shape, axis) => prim.concat([x, fresh(shape.with(axis, below(3))), x], axis),
    (x, _, axis) => prim.pad(x, axis, below(3), below(3), 1),
    (x, shape, axis) =>
      prim.putWindow(fresh(shape.with(axis, 3 * shape[axis])), x, axis, 3 * shape[axis] - 2, -3, pick(["set", "add"])),
    (x, shape, axis) => prim.gather(x, fresh(shape.with(axis, 1 + below(4)), "int64", shape[axis]), axis),
    (x, shape, axis) => prim.scatter(fresh(shape), fresh(shape, "int64", shape[axis]), x, axis, pick(["set", "add"])),
    (x, shape) => prim.unfold(x, [Math.ceil(shape.at(-1) / 2)], sliding()),
    (x, shape, _, params = sliding()) =>
      prim.fold(prim.unfold(x, [Math.ceil(shape.at(-1) / 2)], params), [shape.at(-1)], params),
    (x, shape, axis) => prim.add(x, fresh(shape.with(axis, 1))),
    (x, _, axis) => prim.sub(x, prim.expandDims(prim[pick(["sum", "max", "min"])](x, [axis]), [axis])),
    (x) => prim.where(prim.lt(x, 0), prim.mod(x, 5), prim.floorDiv(x, -3)),
    (x, _, axis) => prim.cumsum(prim.mod(x, 3), axis, below(2) === 1),
    (x, _, axis) => prim.gather(x, prim.argsort(x, axis), axis),
    (x, _, axis) => prim.gather(x, prim.expandDims(prim.argmax(x, axis), [axis]), axis),
    (x) => prim.matmul(prim.mod(prim.padRank(x, 2), 3), prim.mod(prim.matrixTranspose(prim.padRank(x, 2)), 2)),
  ];
  const made = [fresh(Array.from({ length: 1 + below(3) }, () => 1 + below(pick([3, 6, 40]))))];
  while (made.length < 10) {
    const x = below(5) ? made.at(-1) : pick(made);
    const y = pick(moves)(x, x.type.shape, below(x.ndim));
    if (y.ndim <= 5 && count(y.type.shape) <= Math.max(4000, count(x.type.shape))) made.push(y);
  }
  const outputs = [made.at(-1), made.at(-2), pick(made)];
  const outcome = async (options) =>
    (await tl.compile(inputs, outputs, { ...options, mode: "fast_compile" })(...args)).map(({ data }) => data.join());
  return [await outcome({ backend, fallback: false }), await outcome({})];
}

/** Fusion and index arithmetic, which single ops do not reach, against the reference backend. */
export function testRandomGraphs(on: Place, count: number) {
  test.each(Array.from({ length: count }, (_, seed) => seed))("random graph %i", async (seed) => {
    const [actual, expected] = await on(runRandomGraph, seed);
    expect(actual).toEqual(expected);
  });
}
