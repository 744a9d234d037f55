import { IndexError, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireEqual } from "../core/checks.ts";
import { define } from "../core/lift.ts";
import type { TensorLike } from "../core/operands.ts";
import { at } from "../tensor/indexing/indexing.ts";
import { type Index, parseIndex, type Slice, truePositions } from "../tensor/indexing/indices.ts";
import { axisOf, byDimension, type DimsOf, type KeyedBy, type Without } from "../values/dims.ts";
import { align, arranged, asLabeled, isLabeled, type LabeledLike, labeledResult } from "./align.ts";
import { LabeledVariable } from "./variable.ts";

/** For each dimension an integer, a slice, a list, a mask, or labeled integers. */
export type Indexers = Readonly<Record<string, TensorLike | Slice | string | LabeledLike>>;

type Dropped<I> = { [K in keyof I]: I[K] extends number | bigint | LabeledLike ? K : never }[keyof I] & string;

/** The names after `isel`. One that a plain variable indexes is listed, since its rank is not in its type. */
export type Selected<D extends string, I> = Without<D, Dropped<I>> | DimsOf<I[keyof I]>;

/** An indexer that needs no alignment, or else labeled positions. */
function readIndexer(given: Indexers[string], dim: string, x: LabeledVariable): Index | LabeledVariable {
  const labeled = isLabeled(given) ? asLabeled(given) : undefined;
  const index = labeled?.values ?? (given as Index);
  const parsed = parseIndex(index);
  if (parsed.kind === "integer" || parsed.kind === "slice") return index;
  if (!("value" in parsed)) throw new IndexError(`"${dim}" takes an integer, a slice, a list or a mask`);
  const { kind, value } = parsed;
  const dims = labeled?.dims ?? [dim];
  if (value.ndim !== dims.length)
    throw new IndexError(`the index for "${dim}" is ${value.type}, so its axes need names`);
  if (kind === "array") return new LabeledVariable(value, dims);
  if (dims.length !== 1 || dims[0] !== dim) throw new IndexError(`a mask for "${dim}" must have just that dimension`);
  const own = size.of(value, 0);
  const wanted = size.of(x.values, axisOf(x.dims, dim));
  const message = `a mask of {0} elements does not fit "${dim}", of size {1}`;
  return new LabeledVariable(requireEqual(truePositions(value), own, wanted, message, "index"), dims);
}

/** Picks elements with labeled positions, which are aligned with one another and with the dimensions that they name. */
function picked(
  values: Variable,
  dims: readonly string[],
  lists: ReadonlyMap<string, LabeledVariable>,
): LabeledVariable {
  const named = [...lists.values()].flatMap((list) => list.dims);
  const indexed = dims.filter((dim) => lists.has(dim) || named.includes(dim));
  const untouched = dims.filter((dim) => !indexed.includes(dim));
  const whole = (dim: string): LabeledVariable =>
    new LabeledVariable(prim.iota(size.of(values, dims.indexOf(dim))), [dim]);
  const common = align(indexed.map((dim) => lists.get(dim) ?? whole(dim)));
  const source = arranged(new LabeledVariable(values, dims), [...indexed, ...untouched]);
  const result = at(source, ...common.checked.map((list) => arranged(list, common.dims)));
  const order = [...new Set(dims.flatMap((dim) => lists.get(dim)?.dims ?? [dim]))];
  return labeledResult(arranged(new LabeledVariable(result, [...common.dims, ...untouched]), order), order);
}

/** Indexes by position along named dimensions. Lists act on their own dimensions; labeled ones are aligned by name. */
export const isel = define(
  "labeled.isel",
  <D extends string, const I extends Indexers>(
    x: LabeledLike<D>,
    indexers: KeyedBy<I, D>,
  ): LabeledVariable<Selected<D, I>> => {
    const input: LabeledVariable = asLabeled(x);
    const subscript = input.dims.map((): Index => ":");
    const lists = new Map<string, LabeledVariable>();
    for (const [dim, given] of byDimension<Indexers[string]>(indexers)) {
      const axis = axisOf(input.dims, dim);
      const index = readIndexer(given, dim, input);
      if (index instanceof LabeledVariable) lists.set(dim, index);
      else subscript[axis] = index;
    }
    const dims = input.dims.filter((_, axis) => parseIndex(subscript[axis]).kind === "slice");
    const values = at(input.values, ...subscript);
    return (lists.size ? picked(values, dims, lists) : labeledResult(values, dims)) as LabeledVariable<Selected<D, I>>;
  },
);
