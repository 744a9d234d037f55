import { type DType, type Eventually, GraphError, prim, size, type Variable } from "@tensorloom/ir/internal";
import { type EvalOptions, evaluateAny, type InputValues } from "../compile/evaluate.ts";
import { Composite, type CompositeKind, type Json, traceMethods } from "../core/composite.ts";
import { asVariable, type SizeArgument, type TensorLike } from "../core/operands.ts";
import { publicSizes } from "../core/shapes.ts";
import { formatDims, type KeyedBy, namesFor, permutation, type Without } from "../values/dims.ts";
import { LABELED, type LabeledArray } from "../values/labeled-array.ts";
import { asLabeled, isLabeled, type LabeledLike, type LabeledOperand } from "./align.ts";
import * as elementwise from "./elementwise.ts";
import { type Indexers, isel, type Selected } from "./indexing.ts";
import type { Over, SkipOptions, SpreadOptions } from "./reductions.ts";
import * as reductions from "./reductions.ts";
import type {
  Groups,
  Names,
  NewDims,
  NewNames,
  Renamed,
  Splits,
  Squeezed,
  SqueezedNames,
  Stacked,
  Unstacked,
} from "./reshaping.ts";
import * as reshaping from "./reshaping.ts";

/** A symbolic tensor whose axes have names. `D` is the union of those names. */
export class LabeledVariable<D extends string = string> extends Composite<LabeledArray<D>> {
  readonly kind = LABELED as CompositeKind<LabeledArray<D>>;
  /** The plain tensor, with its axes in the order of `dims`. */
  readonly values: Variable;
  readonly dims: readonly D[];

  constructor(values: Variable, dims: readonly D[]) {
    super();
    this.values = values;
    this.dims = namesFor(dims, values.ndim);
  }

  get parts(): readonly Variable[] {
    return [this.values];
  }

  get traits(): Json {
    return { dims: this.dims };
  }

  get dtype(): DType {
    return this.values.type.dtype;
  }

  /** The size of each dimension by name: a number where it is known, and else an int64 scalar. */
  get sizes(): Record<D, SizeArgument> {
    const sizes = publicSizes(size.shapeOf(this.values));
    return Object.fromEntries(this.dims.map((dim, axis) => [dim, sizes[axis]])) as Record<D, SizeArgument>;
  }

  /** Another plain tensor under the same names. */
  withData(data: TensorLike): LabeledVariable<D> {
    return new LabeledVariable(asVariable(data), this.dims);
  }

  partsFor(value: unknown): readonly Variable[] {
    if (!isLabeled(value) && this.dims.length) {
      throw new GraphError(`${this} cannot be given ${value}, whose axes have no names; see labeled.fromTensor`);
    }
    if (!isLabeled(value)) return [asVariable(value as TensorLike, this.dtype)];
    const { values, dims } = asLabeled(value);
    return [prim.dimshuffle(values, permutation(dims, this.dims))];
  }

  override asScalar(): Variable {
    return this.dims.length ? super.asScalar() : this.values;
  }

  /** Its value, given a value for each input that it needs. */
  eval<Async extends boolean = false>(
    values?: InputValues,
    options?: EvalOptions<Async>,
  ): Eventually<LabeledArray<D>, Async> {
    return evaluateAny(this, values, options) as Eventually<LabeledArray<D>, Async>;
  }

  add<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.add<D, B>(this, other);
  }

  sub<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.sub<D, B>(this, other);
  }

  mul<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.mul<D, B>(this, other);
  }

  div<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.div<D, B>(this, other);
  }

  pow<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.pow<D, B>(this, other);
  }

  eq<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.eq<D, B>(this, other);
  }

  ne<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.ne<D, B>(this, other);
  }

  lt<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.lt<D, B>(this, other);
  }

  le<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.le<D, B>(this, other);
  }

  gt<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.gt<D, B>(this, other);
  }

  ge<B extends string = never>(other: LabeledOperand<B>): LabeledVariable<D | B> {
    return elementwise.ge<D, B>(this, other);
  }

  neg(): LabeledVariable<D> {
    return elementwise.neg<D>(this);
  }

  abs(): LabeledVariable<D> {
    return elementwise.abs<D>(this);
  }

  square(): LabeledVariable<D> {
    return elementwise.square<D>(this);
  }

  sqrt(): LabeledVariable<D> {
    return elementwise.sqrt<D>(this);
  }

  exp(): LabeledVariable<D> {
    return elementwise.exp<D>(this);
  }

  log(): LabeledVariable<D> {
    return elementwise.log<D>(this);
  }

  tanh(): LabeledVariable<D> {
    return elementwise.tanh<D>(this);
  }

  astype(dtype: DType): LabeledVariable<D> {
    return elementwise.cast<D>(this, dtype);
  }

  sum<K extends D = D>(over?: Over<K, SkipOptions>): LabeledVariable<Without<D, K>> {
    return reductions.sum<D, K>(this, over);
  }

  prod<K extends D = D>(over?: Over<K, SkipOptions>): LabeledVariable<Without<D, K>> {
    return reductions.prod<D, K>(this, over);
  }

  mean<K extends D = D>(over?: Over<K, SkipOptions>): LabeledVariable<Without<D, K>> {
    return reductions.mean<D, K>(this, over);
  }

  max<K extends D = D>(over?: Over<K, SkipOptions>): LabeledVariable<Without<D, K>> {
    return reductions.max<D, K>(this, over);
  }

  min<K extends D = D>(over?: Over<K, SkipOptions>): LabeledVariable<Without<D, K>> {
    return reductions.min<D, K>(this, over);
  }

  argmax<K extends D = D>(over?: Over<K, SkipOptions>): LabeledVariable<Without<D, K>> {
    return reductions.argmax<D, K>(this, over);
  }

  argmin<K extends D = D>(over?: Over<K, SkipOptions>): LabeledVariable<Without<D, K>> {
    return reductions.argmin<D, K>(this, over);
  }

  std<K extends D = D>(over?: Over<K, SpreadOptions>): LabeledVariable<Without<D, K>> {
    return reductions.std<D, K>(this, over);
  }

  var<K extends D = D>(over?: Over<K, SpreadOptions>): LabeledVariable<Without<D, K>> {
    return reductions.var<D, K>(this, over);
  }

  all<K extends D = D>(over?: Over<K>): LabeledVariable<Without<D, K>> {
    return reductions.all<D, K>(this, over);
  }

  any<K extends D = D>(over?: Over<K>): LabeledVariable<Without<D, K>> {
    return reductions.any<D, K>(this, over);
  }

  cumsum<K extends D>(over?: Over<K>): LabeledVariable<D> {
    return reductions.cumsum<D>(this, over);
  }

  dot<B extends string, K extends D | B = D & B>(
    other: LabeledLike<B>,
    over?: Over<K>,
  ): LabeledVariable<Without<D | B, K>> {
    return reductions.dot<D, B, K>(this, other, over);
  }

  isel<const I extends Indexers>(indexers: KeyedBy<I, D>): LabeledVariable<Selected<D, I>> {
    return isel<D, I>(this, indexers);
  }

  transpose(...order: readonly (D | "...")[]): LabeledVariable<D> {
    return reshaping.transpose<D>(this, ...order);
  }

  rename<const N extends Names>(names: KeyedBy<N, D>): LabeledVariable<Renamed<D, N>> {
    return reshaping.rename<D, N>(this, names);
  }

  stack<const G extends Groups<D>>(groups: G): LabeledVariable<Stacked<D, G>> {
    return reshaping.stack<D, G>(this, groups);
  }

  unstack<const S extends Splits>(splits: KeyedBy<S, D>): LabeledVariable<Unstacked<D, S>> {
    return reshaping.unstack<D, S>(this, splits);
  }

  squeeze<const W extends Squeezed<D> = never>(which?: W): LabeledVariable<Without<D, SqueezedNames<W>>> {
    return reshaping.squeeze<D, W>(this, which);
  }

  expandDims<const N extends NewDims>(
    added: N,
    options?: { readonly axis?: number | readonly number[] },
  ): LabeledVariable<D | NewNames<N>> {
    return reshaping.expandDims<D, N>(this, added, options);
  }

  broadcastLike<B extends string>(other: LabeledLike<B>): LabeledVariable<D | B> {
    return reshaping.broadcastLike<D, B>(this, other);
  }

  toTensor(options?: { readonly dims?: readonly D[] }): Variable {
    return reshaping.toTensor<D>(this, options);
  }

  override toString(): string {
    return `${this.name ?? "<unnamed>"}: ${this.values.type} ${formatDims(this.dims)}`;
  }

  static {
    traceMethods(LabeledVariable.prototype);
  }
}
