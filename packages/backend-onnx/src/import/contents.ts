// Models compute shapes with ordinary operators on short integer vectors. Following those element by element
// keeps each size a number, or an expression in the sizes of inputs, instead of data that only a run can tell.
import {
  type Apply,
  DTYPE_GROUPS,
  type Extent,
  elementCount,
  evaluateOnSizes,
  isConstant,
  OPS,
  type OpDef,
  type OpName,
  type ParamsOf,
  range,
  type Shape,
  size,
  sliceRange,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import { saturated } from "./attributes.ts";

/** Enough for the pads of a tensor of the greatest rank. */
export const LONGEST_VECTOR = 64;

/** `undefined` is an element that cannot be followed. Booleans are 0 and 1. */
export type Entry = Extent | undefined;
type Entries = readonly Entry[];
type Follow<P> = (inputs: readonly Entries[], params: P, length: number, node: Apply) => Entries | undefined;

const isExact = (entry: Entry): boolean =>
  entry !== undefined && (typeof entry !== "number" || Math.abs(entry) < Number.MAX_SAFE_INTEGER);
const isAxis = (entry: Entry): boolean => typeof entry === "object" && entry.term.kind === "dim";

function combine(compute: (a: Extent, b: Extent) => Entry): (a: Entry, b: Entry) => Entry {
  return (a, b) => {
    const result = isExact(a) && isExact(b) ? compute(a as Extent, b as Extent) : undefined;
    return isExact(result) ? result : undefined;
  };
}

function elementwise(compute: (a: Entry, b: Entry, c: Entry) => Entry): Follow<unknown> {
  const at = (entries: Entries | undefined, i: number): Entry => entries?.[entries.length === 1 ? 0 : i];
  return ([a, b, c], _, length) => range(length).map((i) => compute(at(a, i), at(b, i), at(c, i)));
}

const evaluated = (def: OpDef, ...entries: Entries): Entry =>
  evaluateOnSizes(
    def,
    entries.map((entry) => (isExact(entry) ? (entry as Extent) : null)),
  ) ?? undefined;

/** An op that sizes are computed with, on each element. */
function scalarwise(...args: Parameters<Follow<unknown>>): Entries | undefined {
  const [inputs, , , { op }] = args;
  return elementwise((...entries) => evaluated(op.def, ...entries.slice(0, inputs.length)))(...args);
}

const same: Follow<unknown> = ([x]) => x;
const picks = (x: Entries, start: Entry, length: number, step: number): Entries | undefined =>
  typeof start === "number" ? range(length).map((i) => x[start + i * step]) : undefined;

const FOLLOWERS: { readonly [N in OpName]?: Follow<ParamsOf<N>> } = {
  reshape: same,
  dimshuffle: same,
  assertShape: same,
  broadcast: elementwise((x) => x),
  concat: (parts) => parts.flat(),
  iota: (_, __, length) => range(length),
  dim: (_, { axis }, __, node) => [size.of(node.inputs[0], axis)],
  window: ([x, [start]], { step }, length) => picks(x, start, length, step),
  slice: ([x], params, length) => picks(x, sliceRange(x.length, params)[0], length, params.step),
  gather: ([x, indices]) => indices.map((index) => (typeof index === "number" ? x.at(index) : undefined)),
  prod: ([x]) => [x.reduce(combine(size.mul), 1)],
  sum: ([x]) => [x.reduce(combine(size.add), 0)],
  gt: elementwise((a, b) => evaluated(OPS.lt, b, a)),
  ge: elementwise((a, b) => evaluated(OPS.le, b, a)),
  not: ([x], _, __, { outputs }) =>
    x.map((entry) => combine(size.sub)(outputs[0].type.dtype === "bool" ? 1 : -1, entry)),
  // A bound that was saturated may be chosen, though not computed with.
  where: elementwise((condition, a, b) => (typeof condition === "number" ? (condition ? a : b) : undefined)),
  cast: ([x], { dtype }) =>
    dtype === "bool" ? x.map((entry) => (typeof entry === "number" ? +!!entry : undefined)) : x,
};

/** Ops whose result the operands' elements do not decide. */
const READS_ONLY_SHAPES = ["dim", "iota"];

function isShort({ type: { dtype, shape } }: Variable): boolean {
  const isVector = shape.filter((length) => length !== 1).length <= 1 && !shape.includes(null);
  return isVector && elementCount(shape as Shape) <= LONGEST_VECTOR && DTYPE_GROUPS.bits.includes(dtype);
}

/** An int64 can hold any entry, and an int32 is trusted with an axis, as the model's author did. */
function fits(entry: Entry, { type: { dtype } }: Variable): boolean {
  if (dtype === "int64" || dtype === "bool") return true;
  return dtype === "int32" && (typeof entry === "number" ? Math.abs(entry) < 2 ** 31 : isAxis(entry));
}

/** Remembers what is known of the elements of short integer and bool vectors. */
export class Contents {
  readonly #entries = new Map<Variable, Entries | undefined>();

  of(variable: Variable): Entries | undefined {
    if (!isShort(variable)) return undefined;
    const settled = { has: (other: Variable) => this.#entries.has(other) || !isShort(other) };
    for (const node of toposort([variable], settled)) {
      for (const output of node.outputs) this.#entries.set(output, this.#follow(node));
    }
    return this.#recall(variable);
  }

  #recall(variable: Variable): Entries | undefined {
    if (!isShort(variable)) return undefined;
    if (isConstant(variable)) return Array.from<number | bigint, number>(variable.value.data, saturated);
    return this.#entries.get(variable) ?? range(elementCount(variable.type.shape as Shape)).map(() => undefined);
  }

  #follow(node: Apply): Entries | undefined {
    const { op, outputs } = node;
    const follow = (FOLLOWERS[op.name as OpName] ?? (op.def.elementwise ? scalarwise : undefined)) as
      | Follow<unknown>
      | undefined;
    const inputs = node.inputs.map((input) => this.#recall(input));
    if (!follow || (inputs.includes(undefined) && !READS_ONLY_SHAPES.includes(op.name))) return undefined;
    // Along an axis of size 1 of a longer vector, positions no longer match elements.
    const { axis, axes } = op.params as { axis?: number; axes?: readonly number[] };
    const worked = ["sum", "prod"].includes(op.name) ? axes : axis === undefined ? undefined : [axis];
    const crosses = ({ type }: Variable): boolean => type.shape.some((own, i) => own !== 1 && !worked?.includes(i));
    if (worked && op.name !== "dim" && node.inputs.some(crosses)) return undefined;
    const entries = follow(inputs as Entries[], op.params, elementCount(outputs[0].type.shape as Shape), node);
    return entries?.map((entry) => (fits(entry, outputs[0]) ? entry : undefined));
  }
}
