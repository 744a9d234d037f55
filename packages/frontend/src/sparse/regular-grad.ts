import { GradientError, postorder, prim, rebuild, size, TensorType, toposort, Variable } from "@tensorloom/ir";
import { define } from "../core/lift.ts";
import { asVariable } from "../core/operands.ts";
import { flat } from "../core/shapes.ts";
import { type GradOptions, grad } from "../derivatives/grad.ts";
import { densified, everyElement, flatPositions } from "./entries.ts";
import { asSparse, storedEntries } from "./operands.ts";
import { matricesByPart, type SparseVariable } from "./variable.ts";

/** Storing every element of `x` must not change the cost, as it would if that reads the pattern of a result. */
function refuseStoredReads(cost: Variable, x: SparseVariable): void {
  const known = new Map<Variable, boolean>([
    [x.entries.row, true],
    [x.entries.col, true],
  ]);
  const followsPattern = (part: Variable): boolean => {
    for (const variable of postorder([part], (each) => (known.has(each) ? [] : (each.owner?.inputs ?? [])))) {
      if (!known.has(variable)) known.set(variable, variable.owner?.inputs.some((input) => known.get(input)) ?? false);
    }
    return known.get(part) as boolean;
  };
  for (const node of toposort([cost])) {
    for (const matrix of node.inputs.map((input) => matricesByPart.get(input))) {
      if (!matrix || matrix.views.includes(node.outputs[0]) || !matrix.parts.slice(1, 3).some(followsPattern)) continue;
      throw new GradientError(
        `the cost reads the stored entries of a matrix that is computed from ${x}, so it has only a structured gradient; use grad`,
      );
    }
  }
}

/** The gradient in every element of a sparse matrix, stored or not. It is dense, and costs rows times columns. */
export const regularGrad = define(
  "sparse.regularGrad",
  (cost: Variable, wrt: SparseVariable, options?: GradOptions): Variable => {
    const [value, x] = [asVariable(cost), asSparse(wrt)];
    const stored = storedEntries(x);
    // Reports a cost or a matrix that has no gradient, in the user's terms.
    grad(value, x.data, options);
    refuseStoredReads(value, x);

    const elements = new Variable(new TensorType(x.dtype, x.parts[3].type.shape.slice(1)));
    const all = everyElement(elements, x.format);
    const [filled] = rebuild(
      [value],
      [all.data, all.row, all.col].map((part, i) => [x.views[i], part]),
    );
    const [regular, structured] = grad(filled, [elements, x.data], { disconnected: "zero" });
    // Duplicates each have the gradient of their place, so they are not added up.
    const blank = prim.full([size.product(stored.shape)], 0, x.dtype);
    const spread = prim.scatter(blank, flatPositions(stored), structured, 0, "set");
    const total = prim.reshape(prim.add(flat(regular), spread), stored.shape);
    return rebuild([total], [[elements, densified(stored)]])[0];
  },
);
