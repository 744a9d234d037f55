import {
  type AxisParams,
  type DType,
  isFloat,
  type NodeOf,
  type Shape,
  type SlidingParams,
  type Variable,
} from "@tensorloom/ir/internal";
import { EXACT } from "../limits.ts";
import { isWide, rangeOfDType, shapeOf } from "../tensors.ts";
import type { ElementRule, ElementRules, KernelContext } from "./element.ts";
import { held, type Index, minus, times } from "./indices.ts";
import { scalarExpression } from "./scalars.ts";

export type Combiner = "add" | "mul" | "maximum" | "minimum" | "and" | "or";

/** The value that changes nothing when it is combined. */
export function identityOf(combiner: Combiner, dtype: DType): number {
  if (combiner === "add" || combiner === "or") return 0;
  if (combiner === "mul" || combiner === "and") return 1;
  const [least, most] = isFloat(dtype) ? [-Infinity, Infinity] : isWide(dtype) ? EXACT : rangeOfDType(dtype);
  return combiner === "maximum" ? least : most;
}

/** Combines a term over all coordinates in `extents`. Each axis has its own running total, so sums are blocked. */
export function combineOver(
  { code }: KernelContext,
  extents: Shape,
  combiner: Combiner,
  dtype: DType,
  term: (at: readonly Index[]) => string,
): string {
  const identity = (): string => code.number(identityOf(combiner, dtype));
  const from = (outer: readonly Index[]): string => {
    if (outer.length === extents.length) return code.value(term(outer));
    const count = extents[outer.length];
    const inner = (counter: string): string => from([...outer, held(counter, [0, count - 1])]);
    if (count === 1) return inner("");
    return code.loop(count, identity(), (total, counter) => scalarExpression(combiner, dtype, total, inner(counter)));
  };
  return extents.includes(0) ? identity() : from([]);
}

/** The sum of a term over each place of a sliding window, and each offset within it, that falls on `positions`. */
export function sumOverCovers(
  kernel: KernelContext,
  positions: readonly Index[],
  [places, window]: readonly [Shape, Shape],
  { strides, dilations }: SlidingParams,
  dtype: DType,
  term: (place: readonly Index[], offset: readonly Index[]) => string,
): string {
  const { code, indices } = kernel;
  // Along an axis on which windows do not overlap, a division finds the only one.
  const isTiled = window.map((size, i) => dilations[i] === 1 && size <= strides[i]);
  const extents = window.map((size, i) => (isTiled[i] ? 1 : size));
  return combineOver(kernel, extents, "add", dtype, (offsets) => {
    const covers = positions.map((position, i) => {
      if (!isTiled[i]) {
        const distance = minus(position, times(offsets[i], dilations[i]));
        const [place, conditions] = indices.stepsTo(distance, strides[i], places[i]);
        return { place, offset: offsets[i], conditions };
      }
      const [place, offset] = indices.divide(position, strides[i]);
      return { place, offset, conditions: [...indices.within(place, places[i]), ...indices.within(offset, window[i])] };
    });
    const place = covers.map((cover) => cover.place);
    const offset = covers.map((cover) => cover.offset);
    return code.choose(
      covers.flatMap((cover) => cover.conditions),
      () => term(place, offset),
      () => "0",
    );
  });
}

function reduction(combiner: Combiner): ElementRule<NodeOf<"sum" | "prod" | "max" | "min" | "all" | "any">> {
  return ({ inputs: [x], op: { params } }, at, kernel) => {
    const extents = params.axes.map((axis) => shapeOf(x)[axis]);
    return combineOver(kernel, extents, combiner, x.type.dtype, (along) =>
      kernel.read(
        x,
        params.axes.reduce((known, axis, i) => known.toSpliced(axis, 0, along[i]), at),
      ),
    );
  };
}

function cumulative(combiner: Combiner): ElementRule<NodeOf<"cumsum" | "cumprod">> {
  return ({ inputs: [x], op }, at, kernel) => {
    const { axis, reverse } = op.params;
    const { code, indices, read } = kernel;
    const length = shapeOf(x)[axis];
    return combineOver(kernel, [length], combiner, x.type.dtype, ([other]) =>
      code.choose(
        indices.within(times(minus(at[axis], other), reverse ? -1 : 1), length),
        () => read(x, at.with(axis, other)),
        () => code.number(identityOf(combiner, x.type.dtype)),
      ),
    );
  };
}

/** The place of an element in the sorted order: how many others come before it. */
export function sortedPlace(x: Variable, { axis }: AxisParams, at: readonly Index[], kernel: KernelContext): string {
  const { indices, read } = kernel;
  const own = `${read(x, at)}, ${indices.write(at[axis])}`;
  const precedes = ([other]: readonly Index[]): string =>
    `sortsBefore(${read(x, at.with(axis, other))}, ${indices.write(other)}, ${own})`;
  return combineOver(kernel, [shapeOf(x)[axis]], "add", "float32", precedes);
}

/** Ops whose every element takes a loop. */
export const LOOP_RULES = {
  sum: reduction("add"),
  prod: reduction("mul"),
  max: reduction("maximum"),
  min: reduction("minimum"),
  all: reduction("and"),
  any: reduction("or"),
  cumsum: cumulative("add"),
  cumprod: cumulative("mul"),

  matmul({ inputs: [a, b] }, at, kernel) {
    const { dtype } = a.type;
    return combineOver(kernel, shapeOf(a).slice(-1), "add", dtype, ([inner]) =>
      scalarExpression("mul", dtype, kernel.read(a, at.with(-1, inner)), kernel.read(b, at.with(-2, inner))),
    );
  },

  fold({ inputs: [patches], op: { params } }, at, kernel) {
    const count = params.strides.length;
    const sizes = [shapeOf(patches).slice(-2 * count, -count), shapeOf(patches).slice(-count)] as const;
    return sumOverCovers(kernel, at.slice(-count), sizes, params, patches.type.dtype, (place, offset) =>
      kernel.read(patches, [...at.slice(0, -count), ...place, ...offset]),
    );
  },

  /** A kernel cannot write where it likes, so each element looks for the values that are meant for it. */
  scatter({ inputs: [x, positions, values], op }, at, { code, indices, read }) {
    const { axis, mode } = op.params;
    const count = shapeOf(positions)[axis];
    if (count === 0) return read(x, at);
    const own = indices.write(at[axis]);
    return code.loop(count, read(x, at), (soFar, counter) => {
      const source = at.with(axis, held(counter, [0, count - 1]));
      const target = code.value(`fromEnd(${read(positions, source)}, ${shapeOf(x)[axis]})`);
      const written = (): string =>
        mode === "set" ? read(values, source) : scalarExpression("add", x.type.dtype, soFar, read(values, source));
      return code.choose([`${target} === ${own}`], written, () => soFar);
    });
  },
} satisfies ElementRules;
