import * as tl from "@tensorloom/frontend";
import { Scope } from "../scope.mjs";
import { outputsOf, randomArray, randomFloatType, randomLength } from "./parts.mjs";

const above = ({ v, level }) => v.gt(level);
const count = (data) => above(data).sum().cast("int64");

/** A step that takes `x` away from 0 by at least a quarter, so that a loop on it soon ends. */
const outward = (x, level) => x.abs().add(level.sin().abs()).add(0.25);

function stopping({ v, m, level }, random) {
  const step = (total, x) => {
    const next = total.add(x.sum().abs());
    return [next, x.mul(next).sin(), next.gt(level.add(3))];
  };
  const [last, history] = tl.scan(step, tl.zerosLike(level), random.pick([v, m]), { reverse: random.chance(0.2) });
  return [last, history];
}

function generouslyBounded({ v, level }, random) {
  const step = (x) => [outward(x, level), v.mul(x).cos(), x.lt(5).logicalNot()];
  return tl.scan(step, level, null, { steps: random.pick([3, 40, 300]) });
}

function maskInLoop({ v, m }, random) {
  const reduce = random.pick([tl.sum, tl.size, (x) => x.dot(x.cumsum()), (x) => tl.unique(x.round()).sum()]);
  return tl.map((row) => reduce(v.at(v.gt(row.sum())).sin()), m);
}

/** Each gives variables with sizes, or a number of steps, that only the data can tell. */
const SOURCES = [
  (data) => data.v.at(above(data)),
  (data) => data.m.at(above(data)),
  ({ m, level }) => m.at(m.lt(level)),
  ({ m, level }) => m.at(":", m.sum({ axis: 0 }).gt(level)),
  (data) => [data.v.at(above(data)), data.m.at(above(data)).T],
  (data, random) => data.v.at(above(data))[random.pick(["set", "inc"])](data.v.at(above(data)).flip()),
  (data) => tl.concatenate([data.v.at(above(data)), data.v.at(data.v.lt(0))]),
  (data, random) => {
    const kept = data.v.at(above(data));
    return random.pick([() => kept.at(kept.lt(1)), () => tl.outer(kept, data.v.at(data.v.lt(0))), () => kept.sort()])();
  },
  (data) => tl.scan((c, x) => [c.add(x).tanh(), c], data.level, data.v.at(above(data))),
  ({ m, level }) => tl.nonzero(m.gt(level)),
  ({ m, level }) => m.at(...tl.nonzero(m.gt(level))),
  ({ m, labels }) => m.at(tl.flatnonzero(labels)),
  ({ m }) => tl.argwhere(m.round()),
  ({ v }) => tl.unique(v.round()),
  ({ labels }) => tl.unique(labels, { returnIndex: true, returnInverse: true, returnCounts: true }),
  ({ m }) => tl.unique(m.sign(), { axis: 0 }),
  ({ v, labels }) => tl.bincount(labels.abs(), { weights: v }),
  ({ m, labels }) => tl.repeat(m, labels.abs().mod(3), { axis: 0 }),
  (data) => tl.arange(count(data)).mul(data.level),
  (data) => data.m.at(tl.slice(count(data).floorDiv(2), count(data))),
  (data) => tl.ifelse(data.level.gt(0), data.v.at(above(data)), data.v),
  stopping,
  stopping,
  generouslyBounded,
  maskInLoop,
  maskInLoop,
];

/** A graph on sizes that come from data. Of its three calls, two have the same shapes. */
export function data(random) {
  const dtype = randomFloatType(random);
  const given = {
    v: tl.vector("v", { dtype }),
    m: tl.matrix("m", { dtype }),
    labels: tl.vector("labels", { dtype: "int32" }),
    level: tl.scalar("level", { dtype }),
  };
  const inputs = Object.values(given);
  const shapesFor = (rows, columns) => [[rows], [rows, columns], [rows], []];
  const scope = new Scope(random);
  for (const [i, shape] of shapesFor(5, 3).entries()) scope.declare(inputs[i], shape);
  const made = [random.pick(SOURCES)(given, random)].flat();
  scope.pool.push(...made);
  scope.grow(random.integer(0, 3));

  if (random.chance(0.5)) scope.pool.push(scope.pool.at(-1).mul(random.pick(made).sum()));

  const repeated = shapesFor(random.integer(3, 9), 3);
  const shapes = random.shuffled([repeated, repeated, shapesFor(randomLength(random), random.integer(0, 5))]);
  const calls = shapes.map((own) => own.map((shape, i) => randomArray(random, inputs[i].dtype, shape)));
  return { inputs, outputs: [...outputsOf(scope, inputs), random.pick(made)], calls };
}
