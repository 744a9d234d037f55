import { prim, size, type Variable } from "@tensorloom/ir/internal";
import { int, word } from "../../attributes.ts";
import { demandRank, take } from "../../helpers.ts";
import { type Operators, operator } from "../../operator.ts";

const LOSS_ATTRIBUTES = { ignore_index: int(undefined), reduction: word("mean", "sum", "none") };

function negativeLogLikelihood(
  [logProbabilities, target, classWeights]: readonly Variable[],
  { ignore_index, reduction }: { ignore_index: number | undefined; reduction: string },
): Variable {
  demandRank(logProbabilities, 2);
  const given = prim.cast(target, "int64");
  const unlessIgnored = (x: Variable): Variable =>
    ignore_index === undefined ? x : prim.where(prim.eq(given, ignore_index), 0, x);
  const classes = unlessIgnored(given);
  const labels = prim.check(classes, prim.all(prim.le(0, classes)), { error: "index", message: "a class is negative" });
  const picked = prim.squeeze(prim.gather(logProbabilities, prim.expandDims(labels, [1]), 1), [1]);
  const weights = unlessIgnored(
    classWeights ? take(classWeights, labels, 0) : prim.full(size.shapeOf(picked), 1, picked.type.dtype),
  );
  const losses = prim.mul(unlessIgnored(prim.neg(picked)), weights);
  if (reduction === "none") return losses;
  return reduction === "sum" ? prim.sum(losses) : prim.div(prim.sum(losses), prim.sum(weights));
}

export const lossOperators: Operators = {
  NegativeLogLikelihoodLoss: operator([2, 3], LOSS_ATTRIBUTES, negativeLogLikelihood),

  SoftmaxCrossEntropyLoss: operator([2, 3], LOSS_ATTRIBUTES, ([scores, ...rest], attributes) => {
    const logProbabilities = prim.logSoftmax(scores, 1);
    return [negativeLogLikelihood([logProbabilities, ...rest], attributes), logProbabilities];
  }),
};
