// The ways in which a random graph grows. Each takes a scope and gives new variables; it may throw if it does not fit.
import * as tl from "@tensorloom/frontend";
import { range } from "@tensorloom/ir";

const { add, sub, mul, div, exp, log, neg, linalg } = tl;
const positive = (x) => add(tl.abs(x), 0.5);

const UNARY = [
  ...[neg, neg, tl.abs, exp, tl.tanh, tl.sin, tl.sigmoid, tl.softplus, tl.floor, tl.sign, tl.sqrt, log, tl.erf],
  ...[tl.zerosLike, tl.onesLike, tl.ravel, (x) => tl.transpose(x)],
  (x) => log(add(1, tl.abs(x))),
  (x) => log(add(exp(x), 1)),
  (x) => sub(exp(x), 1),
  (x) => log(add(1, add(exp(x), -1))),
  (x) => log(sub(1, div(tl.tanh(x), 2))),
  (x) => tl.log1p(neg(tl.sigmoid(x))),
  (x) => tl.log1p(neg(exp(neg(positive(x))))),
  (x) => sub(tl.pow(add(1, exp(x)), -1), 1),
  (x) => mul(3, mul(x, 0.1)),
  (x) => div(1, add(1, exp(neg(x)))),
  (x) => div(exp(x), add(1, exp(x))),
  (x) => log(sub(1, tl.transpose(tl.sigmoid(x)))),
  (x) => log(tl.ravel(tl.sigmoid(x))),
  (x) => log(sub(1, exp(neg(positive(x))))),
];

const BINARY = [
  ...[add, add, sub, sub, mul, mul, tl.maximum, tl.minimum, tl.floorDiv, tl.mod, tl.lt, tl.ge, tl.eq],
  (a, b) => div(a, positive(b)),
  (a, b) => div(mul(a, b), b),
  (a, b) => div(mul(b, a), mul(b, exp(a))),
  (a, b) => sub(add(a, b), a),
  (a, b) => add(sub(a, b), b),
  (a, b) => sub(a, sub(a, b)),
  (a, b) => add(a, neg(b)),
  (a, b) => mul(neg(a), neg(b)),
  (a, b) => div(1, div(a, positive(b))),
  (a, b) => div(mul(a, exp(b)), add(1, exp(b))),
  (a, b) => div(exp(a), add(exp(a), exp(b))),
  (a, b) => mul(exp(sub(a, b)), tl.sigmoid(sub(b, a))),
  (a, b) => add(a, tl.zerosLike(b)),
  (a, b) => mul(tl.onesLike(a), b),
  (a, b) => div(a, add(1, exp(b))),
  (a, b) => log(add(exp(a), exp(b))),
  (a, b) => tl.where(tl.lt(a, b), a, mul(b, 2)),
  (a, b) => tl.where(tl.logicalNot(tl.lt(a, 0)), b, b),
];

const ALONG_AXIS = [
  ...[tl.cumsum, tl.softmax, tl.argmax, tl.argmin, tl.logsumexp, tl.flip],
  (x, options) => log(tl.softmax(x, options)),
  (x, options) => tl.argmax(neg(x), options),
  (x, options) => div(exp(x), tl.sum(exp(x), { ...options, keepdims: true })),
  (x, options) => div(exp(x), tl.sum(exp(x), options)),
];

const REDUCTIONS = [
  ...[tl.sum, tl.sum, tl.sum, tl.max, tl.min, tl.mean, tl.prod, tl.any],
  (x, options) => log(tl.sum(exp(x), options)),
  (x, options) => log(tl.mean(exp(x), options)),
  (x, options) => tl.max(neg(x), options),
  (x, options) => tl.min(tl.tanh(x), options),
  (x, { axis }) => div(exp(x), tl.sum(exp(x), { axis, keepdims: true })),
];

function subscript(s, x) {
  const { random } = s;
  const bound = () => (random.chance(0.4) ? null : random.integer(-4, 4));
  return s
    .shapeOf(x)
    .slice(0, random.integer(1, x.ndim))
    .map((length) => {
      const position = () => random.integer(-length, length - 1);
      if (length > 0 && random.chance(0.2)) return position();
      if (length > 0 && random.chance(0.15)) return [position(), position(), position()];
      return random.chance(0.2) ? ":" : tl.slice(bound(), bound(), random.pick([1, 1, 1, 2, -1, -1, -2]));
    });
}

function indexed(s, x = s.tensor()) {
  return x.at(...subscript(s, x));
}

function written(s) {
  const x = s.tensor();
  const part = indexed(s, s.random.chance(0.5) ? tl.zerosLike(x) : x);
  const values = tl.cast(s.random.chance(0.5) ? s.fitting(part) : tl.sum(s.any()), x.type.dtype);
  const result = s.random.pick([tl.setSubtensor, tl.incSubtensor])(part, values);
  return s.random.chance(0.5) ? result : s.random.pick([add, sub])(s.fitting(x), mul(result, 3));
}

function product(s) {
  const a = s.tensor();
  const inner = s.shapeOf(a).at(-1);
  const b = s.find((v) => s.shapeOf(v).at(-Math.min(v.ndim, 2)) === inner) ?? tl.transpose(a);
  const dressed = (x) => s.random.pick([() => x, () => x, () => neg(x), () => mul(x, 3), () => tl.onesLike(x)])();
  const ab = tl.matmul(dressed(a), dressed(b));
  const last = () => tl.sum(b, { axis: range(b.ndim - 1) });
  return s.random.pick([
    () => ab,
    () => ab,
    () => tl.matmul(ab, last()),
    () => tl.matrixTranspose(ab),
    () => tl.sum(ab, { axis: 0 }),
  ])();
}

function linearAlgebra(s) {
  const v = tl.cast(tl.ravel(s.tensor()).at(":3"), "float64");
  const dense = add(tl.tanh(tl.outer(v, add(v, 1))), mul(tl.eye(tl.size(v)), 4));
  const k = s.random.pick([0, 0, 1, -1]);
  const forms = [dense, tl.diag(positive(v)), tl.tril(dense, { k: k * k }), tl.triu(dense, { k: -k * k })];
  const a = s.random.pick([(m) => m, tl.transpose, neg])(s.random.pick(forms));
  return s.random.pick([
    () => linalg.solve(a, v),
    () => tl.matmul(linalg.inv(a), v),
    () => tl.matmul(dense, tl.transpose(linalg.inv(a))),
    () => linalg.inv(a),
    () => linalg.det(a),
    () => log(linalg.det(a)),
    () => tl.matmul(v, tl.matmul(a, dense)),
    () => tl.matmul(a, tl.expandDims(dense, 2)),
    () => log(tl.abs(linalg.det(a))),
  ])();
}

function branch(s) {
  const x = s.any();
  const side = () => {
    const inner = s.nested([x]);
    inner.grow(s.random.integer(0, 2));
    return tl.cast(add(x, inner.fitting(x)), x.type.dtype);
  };
  const chosen = tl.ifelse(tl.lt(tl.sum(s.any()), s.random.pick([0, 1])), side(), side());
  return s.random.chance(0.15) ? tl.onesLike(chosen) : chosen;
}

function loop(s) {
  const { random } = s;
  const xs = random.chance(0.75) ? s.tensor() : null;
  const init = range(random.integer(1, 2)).map(() => s.any());
  const stops = random.chance(0.2);
  // The step may be built more than once, and must then make the same choices.
  const seed = random.integer(0, 2 ** 30);
  const step = (carries, x) => {
    const inner = s.nested([], seed);
    for (const [i, carry] of carries.entries()) inner.declare(carry, s.shapeOf(init[i]));
    if (x) inner.declare(x, s.shapeOf(xs).slice(1));
    inner.grow(inner.random.integer(1, 3));
    const next = carries.map((carry) => {
      const term = inner.find((v) => inner.fitsWithin(v, carry)) ?? 1;
      const update = inner.random.pick([add, (a, b) => tl.tanh(mul(a, b)), (a, b) => sub(b, mul(a, 0.5)), (a) => a]);
      return tl.cast(update(carry, term), carry.type.dtype);
    });
    const emitted = [inner.random.pick(next), inner.any()];
    return stops ? [next, emitted, tl.lt(1, tl.sum(next[0]))] : [next, emitted];
  };
  const options = { reverse: random.chance(0.25), ...(xs ? {} : { steps: random.integer(0, 3) }) };
  const [last, [history, other]] = tl.scan(step, init, xs, options);
  return random.shuffled([...last, history, other, history.at(-1), other.at(random.pick([0, -1]))]).slice(0, 2);
}

function recurrent(s) {
  const xs = tl.cast(
    s.find((v) => v.ndim >= 2),
    "float64",
  );
  const first = tl.sum(xs, { axis: 0 });
  const columns = tl.reshape(xs, [-1, tl.size(first.at("...", ":").at(...range(first.ndim - 1).map(() => 0)))]);
  const weights = tl.tanh(tl.matmul(tl.transpose(columns), columns));
  const step = (h, x) => {
    const next = tl.tanh(add(tl.matmul(h, weights), s.random.chance(0.5) ? tl.matmul(x, weights) : exp(x)));
    return [next, next];
  };
  const [last, history] = tl.scan(step, tl.sin(first), xs);
  return tl.grad(tl.sum(mul(s.random.pick([last, history]), 2)), weights);
}

const someAxes = (s, x) => range(x.ndim).filter(() => s.random.chance(0.6));
const unary = (s) => s.random.pick(UNARY)(s.any());
const binary = (s, a = s.any()) => s.random.pick(BINARY)(...s.random.shuffled([a, s.fitting(a)]));
const withNumber = (s) =>
  s.random.pick([add, sub, mul, div])(...s.random.shuffled([s.any(), s.random.pick([0, 1, 1, -1, 2, 0.5, 3, 0.1])]));
const reduced = (s, x = s.tensor()) =>
  s.random.pick(REDUCTIONS)(x, { axis: someAxes(s, x), keepdims: s.random.chance(0.4) });

export const STEPS = [
  ...[unary, unary, unary, binary, binary, binary, binary, withNumber, withNumber, indexed, indexed, indexed],
  ...[reduced, reduced, written, product, product, branch],
  (s) => tl.pow(s.any(), s.random.pick([0, 1, 2, 2, 3, 7, -1, -2, 0.5])),
  (s) => tl.cast(s.any(), s.dtype()),
  (s, x = s.tensor()) => s.random.pick(ALONG_AXIS)(x, { axis: s.random.integer(0, x.ndim - 1) }),
  (s, x = s.tensor()) => tl.transpose(x, { axes: s.random.shuffled(range(x.ndim)) }),
  (s, x = s.any()) => tl.expandDims(x, s.random.integer(0, x.ndim)),
  (s, x = s.tensor()) =>
    tl.reshape(
      x,
      s.random.shuffled([...s.random.pick([s.shapeOf(x), x.shape, x.shape]), ...(s.random.chance(0.3) ? [1] : [])]),
    ),
  (s, x = s.any()) => tl.broadcastTo(x, tl.shape(add(x, s.fitting(x)))),
  (s, x = s.tensor()) => tl.concatenate([x, s.find((v) => `${s.shapeOf(v)}` === `${s.shapeOf(x)}`), x], { axis: 0 }),
  (s) => s.random.pick(tl.unpack(...tl.pack(s.any(), s.any(), s.any()))),
  (s) => tl.shape(s.any()),
  (s, x = s.tensor(), part = indexed(s, x)) => sub(x, mul(0.5, tl.grad(tl.sum(mul(part, s.fitting(part))), x))),
  (s, x = s.tensor()) => tl.sum(x.at(tl.lt(0, x))),
  (s) => (s.random.chance(0.4) ? linearAlgebra(s) : unary(s)),
];

/** Steps that are left out of loops' bodies, or nearly, to keep graphs small. */
export const LOOPS = [loop, loop, loop, loop, loop, recurrent];
