import { literal, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { flag } from "../../attributes.ts";
import { demandRank, itemOf, merged, positionsAlong, scalarOf, stack, take, truePositions } from "../../helpers.ts";
import { type Operators, operator } from "../../operator.ts";
import { argsortDescending } from "../tensor/reductions.ts";

const { add, and, div, maximum, minimum, mul, sub } = prim;

/** The low edges of the boxes along both axes, then the high edges. */
function edgesOf(boxes: Variable, isCentred: boolean): Variable[] {
  const near = prim.window(boxes, 2, 0, 2);
  const far = prim.window(boxes, 2, 2, 2);
  const [low, high] = isCentred
    ? [sub(near, div(far, 2)), add(near, div(far, 2))]
    : [minimum(near, far), maximum(near, far)];
  return [low, high].flatMap((corner) => [0, 1].map((axis) => itemOf(corner, axis, 2)));
}

const areaOf = ([top, left, bottom, right]: readonly Variable[]): Variable =>
  mul(maximum(sub(bottom, top), 0), maximum(sub(right, left), 0));

function overlapOf(a: readonly Variable[], b: readonly Variable[]): Variable {
  const common = areaOf(a.map((edge, i) => (i < 2 ? maximum : minimum)(edge, b[i])));
  return div(common, sub(add(areaOf(a), areaOf(b)), common));
}

/** Visits the boxes of every image and class together, best first. Each that still stands strikes out later ones. */
const nonMaxSuppression = operator([2, 5], { center_point_box: flag() }, ([boxes, scores, ...limits], settings) => {
  for (const operand of [boxes, scores]) demandRank(operand, 3, 3);
  const [most = literal(0, "int64"), overlapLimit = 0, scoreLimit] = limits.map((limit) => limit && scalarOf(limit));
  const order = argsortDescending(scores, 2);
  const edges = edgesOf(boxes, settings.center_point_box).map((edge) =>
    prim.gather(prim.expandDims(edge, [1]), order, 2),
  );
  const shape = size.shapeOf(scores);
  const ranks = positionsAlong(scores, 2);
  const eligible = scoreLimit ? prim.gt(prim.gather(scores, order, 2), scoreLimit) : prim.full(shape, true, "bool");
  const [kept] = prim.loop(
    { steps: shape[2], carries: [eligible], sequences: [prim.iota(shape[2])] },
    ([standing], [rank]) => {
      const current = (x: Variable): Variable => prim.window(x, 2, rank, 1);
      const isTooClose = prim.gt(overlapOf(edges.map(current), edges), overlapLimit);
      return { carries: [and(standing, prim.not(and(and(current(standing), prim.gt(ranks, rank)), isTooClose)))] };
    },
  ).carries;
  const chosen = truePositions(merged(and(kept, prim.le(prim.cumsum(prim.cast(kept, "int64"), 2), most)), 0));
  const columns = [...range(2).map((axis) => prim.broadcast(positionsAlong(scores, axis), shape)), order];
  return stack(
    columns.map((column) => take(merged(column, 0), chosen, 0)),
    1,
  );
});

export const detectionOperators: Operators = { NonMaxSuppression: nonMaxSuppression };
