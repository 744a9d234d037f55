import { applyAll, NEW_AXIS, prim, reapply, size, type Variable } from "@tensorloom/ir/internal";
import {
  type BatchedNode,
  type BatchRule,
  type BatchTable,
  common,
  commonValues,
  type Image,
  perExample,
  stacked,
  stretchable,
  withExampleRank,
} from "./rule.ts";

const { moveAxis, reshape } = prim;
const { shapeOf } = size;

/** The rule of every elementwise op. */
export function elementwise({ node, inputs }: BatchedNode<unknown>): Image[] {
  const { ndim } = node.outputs[0];
  const aligned = inputs.map(({ value, batched }) => (batched ? withExampleRank(value, ndim) : value));
  return reapply(node, aligned).map(perExample);
}

/** For an op that takes any leading axes once `shift` has moved its parameters. Inputs past `tensors` are sizes. */
function shifted<P>(shift: (params: P) => Partial<P>, tensors = Infinity): BatchRule<P> {
  return ({ node, params, inputs, count }) => {
    const sizes = commonValues(inputs.slice(tensors));
    const operands = inputs.slice(0, tensors).map((input) => stacked(input, count));
    return sizes && applyAll(node.op.def, [...operands, ...sizes], { ...params, ...shift(params) }).map(perExample);
  };
}

const nextAxis = <P extends { axis: number }>({ axis }: P): Partial<P> => ({ axis: axis + 1 }) as Partial<P>;
const alongAxis = <P extends { axis: number }>(node: BatchedNode<P>): ReturnType<BatchRule<P>> =>
  shifted<P>(nextAxis)(node);
const overAxes = shifted<{ axes: readonly number[] }>(({ axes }) => ({ axes: axes.map((axis) => axis + 1) }));
const onTrailingAxes = <P>(node: BatchedNode<P>): ReturnType<BatchRule<P>> => shifted<P>(() => ({}))(node);
const sliding = <P>(node: BatchedNode<P>): ReturnType<BatchRule<P>> => shifted<P>(() => ({}), 1)(node);

function resizing(resize: (x: Variable, count: size.Extent, sizes: Variable[]) => Variable): BatchRule<unknown> {
  return ({ inputs: [x, ...rest], count }) => {
    const sizes = commonValues(rest);
    return sizes && resize(x.value, count, sizes);
  };
}

/** The positions of each example's window, as indices for `gather` and `scatter` on a batch of this rank. */
function windowIndices(x: Variable, axis: number, starts: Variable, length: size.SizeLike, step: number): Variable {
  const positions = prim.add(prim.expandDims(starts, [1]), prim.mul(prim.iota(length), step));
  // A window's positions do not count from the end, so a negative one must stay out of range.
  const strict = prim.where(prim.lt(positions, 0), prim.sub(positions, prim.sizeVariable(size.of(x, axis))), positions);
  return prim.dimshuffle(
    strict,
    x.type.shape.map((_, own) => (own === 0 ? 0 : own === axis ? 1 : NEW_AXIS)),
  );
}

/** Applies `compute` once, to the examples' matrices set side by side along `axis`: -2 for rows, -1 for columns. */
function sideBySide(batch: Variable, axis: -1 | -2, compute: (joined: Variable) => Variable): Variable {
  const at = batch.ndim - 1 + axis;
  const count = size.of(batch, 0);
  const length = size.of(batch, axis);
  const moved = moveAxis(batch, 0, at);
  const result = compute(reshape(moved, shapeOf(moved).toSpliced(at, 2, size.mul(count, length))));
  return moveAxis(reshape(result, shapeOf(result).toSpliced(at, 1, count, length)), at, 0);
}

/** One system with many right-hand sides is factored once. */
function solving<P>(batched: BatchedNode<P>): ReturnType<BatchRule<P>> {
  const [a, b] = batched.inputs;
  if (a.batched) return onTrailingAxes(batched);
  return sideBySide(b.value, -1, (columns) => reapply(batched.node, [a.value, columns])[0]);
}

/** With one set of filters, the examples join the images' own batch axis. */
function filtering<P>({ node, inputs: [x, ...rest], count }: BatchedNode<P>): Variable | undefined {
  const others = commonValues(rest);
  if (!others) return undefined;
  const [, images, ...image] = shapeOf(x.value);
  const [result] = reapply(node, [reshape(x.value, [size.mul(count, images), ...image]), ...others]);
  return reshape(result, [count, images, ...shapeOf(result).slice(1)]);
}

export const tensorRules = {
  dim: ({ inputs: [x], params }) => [common(prim.sizeVariable(size.of(x.value, params.axis + 1)))],
  iota: () => undefined,
  assertShape: shifted(({ shape }) => ({ shape: [null, ...shape] })),
  check({ inputs: [x, condition, ...details], params, count }) {
    const holds = stacked(condition, count);
    const firstFailure = prim.argmin(prim.pad(holds, 0, 0, 1, 1), 0);
    const shown = details.map(({ value, batched }) =>
      batched ? prim.squeeze(prim.window(prim.pad(value, 0, 0, 1), 0, firstFailure, 1), [0]) : value,
    );
    const all = condition.batched ? prim.all(holds) : condition.value;
    return [{ ...x, value: prim.check(x.value, all, params, ...shown) }];
  },

  reshape: resizing((x, count, sizes) => reshape(x, [count, ...sizes])),
  broadcast: resizing((x, count, sizes) => prim.broadcast(withExampleRank(x, sizes.length), [count, ...sizes])),
  sumTo: resizing((x, count, sizes) => {
    const dropped = Array.from({ length: x.ndim - 1 - sizes.length }, (_, i) => i + 1);
    return prim.sumTo(prim.sum(x, dropped), [count, ...sizes]);
  }),
  dimshuffle: shifted(({ axes }) => ({ axes: [0, ...axes.map((axis) => (axis === NEW_AXIS ? axis : axis + 1))] })),
  concat: alongAxis,

  window({ inputs: [x, start, length], params: { axis, step } }) {
    if (length.batched) return undefined;
    if (!start.batched) return prim.window(x.value, axis + 1, start.value, length.value, step);
    const source = stretchable(x);
    return prim.gather(source, windowIndices(source, axis + 1, start.value, length.value, step), axis + 1);
  },
  putWindow({ inputs: [x, values, start], params: { axis, step, mode }, count }) {
    const target = stacked(x, count);
    const written = stacked(values, count);
    if (!start.batched) return prim.putWindow(target, written, axis + 1, start.value, step, mode);
    const indices = windowIndices(target, axis + 1, start.value, size.of(written, axis + 1), step);
    return prim.scatter(target, indices, written, axis + 1, mode);
  },
  gather: ({ inputs: [x, indices], params }) => prim.gather(stretchable(x), stretchable(indices), params.axis + 1),
  scatter: ({ inputs: [x, indices, values], params: { axis, mode }, count }) =>
    prim.scatter(stacked(x, count), stretchable(indices), stacked(values, count), axis + 1, mode),
  unfold: sliding,
  fold: sliding,

  ...{ sum: overAxes, prod: overAxes, max: overAxes, min: overAxes, all: overAxes, any: overAxes },
  ...{ argmax: alongAxis, argmin: alongAxis, argsort: alongAxis, cumsum: alongAxis, cumprod: alongAxis },
  ...{ slice: alongAxis, sort: alongAxis, softmax: alongAxis, logSoftmax: alongAxis, logsumexp: alongAxis },
  matmul({ inputs: [a, b] }) {
    if (!b.batched && b.value.ndim === 2) return sideBySide(a.value, -2, (rows) => prim.matmul(rows, b.value));
    if (!a.batched && b.value.type.shape.at(-1) === 1) {
      return sideBySide(b.value, -1, (columns) => prim.matmul(a.value, columns));
    }
    return prim.matmul(stretchable(a), stretchable(b));
  },

  ...{ conv: filtering, convInputGrad: filtering },
  ...{ maxPool: onTrailingAxes, avgPool: onTrailingAxes, maxPoolGrad: onTrailingAxes },
  ...{ fft: onTrailingAxes, solve: solving, solveTriangular: solving },
  ...{ cholesky: onTrailingAxes, lu: onTrailingAxes, qr: onTrailingAxes, svd: onTrailingAxes, eigh: onTrailingAxes },
  ...{ inv: onTrailingAxes, pinv: onTrailingAxes, det: onTrailingAxes, slogdet: onTrailingAxes, expm: onTrailingAxes },
} satisfies BatchTable;
