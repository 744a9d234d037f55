import * as tl from "@tensorloom/frontend";
import { range } from "@tensorloom/ir";
import { Random } from "../random.mjs";
import { derivatives, randomArray, randomFloatType } from "./parts.mjs";

const { slice } = tl;
const WINDOW = 5;

// In these tables `t` is the counter, `i` and `j` are positions from data, and all three are within the first axis.

/** Each gives one row of `x`, or a sum of rows. */
const READS = [
  (x, { t }) => x.at(t),
  (x, { t }) => x.at(t),
  (x, { t }) => x.at(t.sub(1)),
  (x, { t }) => x.at(t.neg().sub(1)),
  (x, { t }) => x.at(t.floorDiv(2)),
  (x) => x.at(0),
  (x, { i }) => x.at(i),
  (x, { i, j }) => x.at(i).sub(x.at(j)),
  (x, { t, i }) => x.at(tl.stack([t, i, t])).sum({ axis: 0 }),
  (x, { t }) => x.at(slice(t, t.add(WINDOW))).sum({ axis: 0 }),
  (x, { t }) => tl.matmul(tl.arange(WINDOW).cast(x.dtype), x.at(slice(t, t.add(WINDOW)))),
  (x, { t }) => x.at(slice(tl.maximum(t.sub(2), 0), t.add(1))).max({ axis: 0 }),
  (x, { t }) => x.at(slice(null, t)).sum({ axis: 0 }),
  (x, { t }) => x.at(slice(null, t)).sub(x.at(t)).tanh().sum({ axis: 0 }),
  (x, { t }) => x.at(slice(null, t.add(1))).mean({ axis: 0 }),
  (x, { t }) =>
    x
      .at(slice(null, t))
      .mul(x.at(slice(t, 0, -1)))
      .sum({ axis: 0 }),
  (x, { t }) => x.at(slice(t, null, 2)).logsumexp({ axis: 0 }),
];

/** Each gives the carry `s` with some rows changed by the row `y`. */
const WRITES = [
  (s, y, { t }) => s.at(t).set(y),
  (s, y, { t }) => s.at(t).set(y),
  (s, y, { t }) => s.at(t).inc(y),
  (s, y, { t }) => s.at(t.sub(1)).set(y.mul(s.at(t))),
  (s, y, { i }) => s.at(i).set(y),
  (s, y, { i, j }) => s.at(i).inc(y).at(j).inc(y.neg()),
  (s, y, { i, j }) => s.at(i).set(s.at(j)).at(j).set(s.at(i).add(y)),
  (s, y, { t, i, j }) => s.at(tl.stack([i, j, t])).inc(y),
  (s, y, { i, j }) => s.at(tl.stack([i, j])).set(y),
  (s, y, { t }) => s.at(slice(t, t.add(WINDOW))).inc(y),
  (s, y, { t }) =>
    s.at(slice(null, t)).set(
      s
        .at(slice(1, t.add(1)))
        .add(y)
        .tanh(),
    ),
  (s, y, { t }) => s.at(t, ...range(s.ndim - 1).map(() => -1)).inc(y.sum()),
  (s, y, { t }) => tl.ifelse(y.sum().gt(0), s.at(t).set(y), s),
  (s, y, { t }) => s.at(t).set(y).add(s).mul(0.5),
  (s, y, { t }) => tl.reduce((inner, k) => inner.at(k).inc(y.mul(inner.at(t)).sin()), s, tl.arange(tl.minimum(t, 2))),
  (s) => s,
];

const MIXES = [(a, b) => a.mul(0.9).add(b).tanh(), (a, b) => a.mul(b).sin(), (a, b) => tl.sigmoid(a.sub(b))];

/** A loop that reads and writes rows by position, called with three lengths, often with first or second derivatives. */
export function indexed(random) {
  const dtype = randomFloatType(random);
  const row = random.pick([[], [], [], [3], [null]]);
  const [v, w] = ["v", "w"].map((name) => tl.tensor(name, { dtype, shape: [null, ...row] }));
  const rate = tl.scalar("rate", { dtype });
  const [first, second] = ["first", "second"].map((name) =>
    tl.vector(name, { dtype: random.pick(["int32", "int64"]) }),
  );
  const inputs = [v, w, rate, first, second];

  const countsInCarry = random.chance(0.2);
  const stops = random.chance(0.15);
  // The step may be built more than once, and must then make the same choices.
  const seed = random.integer(0, 2 ** 30);
  const step = ({ s, total, count }, [position, i, j]) => {
    const own = new Random(seed);
    const at = { t: countsInCarry ? count : position, i, j };
    const read = (sources) => own.pick(READS)(own.pick(sources), at);
    const y = own.pick(MIXES)(read([v, w]).mul(rate), own.chance(0.7) ? read([s, s, v]) : total);
    const next = own.pick(WRITES)(s, y, at);
    // A read of the old carry after the write is what an update in place can get wrong.
    const later = own.chance(0.5) ? read([s, next]) : y;
    const carry = { s: next, total: own.pick(MIXES)(total, later), count: count.add(1) };
    const emitted = own.pick([y, later, later, s, next]);
    return stops ? [carry, emitted, carry.total.sum().gt(0.6)] : [carry, emitted];
  };
  const init = { s: random.pick([tl.zerosLike(v), w, w.cos()]), total: tl.zerosLike(v.sum({ axis: 0 })), count: 0 };
  // Whole windows need the last positions left out; without that, some reads are errors.
  const steps = tl.maximum(tl.sub(v.shape[0], random.pick([0, 0, 1, WINDOW - 1, WINDOW - 1])), 0);
  const options = { steps, reverse: random.chance(0.2), ...(!stops && random.chance(0.1) ? { checkpoint: 3 } : {}) };
  const [{ s, total }, history] = tl.scan(step, init, [tl.arange(v.shape[0]), first, second], options);

  const results = random.shuffled([s, s.mul(w), total, history]).slice(0, random.integer(1, 2));
  const order = random.pick([0, 0, 0, 0, 1, 1, 1, 1, 1, 2]);
  const outputs = order
    ? [...results.slice(1), ...derivatives(random, results[0], random.pick([[v], [w, rate], inputs]), order)]
    : [];

  const lengths = random.shuffled([random.pick([0, 1, 2, 5]), random.integer(5, 7), random.integer(6, 11)]);
  const calls = lengths.map((n) => {
    const shape = [n, ...row.map((size) => size ?? random.integer(1, 5))];
    const position = () => (random.chance(0.005) ? n : random.integer(-n, n - 1));
    const positions = ({ type }) => tl.array(range(n).map(position), { dtype: type.dtype });
    return [...[shape, shape, []].map((own) => randomArray(random, dtype, own)), positions(first), positions(second)];
  });
  return { inputs, outputs: outputs.length ? outputs : results, calls };
}
