import { DTypeError, isInteger, ownerIf, prim, range, ShapeError, size, type Variable } from "@tensorloom/ir/internal";
import { aName, finite, readSettings } from "../core/settings.ts";
import { floatTypeOf, Node, type NodeSettings } from "../graph/node.ts";
import type { Port } from "../graph/ports.ts";

/** `target`, checked to have the leading sizes of `prediction`. Broadcasting a loss would hide a mistake. */
function matching(target: Variable, prediction: Variable, rank = prediction.ndim): Variable {
  const known = prediction.type.shape.slice(0, rank);
  if (!target.type.intersect(target.type.clone({ shape: known }))) {
    throw new ShapeError(`${target.type} does not match the predictions, which are ${prediction.type}`);
  }
  return range(rank).reduce((checked, axis) => {
    const own = size.of(target, axis);
    const wanted = size.of(prediction, axis);
    if (own === wanted) return checked;
    const failure = { error: "shape", message: `axis ${axis} has {0} targets for {1} predictions` } as const;
    return prim.check(checked, prim.eq(prim.sizeVariable(own), prim.sizeVariable(wanted)), failure, own, wanted);
  }, target);
}

/** The mean of `-log(likelihoods[i, index[i]])`. After a `Softmax` it stays finite however wrong the scores are. */
export class NegativeLogLikelihoodLoss extends Node {
  readonly type = "NegativeLogLikelihoodLoss";
  readonly likelihoods: Port = this.addInput("likelihoods");
  readonly index: Port = this.addInput("index");
  readonly output: Port = this.addOutput("output", []);

  constructor(settings: NodeSettings) {
    super(readSettings("NegativeLogLikelihoodLoss", settings, { name: aName }));
  }

  build([likelihoods, index]: readonly Variable[]): Variable[] {
    floatTypeOf(likelihoods);
    if (!isInteger(index.type.dtype)) throw new DTypeError(`the index must hold integers, got ${index.type}`);
    if (!likelihoods.ndim) throw new ShapeError("the likelihoods need an axis of classes");
    const axis = likelihoods.ndim - 1;
    const failure = { error: "index", message: `a label of ${this.name} is negative` } as const;
    const labels = prim.check(matching(index, likelihoods, axis), index.ge(0).all(), failure).expandDims(axis);
    const softmax = ownerIf(likelihoods, "softmax");
    const logs = softmax
      ? prim.logSoftmax(softmax.inputs[0], softmax.op.params.axis).takeAlongAxis(labels, axis)
      : likelihoods.takeAlongAxis(labels, axis).log();
    return [logs.mean().neg()];
  }
}

/** A loss that is the mean over all elements of some function of a prediction and its target. */
abstract class ElementwiseLoss extends Node {
  readonly prediction: Port = this.addInput("prediction");
  readonly target: Port = this.addInput("target");
  readonly output: Port = this.addOutput("output", []);

  protected abstract penalty(prediction: Variable, target: Variable): Variable;

  build([prediction, target]: readonly Variable[]): Variable[] {
    return [this.penalty(prediction, matching(target, prediction).cast(floatTypeOf(prediction))).mean()];
  }
}

/** The mean of `(prediction - target) ** 2`. */
export class MeanSquaredErrorLoss extends ElementwiseLoss {
  readonly type = "MeanSquaredErrorLoss";

  constructor(settings: NodeSettings) {
    super(readSettings("MeanSquaredErrorLoss", settings, { name: aName }));
  }

  protected penalty(prediction: Variable, target: Variable): Variable {
    return prediction.sub(target).square();
  }
}

/** The mean binary cross-entropy of probabilities. After a sigmoid it stays finite however wrong the scores are. */
export class CrossEntropyLoss extends ElementwiseLoss {
  readonly type = "CrossEntropyLoss";

  constructor(settings: NodeSettings) {
    super(readSettings("CrossEntropyLoss", settings, { name: aName }));
  }

  protected penalty(prediction: Variable, target: Variable): Variable {
    const scores = ownerIf(prediction, "sigmoid")?.inputs[0];
    const term = (weight: Variable, chance: Variable): Variable =>
      weight.mul(prim.where(weight.eq(0), 1, chance).log());
    const miss = prim.sub(1, target);
    if (scores) return target.mul(scores.neg().softplus()).add(miss.mul(scores.softplus()));
    return term(target, prediction)
      .add(term(miss, prim.sub(1, prediction)))
      .neg();
  }
}

export interface L2PenaltySettings extends NodeSettings {
  readonly weight: number;
}

/** `weight * sum(input ** 2)`. Connect a parameter to it, and add it to the loss, for weight decay. */
export class L2Penalty extends Node<L2PenaltySettings> {
  readonly type = "L2Penalty";
  readonly input: Port = this.addInput("input");
  readonly output: Port = this.addOutput("output", []);

  constructor(settings: L2PenaltySettings) {
    super(readSettings("L2Penalty", settings, { name: aName, weight: finite }));
  }

  build([x]: readonly Variable[]): Variable[] {
    floatTypeOf(x);
    return [x.square().sum().mul(this.settings.weight)];
  }
}
