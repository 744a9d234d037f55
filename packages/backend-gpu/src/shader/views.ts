import { isConstant, type Shape, type Variable, type WindowParams } from "@tensorloom/ir/internal";
import { type Range, shapeOf } from "../tensors.ts";
import type { ElementRules, KernelContext } from "./element.ts";
import { fixed, flatten, held, type Index, type IndexWriter, minus, plus, times } from "./indices.ts";
import { scalarExpression } from "./scalars.ts";

/** The starts from which a window of `count` positions stays within an axis of `length`. */
export function validStarts(length: number, count: number, { step }: WindowParams): Range {
  const reach = (count - 1) * step;
  return [Math.max(0, -reach), length - 1 - Math.max(0, reach)];
}

/** A position that comes from data. It is clamped, so nothing stray is read while a guard reports it. */
function dataIndex(expression: string, [least, most]: Range, { code }: KernelContext): Index {
  return held(code.value(`clamped(${expression}, ${least}, ${most})`), [least, most]);
}

function startOf(start: Variable, valid: Range, kernel: KernelContext): Index {
  return isConstant(start) ? fixed(Number(start.value.data[0])) : dataIndex(kernel.read(start, []), valid, kernel);
}

/** Each run of axes with the same number of elements in both shapes is converted by itself, which saves divisions. */
function reshaped(at: readonly Index[], from: Shape, to: Shape, indices: IndexWriter): Index[] {
  const result: Index[] = [];
  for (let start = 0, end = 0; result.length < to.length; start = end) {
    let stop = result.length;
    let have = 1;
    let want = to[stop++];
    while (have !== want) {
      if (have < want) have *= from[end++];
      else want *= to[stop++];
    }
    const position = flatten(at.slice(start, end), from.slice(start, end));
    result.push(...indices.unflatten(position, to.slice(result.length, stop)));
  }
  return result;
}

/** Ops that only decide which element to read. */
export const VIEW_RULES = {
  check: ({ inputs: [x] }, at, { read }) => read(x, at),
  broadcast: ({ inputs: [x] }, at, { read }) => read(x, at),
  iota: (_, [position], { indices }) => indices.write(position),

  reshape: ({ inputs: [x], outputs: [y] }, at, { read, indices }) =>
    read(x, reshaped(at, shapeOf(y), shapeOf(x), indices)),

  dimshuffle: ({ inputs: [x], op }, at, { read }) =>
    read(
      x,
      shapeOf(x).map((_, axis) => at[op.params.axes.indexOf(axis)] ?? fixed(0)),
    ),

  window({ inputs: [x, start], outputs: [y], op: { params } }, at, kernel) {
    const { axis, step } = params;
    const first = startOf(start, validStarts(shapeOf(x)[axis], shapeOf(y)[axis], params), kernel);
    return kernel.read(x, at.with(axis, plus(first, times(at[axis], step))));
  },

  putWindow({ inputs: [x, values, start], op: { params } }, at, kernel) {
    const { axis, step, mode } = params;
    const { code, indices, read } = kernel;
    const count = shapeOf(values)[axis];
    if (count === 0) return read(x, at);
    const first = startOf(start, validStarts(shapeOf(x)[axis], count, params), kernel);
    const [place, inside] = indices.stepsTo(minus(at[axis], first), step, count);
    const written = (): string => read(values, at.with(axis, place));
    if (mode === "set") return code.choose(inside, written, () => read(x, at));
    const old = read(x, at);
    return code.choose(
      inside,
      () => scalarExpression("add", x.type.dtype, old, written()),
      () => old,
    );
  },

  concat({ inputs, op }, at, { code, indices, read }) {
    const { axis } = op.params;
    const pick = ([part, ...others]: readonly Variable[], offset: number): string => {
      const position = plus(at[axis], fixed(-offset));
      const own = (): string => read(part, at.with(axis, position));
      const length = shapeOf(part)[axis];
      if (!others.length) return own();
      return code.choose(indices.within(at[axis], offset + length), own, () => pick(others, offset + length));
    };
    return pick(
      inputs.filter((part) => shapeOf(part)[axis] > 0),
      0,
    );
  },

  gather({ inputs: [x, positions], op }, at, kernel) {
    const length = shapeOf(x)[op.params.axis];
    const index = dataIndex(`fromEnd(${kernel.read(positions, at)}, ${length})`, [0, length - 1], kernel);
    return kernel.read(x, at.with(op.params.axis, index));
  },

  unfold({ inputs: [x], op }, at, { read }) {
    const { strides, dilations } = op.params;
    const lead = x.ndim - strides.length;
    const positions = strides.map((stride, i) =>
      plus(times(at[lead + i], stride), times(at[x.ndim + i], dilations[i])),
    );
    return read(x, [...at.slice(0, lead), ...positions]);
  },
} satisfies ElementRules;
