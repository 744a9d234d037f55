// The vectors of equal eigenvalues or singular values are one basis among many, and have no derivative. Whatever
// depends on such a loose vector gets NaN, because any finite stand-in is wrong for some cost.
import { matrices, prim, size, type Variable } from "@tensorloom/ir/internal";
import type { Derivatives, NodeView, PullbackRule, Sweeps } from "./rule.ts";

const { and, any, le, or } = prim;
const { asColumn, asRow } = matrices;

/** For each output that holds vectors, a mask that broadcasts over the loose ones. */
type Looseness = (node: NodeView<unknown>) => Derivatives;

/** Differences up to this are rounding. */
function resolution(values: Variable): Variable {
  return prim.mul(
    matrices.greatestMagnitude(values, [values.ndim - 1]),
    values.type.dtype === "float32" ? 2 ** -19 : 2 ** -48,
  );
}

function isRepeated(values: Variable): Variable {
  const gaps = prim.abs(prim.sub(asRow(values), asColumn(values)));
  return any(and(le(gaps, asRow(resolution(values))), prim.not(matrices.onDiagonal(gaps))), [values.ndim]);
}

export const looseEigenvectors: Looseness = ({ outputs: [values] }) => [undefined, asRow(isRepeated(values))];

/** On the longer side of a matrix, the vector of a value of 0 is as free as those that complete the basis. */
export const looseSingularVectors: Looseness = ({ outputs: [u, s, vh] }) => {
  const axis = s.ndim - 1;
  const count = size.of(s, -1);
  const repeated = isRepeated(s);
  const vanishes = le(s, resolution(s));
  const among = (vectors: size.Extent, length: size.Extent): Variable => {
    const free = and(vanishes, prim.lt(prim.sizeVariable(count), prim.sizeVariable(length)));
    return prim.pad(or(repeated, free), axis, 0, size.sub(vectors, count), prim.expandDims(any(free, [axis]), [axis]));
  };
  return [asRow(among(size.of(u, -1), size.of(u, -2))), undefined, asColumn(among(size.of(vh, -2), size.of(vh, -1)))];
};

/** A product and not a selection, so that higher derivatives are NaN too. */
function spoiled(x: Variable, mask: Variable): Variable {
  return prim.mul(x, prim.where(mask, NaN, prim.full([], 1, x.type.dtype)));
}

/** The rule of a decomposition of one matrix, from one that takes loose vectors to stay still. */
export function withLooseVectors<P>(sweeps: Sweeps, still: PullbackRule<P>, looseness: Looseness): PullbackRule<P> {
  return {
    vjp: (node, cotangents, wanted) => [
      () =>
        looseness(node).reduce((result, loose, i) => {
          const g = cotangents[i];
          if (!result || !loose || !g) return result;
          return spoiled(result, matrices.perMatrix(any(and(loose, prim.ne(g, 0)), matrices.matrixAxes(g))));
        }, still.vjp(node, cotangents, wanted)[0]?.()),
    ],
    jvp(node, tangents) {
      const moved = sweeps.pushThroughTranspose(node, still, tangents);
      return looseness(node).map((loose, i) => (loose && moved[i] ? spoiled(moved[i], loose) : moved[i]));
    },
  };
}
