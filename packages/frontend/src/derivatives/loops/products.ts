import { NEW_AXIS, ownerIf, prim, size, type Variable } from "@tensorloom/ir/internal";
import { total } from "../rules/rule.ts";
import type { StepAnalysis } from "./history.ts";

/** A matrix, as a rearrangement of the axes of `base`. */
interface Factor {
  readonly base: Variable;
  readonly axes: readonly number[];
}

/** A matrix product that each step adds to a gradient. */
export type StepProduct = readonly [Factor, Factor];

function factorOf(matrix: Variable): Factor {
  let base = matrix;
  let axes = [0, 1];
  for (let node = ownerIf(base, "dimshuffle"); node; node = ownerIf(base, "dimshuffle")) {
    const inner = node.op.params.axes;
    [base, axes] = [node.inputs[0], axes.map((axis) => (axis === NEW_AXIS ? axis : inner[axis]))];
  }
  return { base, axes };
}

/** Sums of more terms than this are left whole. It also bounds the walk over terms that are shared. */
const TERMS_FOLLOWED = 64;

/** Splits what a step adds to a gradient into matrix products whose factors can be stacked, and the rest. */
export function splitProducts(
  increment: Variable,
  step: StepAnalysis,
): { products: StepProduct[]; rest: Variable | undefined } {
  const products: StepProduct[] = [];
  const rest: Variable[] = [];
  const terms = [increment];
  for (const term of terms) {
    const sum = ownerIf(term, "add");
    const factors = term.ndim === 2 ? ownerIf(term, "matmul")?.inputs.map(factorOf) : undefined;
    if (sum && terms.length < TERMS_FOLLOWED) terms.push(...sum.inputs);
    else if (factors?.every(({ base }) => step.varies(base) && step.isStackable(base)))
      products.push([factors[0], factors[1]]);
    else rest.push(term);
  }
  return { products, rest: products.length ? total(rest) : increment };
}

/** The sum of a product over all steps as one larger product, given the stacked values of each factor's base. */
export function productOverSteps([left, right]: StepProduct, stackOf: (base: Variable) => Variable): Variable {
  const rowsOf = (base: Variable, axes: readonly number[]): Variable => {
    const stack = prim.dimshuffle(stackOf(base), [0, ...axes.map((axis) => (axis === NEW_AXIS ? axis : axis + 1))]);
    const [steps, inner, outer] = size.shapeOf(stack);
    return prim.reshape(stack, [size.mul(steps, inner), outer]);
  };
  return prim.matmul(prim.matrixTranspose(rowsOf(left.base, left.axes.toReversed())), rowsOf(right.base, right.axes));
}
