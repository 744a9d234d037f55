import type { DType } from "../arrays/dtype.ts";
import { GraphError } from "../base/errors.ts";
import { apply } from "../graph/apply.ts";
import type { NoParams, OpDef, Operand, OpTraits, Requirements } from "../graph/op.ts";
import { broadcastShapes } from "../graph/shape-rules.ts";
import type { Size } from "../graph/size.ts";
import { literal } from "../graph/type.ts";
import { commonDType } from "../graph/type-rules.ts";
import { isVariable, type Variable } from "../graph/variable.ts";

/** A variable, or a number that takes the dtype of the variables beside it. */
export type Term = Variable | number | bigint;

/** The shape rule of every elementwise op. */
export function broadcasting(inputs: readonly Operand[], _params: unknown, must: Requirements): (readonly Size[])[] {
  return [
    broadcastShapes(
      inputs.map((input) => input.shape),
      must,
    ),
  ];
}

export interface ScalarTraits extends OpTraits {
  /** The result's dtype, where it is not the operands'. */
  readonly result?: (dtype: DType) => DType;
  readonly monotonic?: "increasing" | "decreasing";
  /** The function as an expression over simpler ops. An op that has none is a primitive. */
  readonly expression?: (...inputs: Variable[]) => Variable;
}

/**
 * The record of a scalar function, applied elementwise to operands of one dtype among `dtypes`.
 * @__NO_SIDE_EFFECTS__
 */
export function scalarOp(
  name: string,
  arity: number,
  dtypes: readonly DType[],
  { result = (dtype) => dtype, expression, ...traits }: ScalarTraits = {},
): OpDef<NoParams> {
  return {
    name,
    arity,
    params: {},
    elementwise: true,
    ...traits,
    types: (inputs) => [result(commonDType(inputs, dtypes))],
    shapes: broadcasting,
    decompose: expression && ((inputs) => [expression(...inputs)]),
  };
}

/** The terms as variables of one dtype. At least one must be a variable already. */
export function resolveTerms(terms: readonly Term[]): Variable[] {
  const typed = terms.find(isVariable);
  if (!typed) throw new GraphError("at least one operand must be a variable");
  return terms.map((term) => (isVariable(term) ? term : literal(term, typed.type.dtype)));
}

export type Unary = (x: Variable) => Variable;
export type Binary = (a: Term, b: Term) => Variable;
export type Ternary = (a: Term, b: Term, c: Term) => Variable;

/**
 * A function that applies a scalar op.
 * @__NO_SIDE_EFFECTS__
 */
export function builder(def: OpDef<NoParams>): (...terms: Term[]) => Variable {
  return (...terms) => apply(def, resolveTerms(terms.slice(0, def.arity as number)), {});
}
