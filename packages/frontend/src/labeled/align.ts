import {
  constantOf,
  DTypeError,
  describeValue,
  type Extent,
  isVariable,
  type NDArray,
  prim,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireEqual } from "../core/checks.ts";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { LabeledArray } from "../values/labeled-array.ts";
import { LabeledVariable } from "./variable.ts";

/** A symbolic labeled tensor, or a value that is copied into a constant. */
export type LabeledLike<D extends string = string> = LabeledVariable<D> | LabeledArray<D>;

/** A labeled tensor, or a scalar, which needs no names. */
export type LabeledOperand<D extends string = string> = LabeledLike<D> | Variable | NDArray | number | bigint | boolean;

export function isLabeled(x: unknown): x is LabeledLike {
  return x instanceof LabeledVariable || x instanceof LabeledArray;
}

export function asLabeled<D extends string>(x: LabeledOperand<D>): LabeledVariable<D> {
  if (x instanceof LabeledVariable) return x;
  if (x instanceof LabeledArray) return new LabeledVariable(constantOf(x.values.copy()), x.dims);
  const plain = asVariable(x as TensorLike);
  if (plain.ndim === 0) return new LabeledVariable<D>(plain, []);
  throw new DTypeError(`the axes of ${isVariable(x) ? x : describeValue(x)} have no names; see labeled.fromTensor`);
}

/** A result. It never shares its variable with an operand, so that replacing one leaves the other alone. */
export function labeledResult<D extends string>(values: Variable, dims: readonly string[]): LabeledVariable<D> {
  return new LabeledVariable(prim.identity(values), dims as readonly D[]);
}

/** The axes in this order, with one of size 1 for each name that `x` lacks. */
export function arranged(x: LabeledVariable, order: readonly string[]): Variable {
  return prim.dimshuffle(
    x.values,
    order.map((dim) => x.dims.indexOf(dim)),
  );
}

export interface Alignment {
  /** All the names, in order of first appearance. */
  readonly dims: string[];
  readonly sizes: ReadonlyMap<string, Extent>;
  /** The operands, tied to the checks on their sizes. */
  readonly checked: LabeledVariable[];
}

/** Matches dimensions by name. Except along `free`, their sizes must be equal: a size of 1 does not stretch. */
export function align(operands: readonly LabeledVariable[], free?: string): Alignment {
  const sizes = new Map<string, Extent>();
  const checked = operands.map(({ values, dims }) => {
    const fitted = dims.reduce((sofar, dim, axis) => {
      const own = size.of(values, axis);
      const known = sizes.get(dim) ?? own;
      sizes.set(dim, typeof own === "number" ? own : known);
      return dim === free ? sofar : requireEqual(sofar, known, own, `the dimension "${dim}" has the sizes {0} and {1}`);
    }, values);
    return new LabeledVariable(fitted, dims);
  });
  return { dims: [...sizes.keys()], sizes, checked };
}
