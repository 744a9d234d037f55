import { GradientError, postorder, prim, rebuild, size, TensorType, toposort, Variable } from "@tensorloom/ir/internal";
import { define } from "../core/lift.ts";
import { asVariable } from "../core/operands.ts";
import { flat } from "../core/shapes.ts";
import { type GradOptions, grad } from "../derivatives/grad.ts";
import { generalSums } from "./arithmetic.ts";
import { densified, everyElement, flatPositions } from "./entries.ts";
import { asSparse, storedEntries } from "./operands.ts";
import { matricesByPart, type SparseVariable } from "./variable.ts";

/** A test of whether a matrix's pattern is computed from that of `x`. */
function followersOf(x: SparseVariable): (matrix: SparseVariable) => boolean {
  const known = new Map(x.views.slice(1).map((positions) => [positions, true]));
  const follows = (part: Variable): boolean => {
    for (const variable of postorder([part], (each) => (known.has(each) ? [] : (each.owner?.inputs ?? [])))) {
      if (!known.has(variable)) known.set(variable, variable.owner?.inputs.some((input) => known.get(input)) ?? false);
    }
    return known.get(part) as boolean;
  };
  return (matrix) => matrix.parts.slice(1, 3).some(follows);
}

/** The cost in a form that stays the same if `x` stores more. There is none if it reads the pattern of a result. */
function patternFree(cost: Variable, x: SparseVariable): Variable {
  const follows = followersOf(x);
  const followers = new Set<SparseVariable>();
  for (const node of toposort([cost])) {
    for (const matrix of node.inputs.map((input) => matricesByPart.get(input))) {
      if (!matrix || !follows(matrix)) continue;
      if (!matrix.views.includes(node.outputs[0])) {
        throw new GradientError(
          `the cost reads the stored entries of a matrix that is computed from ${x}, so it has only a structured gradient; use grad`,
        );
      }
      followers.add(matrix);
    }
  }
  // The latest go first, since a replacement renews every node after it.
  return [...followers]
    .sort((a, b) => b.data.id - a.data.id)
    .reduce((sofar, matrix) => {
      const general = generalSums.get(matrix)?.();
      return general
        ? rebuild(
            [sofar],
            matrix.views.map((view, i) => [view, general.parts[i]]),
          )[0]
        : sofar;
    }, cost);
}

/** The gradient in every element of a sparse matrix, stored or not. It is dense, and costs rows times columns. */
export const regularGrad = define(
  "sparse.regularGrad",
  (cost: Variable, wrt: SparseVariable, options?: GradOptions): Variable => {
    const value = asVariable(cost);
    const x = asSparse(wrt);
    const stored = storedEntries(x);
    // Reports a cost or a matrix that has no gradient, in the user's terms.
    grad(value, x.data, options);

    const elements = new Variable(new TensorType(x.dtype, x.parts[3].type.shape.slice(1)));
    const all = everyElement(elements, x.format);
    const [filled] = rebuild(
      [patternFree(value, x)],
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
