import { type Extent, prim, range, ShapeError, size, traced, ValueError, type Variable } from "@tensorloom/ir/internal";
import { requireEqual } from "../core/checks.ts";
import { define } from "../core/lift.ts";
import { asList, asSize, normalizeAxes, promote, type SizeArgument } from "../core/operands.ts";
import { isRecord, readOptions, unchecked } from "../core/options.ts";
import {
  axisOf,
  byDimension,
  type Dims,
  type DimsOf,
  formatDims,
  type KeyedBy,
  permutation,
  readDims,
  type Without,
} from "../values/dims.ts";
import { align, arranged, asLabeled, type LabeledLike, labeledResult } from "./align.ts";
import { LabeledVariable } from "./variable.ts";

/** The dimensions in this order, or reversed if none is given. "..." stands for those not listed. */
export const transpose = traced(
  "labeled.transpose",
  <D extends string>(x: LabeledLike<D>, ...order: readonly (NoInfer<D> | "...")[]): LabeledVariable<D> => {
    const { values, dims } = asLabeled(x);
    const listed = readDims(order.filter((dim) => dim !== "..."));
    for (const dim of listed) axisOf(dims, dim);
    const rest = dims.filter((dim) => !listed.includes(dim));
    const wanted = order.length ? readDims(order.flatMap((dim) => (dim === "..." ? rest : [dim]))) : dims.toReversed();
    if (wanted.length < dims.length)
      throw new ShapeError(`the order leaves out ${formatDims(rest)}; list them, or "..."`);
    return labeledResult(prim.dimshuffle(values, permutation(dims, wanted)), wanted);
  },
);

export type Names = Readonly<Record<string, string>>;
export type Renamed<D extends string, N extends Names> = Without<D, keyof N & string> | N[keyof N];

/** Gives dimensions other names, all at once: `{ old: "new" }`. */
export const rename = define(
  "labeled.rename",
  <D extends string, const N extends Names>(
    x: LabeledLike<D>,
    names: KeyedBy<N, D>,
  ): LabeledVariable<Renamed<D, N>> => {
    const { values, dims } = asLabeled(x);
    const renamed: string[] = [...dims];
    for (const [old, name] of byDimension<string>(names)) renamed[axisOf(dims, old)] = name;
    return labeledResult(values, renamed);
  },
);

/** Joins tensors along a dimension. One that none has comes first, and a tensor is repeated along those it lacks. */
export const concat = define(
  "labeled.concat",
  <const X extends readonly LabeledLike[], const K extends string>(
    xs: X,
    dim: K,
  ): LabeledVariable<DimsOf<X[number]> | K> => {
    const { dims, sizes, checked } = align(asList(xs).map(asLabeled), readDims([dim])[0]);
    const order = dims.includes(dim) ? dims : [dim, ...dims];
    const axis = order.indexOf(dim);
    const parts = promote(checked.map((x) => arranged(x, order))).map((part) =>
      prim.broadcast(
        part,
        order.map((name, i) => (i === axis ? size.of(part, i) : (sizes.get(name) as Extent))),
      ),
    );
    return labeledResult(prim.concat(parts, axis), order);
  },
);

/** `x` repeated along the dimensions that only `other` has. The dimensions of `other` come first. */
export const broadcastLike = define(
  "labeled.broadcastLike",
  <A extends string, B extends string>(x: LabeledLike<A>, other: LabeledLike<B>): LabeledVariable<A | B> => {
    const { dims, sizes, checked } = align([asLabeled(other), asLabeled(x)]);
    return labeledResult(prim.broadcast(arranged(checked[1], dims), [...sizes.values()]), dims);
  },
);

/** Moves `old` dimensions to the end, and reshapes them to new ones. */
function regrouped(
  x: LabeledVariable,
  old: readonly string[],
  names: readonly string[],
  sizes: readonly Extent[],
): LabeledVariable {
  const others = x.dims.filter((dim) => !old.includes(dim));
  const moved = arranged(x, [...others, ...old]);
  return labeledResult(prim.reshape(moved, [...size.shapeOf(moved).slice(0, others.length), ...sizes]), [
    ...others,
    ...names,
  ]);
}

const sizeOf = ({ values, dims }: LabeledVariable, dim: string): Extent => size.of(values, axisOf(dims, dim));

export type Groups<D extends string> = Readonly<Record<string, readonly D[]>>;
export type Stacked<D extends string, G extends Groups<string>> = Without<D, G[keyof G][number]> | (keyof G & string);

/** Merges dimensions into new ones, which go last: `{ pixel: ["y", "x"] }`. The last one listed varies fastest. */
export const stack = define(
  "labeled.stack",
  <D extends string, const G extends Groups<D>>(x: LabeledLike<D>, groups: G): LabeledVariable<Stacked<D, G>> =>
    byDimension(groups).reduce((sofar: LabeledVariable, [name, group]) => {
      const old = readDims(group);
      return regrouped(sofar, old, [name], [size.product(old.map((dim) => sizeOf(sofar, dim)))]);
    }, asLabeled(x)) as LabeledVariable<Stacked<D, G>>,
);

export type Splits = Readonly<Record<string, Readonly<Record<string, SizeArgument>>>>;
export type Unstacked<D extends string, S> =
  Without<D, keyof S & string> | ({ [K in keyof S]: keyof S[K] }[keyof S] & string);

/** Splits dimensions into new ones of given sizes, which go last: `{ pixel: { y: 28, x: 28 } }`. One size may be -1. */
export const unstack = define(
  "labeled.unstack",
  <D extends string, const S extends Splits>(
    x: LabeledLike<D>,
    splits: KeyedBy<S, D>,
  ): LabeledVariable<Unstacked<D, S>> =>
    byDimension<Splits[string]>(splits).reduce((sofar: LabeledVariable, [dim, split]) => {
      const whole = sizeOf(sofar, dim);
      const pieces = byDimension(split);
      const given = pieces.map(([name, length]) => asSize(length, `the size of "${name}"`));
      const open = given.indexOf(-1);
      if (open !== given.lastIndexOf(-1)) throw new ShapeError("only one size may be -1");
      const sizes = open < 0 ? given : given.with(open, size.floorDiv(whole, size.product(given.toSpliced(open, 1))));
      const message = `"${dim}" has the size {0}, but the new sizes multiply to {1}`;
      const checked = new LabeledVariable(requireEqual(sofar.values, whole, size.product(sizes), message), sofar.dims);
      return regrouped(
        checked,
        [dim],
        pieces.map(([name]) => name),
        sizes,
      );
    }, asLabeled(x)) as LabeledVariable<Unstacked<D, S>>,
);

type Positions = number | readonly number[];

/** Names or positions, alone or as options. */
export type Squeezed<K extends string> = Dims<K> | Positions | { readonly dim?: Dims<K>; readonly axis?: Positions };

/** The names in a name or in a list. */
type Listed<W> = W extends readonly (infer Item)[] ? Item & string : W & string;
export type SqueezedNames<W> = W extends { readonly dim: infer Names }
  ? Listed<Names>
  : W extends string | readonly unknown[]
    ? Listed<W>
    : never;

/** Drops dimensions of size 1, by name or by position. With neither it drops those known to have size 1 now. */
export const squeeze = define(
  "labeled.squeeze",
  <D extends string, const W extends Squeezed<D> = never>(
    x: LabeledLike<D>,
    which?: W,
  ): LabeledVariable<Without<D, SqueezedNames<W>>> => {
    const { values, dims } = asLabeled(x);
    const { dim, axis } = isRecord(which)
      ? readOptions<{ dim?: unknown; axis?: unknown }>(which, { dim: unchecked, axis: unchecked })
      : { dim: which, axis: undefined };
    if (dim !== undefined && axis !== undefined) throw new ValueError("takes dim or axis, not both");
    const chosen = dim ?? axis ?? range(dims.length).filter((each) => values.type.shape[each] === 1);
    const positions = [chosen].flat().map((each) => (typeof each === "number" ? each : axisOf(dims, each as string)));
    const axes = normalizeAxes(positions, dims.length);
    const checked = axes.reduce(
      (sofar, each) =>
        requireEqual(sofar, size.of(values, each), 1, `cannot drop "${dims[each]}", which has the size {0}`),
      values,
    );
    return labeledResult(
      prim.squeeze(checked, axes),
      dims.filter((_, each) => !axes.includes(each)),
    );
  },
);

/** New names, each of size 1, or a record of their sizes. */
export type NewDims = Dims<string> | Readonly<Record<string, SizeArgument>>;
export type NewNames<N> = N extends string | readonly unknown[] ? Listed<N> : keyof N & string;

/** Adds dimensions, along which the tensor is repeated. They come first, or at the positions `axis` of the result. */
export const expandDims = define(
  "labeled.expandDims",
  <D extends string, const N extends NewDims>(
    x: LabeledLike<D>,
    added: N,
    options?: { readonly axis?: Positions },
  ): LabeledVariable<D | NewNames<N>> => {
    const input: LabeledVariable = asLabeled(x);
    const pairs = isRecord(added)
      ? Object.entries(added as Record<string, SizeArgument>)
      : readDims(added as Dims<string>).map((dim) => [dim, 1] as const);
    const rank = readDims([...input.dims, ...pairs.map(([dim]) => dim)]).length;
    const axes = normalizeAxes(readOptions(options, { axis: unchecked }).axis ?? range(pairs.length), rank);
    if (axes.length !== pairs.length)
      throw new ShapeError(`got ${axes.length} positions for ${pairs.length} new dimensions`);
    const old = [...input.dims];
    const dims = range(rank).map((axis) => pairs[axes.indexOf(axis)]?.[0] ?? (old.shift() as string));
    const sizes = dims.map((dim, axis) =>
      axes.includes(axis) ? asSize(pairs[axes.indexOf(axis)][1], `the size of "${dim}"`) : sizeOf(input, dim),
    );
    return labeledResult(prim.broadcast(arranged(input, dims), sizes), dims);
  },
);

/** The plain tensor, with its axes in the order of `dims`, or in the order that they have. */
export const toTensor = define(
  "labeled.toTensor",
  <D extends string>(x: LabeledLike<D>, options?: { readonly dims?: readonly NoInfer<D>[] }): Variable => {
    const input = asLabeled(x);
    const order = readDims(readOptions(options, { dims: unchecked }).dims ?? input.dims);
    return prim.dimshuffle(input.values, permutation(input.dims, order));
  },
);
