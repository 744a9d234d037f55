import {
  type DType,
  type Eventually,
  formatShape,
  GraphError,
  prim,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { type EvalOptions, evaluateAny, type InputValues } from "../compile/evaluate.ts";
import { requireEqual, requireRank } from "../core/checks.ts";
import { Composite, type CompositeKind, type Json, traceMethods } from "../core/composite.ts";
import { asVariable, type SizeArgument, type TensorLike } from "../core/operands.ts";
import { publicSizes } from "../core/shapes.ts";
import type { Index } from "../tensor/indexing/indices.ts";
import type { ReduceOptions } from "../tensor/reductions/reducing.ts";
import type { SparseArray } from "../values/sparse-array.ts";
import { SPARSE } from "../values/sparse-kind.ts";
import { majorFirst, type SparseFormat } from "../values/sparse-storage.ts";
import { add, div, multiply, neg, sub } from "./arithmetic.ts";
import { toCsc, toCsr, toDense, transpose } from "./conversions.ts";
import { cast } from "./elementwise.ts";
import { type Entries, lengthOf, tally } from "./entries.ts";
import { at, type Selection } from "./indexing.ts";
import { asSparse, isSparse, refilled, type SparseLike, storedEntries } from "./operands.ts";
import { dot } from "./products.ts";
import { diagonal, mean, sum } from "./reductions.ts";

const MISCOUNTED = "got {0} values for {1} stored entries";

/** The same vector with its length left open, so that what is built on it also fits a longer one. */
function viewOf(part: Variable): Variable {
  const [length] = part.type.shape;
  return length === null ? prim.identity(part) : prim.reshape(part, [prim.identity(prim.sizeVariable(length))]);
}

/** A symbolic sparse matrix. */
export class SparseVariable extends Composite<SparseArray> {
  readonly kind: CompositeKind<SparseArray> = SPARSE;
  readonly format: SparseFormat;
  readonly parts: readonly Variable[];
  /**
   * The values, rows and columns again, for functions to which a stored zero and a missing entry are the same. Others
   * read `parts`. `regularGrad` replaces these.
   * @internal
   */
  readonly views: readonly Variable[];
  /**
   * What `views` hold, checked.
   * @internal
   */
  readonly entries: Entries;
  /**
   * One object for matrices that were built to have their entries in the same places and order.
   * @internal
   */
  readonly pattern: object;

  constructor(format: SparseFormat, parts: readonly Variable[], pattern: object = {}) {
    super();
    this.format = format;
    this.parts = parts;
    this.pattern = pattern;
    const { data, row, col, shape } = storedEntries(this);
    const [values, i, j] = [data, row, col].map(viewOf);
    this.views = [values, i, j];
    // An update or a given may replace the values alone.
    this.entries = { data: requireEqual(values, lengthOf(values), lengthOf(i), MISCOUNTED), row: i, col: j, shape };
    matricesByPart.set(data, this).set(row, this).set(col, this);
  }

  get traits(): Json {
    return { format: this.format, shape: this.parts[3].type.shape.slice(1) };
  }

  get dtype(): DType {
    return this.data.type.dtype;
  }

  /** The rows and the columns: a number where it is known, and else an int64 scalar. */
  get shape(): SizeArgument[] {
    return publicSizes(this.entries.shape);
  }

  /** The number of stored entries, zeros and duplicates included. */
  get nnz(): SizeArgument {
    return publicSizes([lengthOf(this.data)])[0];
  }

  /** The stored values. */
  get data(): Variable {
    return this.parts[0];
  }

  /** The column of each stored value in CSR, and its row in CSC. */
  get indices(): Variable {
    return prim.identity(this.parts[this.format === "csr" ? 2 : 1]);
  }

  /** Where each row starts in CSR, and each column in CSC, followed by `nnz`. */
  get indptr(): Variable {
    const [major] = majorFirst(this.format, this.parts.slice(1));
    const [groups] = majorFirst(this.format, this.entries.shape);
    return prim.cumsum(tally(prim.add(major, 1), size.add(groups, 1)), 0);
  }

  get T(): SparseVariable {
    return this.transpose();
  }

  /** The same pattern with other stored values. */
  withData(data: TensorLike): SparseVariable {
    const stored = storedEntries(this);
    const values = requireRank(asVariable(data), 1, 1, "data");
    return refilled(this, requireEqual(values, lengthOf(values), lengthOf(stored.row), MISCOUNTED), stored);
  }

  partsFor(value: unknown): readonly Variable[] {
    if (!isSparse(value)) throw new GraphError(`${this} cannot be given ${value}, which is not sparse`);
    const matrix = asSparse(value);
    return (matrix.format === this.format ? matrix : this.format === "csr" ? toCsr(matrix) : toCsc(matrix)).parts;
  }

  /** Its value, given a value for each input that it needs. */
  eval<Async extends boolean = false>(
    values?: InputValues,
    options?: EvalOptions<Async>,
  ): Eventually<SparseArray, Async> {
    return evaluateAny(this, values, options) as Eventually<SparseArray, Async>;
  }

  add(other: SparseLike): SparseVariable;
  add(other: TensorLike): Variable;
  add(other: SparseLike | TensorLike): SparseVariable | Variable {
    return add(this, other);
  }

  sub(other: SparseLike): SparseVariable;
  sub(other: TensorLike): Variable;
  sub(other: SparseLike | TensorLike): SparseVariable | Variable {
    return sub(this, other);
  }

  dot(other: SparseLike): SparseVariable;
  dot(other: TensorLike): Variable;
  dot(other: SparseLike | TensorLike): SparseVariable | Variable {
    return dot(this, other);
  }

  mul(other: SparseLike | TensorLike): SparseVariable {
    return multiply(this, other);
  }

  multiply(other: SparseLike | TensorLike): SparseVariable {
    return multiply(this, other);
  }

  div(other: TensorLike): SparseVariable {
    return div(this, other);
  }

  neg(): SparseVariable {
    return neg(this);
  }

  astype(dtype: DType): SparseVariable {
    return cast(this, dtype);
  }

  transpose(): SparseVariable {
    return transpose(this);
  }

  toCsr(): SparseVariable {
    return toCsr(this);
  }

  toCsc(): SparseVariable {
    return toCsc(this);
  }

  toDense(): Variable {
    return toDense(this);
  }

  sum(options?: ReduceOptions): Variable {
    return sum(this, options);
  }

  mean(options?: ReduceOptions): Variable {
    return mean(this, options);
  }

  diagonal(options?: { readonly k?: number }): Variable {
    return diagonal(this, options);
  }

  at<R extends Index, C extends Index = ":">(rows: R, columns?: C, ...extra: never[]): Selection<R, C> {
    return at(this, rows, columns, ...extra);
  }

  override toString(): string {
    return `${this.name ?? "<unnamed>"}: ${this.format} ${this.dtype}${formatShape(this.entries.shape)}`;
  }

  static {
    traceMethods(SparseVariable.prototype);
  }
}

/** The matrix whose stored values, rows or columns a variable holds. */
export const matricesByPart = new WeakMap<Variable, SparseVariable>();
