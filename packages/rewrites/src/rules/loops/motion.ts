import {
  type Apply,
  certainNodes,
  isBuiltIn,
  isConstant,
  isOp,
  NEW_AXIS,
  Op,
  prim,
  range,
  traitsOf,
  type Variable,
} from "@tensorloom/ir/internal";
import { applyLike, isPureElementwise } from "../../inspect.ts";
import type { Rule, RuleContext } from "../../rule.ts";
import { outerValues, passIn } from "./inputs.ts";
import { assemble, type Changes, isComplete, type Loop, loopPass, valuesOf } from "./loop.ts";

const REDUCTIONS = ["sum", "prod", "max", "min", "all", "any"];

/** Whether the work costs more than an extra pass over memory. A composite does, unless it says otherwise. */
function isCostly({ op: { def } }: Apply): boolean {
  const { cost } = traitsOf(def);
  return cost ? cost === "costly" : def.decompose !== undefined;
}

/** Work that is moved out runs before the loop, and would be blamed for sequences of unequal lengths. */
function ofLength(sequence: Variable, steps: Variable, context: RuleContext): Variable {
  const length = context.shapeOf(sequence)[0];
  if (length === context.sizeIn(steps)) return sequence;
  const own = context.sizeVariable(length);
  const message = "the sequences' lengths and the number of steps differ ({0} and {1})";
  return prim.check(sequence, prim.eq(own, steps), { error: "shape", message }, own, steps);
}

/** The nodes of a body on all steps at once. A value so lifted has one more axis, in front. */
class Lifting {
  readonly stacked: Map<Variable, Variable>;
  readonly #fixed: Map<Variable, Variable>;
  /** A loop that keeps no history must not come to store something much larger than its sequences. */
  readonly #mayGrow: boolean;

  constructor(loop: Loop, context: RuleContext) {
    this.stacked = new Map(
      loop.sequences.map(({ inner, outer }) => [
        inner,
        prim.assertShape(ofLength(outer, loop.steps, context), [null, ...inner.type.shape]),
      ]),
    );
    this.#fixed = outerValues(loop.captured);
    this.#mayGrow = loop.emitted.some(({ value }) => value.ndim > 0);
  }

  lift(node: Apply): void {
    const varying = node.inputs.filter((input) => this.stacked.has(input));
    const known = node.inputs.every((input) => varying.includes(input) || isConstant(input) || this.#fixed.has(input));
    const result = known && varying.length > 0 && isBuiltIn(node.op.def) && this.#lifted(node, varying);
    if (result) this.stacked.set(node.outputs[0], result);
  }

  #lifted(node: Apply, varying: readonly Variable[]): Variable | false {
    const { op, inputs } = node;
    const [result] = node.outputs;
    const operands = inputs.map((input) => this.stacked.get(input) ?? this.#fixed.get(input) ?? input);
    const shifted = (axes: readonly number[]): number[] => axes.map((axis) => (axis === NEW_AXIS ? axis : axis + 1));
    if (isOp(node, "dimshuffle")) return prim.dimshuffle(operands[0], [0, ...shifted(node.op.params.axes)]);
    if (REDUCTIONS.includes(op.name)) {
      return applyLike(node, operands, new Op(op.def, { axes: shifted(op.params.axes as number[]) }))[0];
    }
    if (isOp(node, "matmul")) {
      const [a, b] = inputs;
      const weights = varying[0] === a ? b : a;
      const [from, to] = varying[0] === a ? b.type.shape : a.type.shape.toReversed();
      const becomesOneProduct = result.ndim === 2 && varying.length === 1 && (weights === b || b.type.shape[1] === 1);
      const fits = this.#mayGrow || to === 1 || (from !== null && to !== null && to <= 2 * from);
      return becomesOneProduct && fits && prim.matmul(prim.padRank(operands[0], 3), prim.padRank(operands[1], 3));
    }
    if (!isPureElementwise(op.def)) return false;
    const spans = ({ type }: Variable): boolean =>
      type.ndim === result.ndim && type.shape.every((length, axis) => length !== 1 || result.type.shape[axis] === 1);
    const aligned = (x: Variable, i: number): Variable =>
      varying.includes(inputs[i]) ? prim.expandDims(x, range(result.ndim + 2 - x.ndim).slice(1)) : x;
    return varying.some(spans) && applyLike(node, operands.map(aligned))[0];
  }
}

/** Only what is costly moves, or emitted, with what it needs: cheap work is better fused with the rest of the step. */
function moveSequenceWork(loop: Loop, context: RuleContext): Changes | false {
  if (!isComplete(loop) || !loop.sequences.length) return false;
  const lifting = new Lifting(loop, context);
  const nodes = certainNodes(valuesOf(loop));
  for (const node of nodes) lifting.lift(node);
  const costly = nodes.filter(isCostly).map(({ outputs }) => outputs[0]);
  const moved = [...costly, ...loop.emitted.map(({ value }) => value)].filter((v) => v.owner && lifting.stacked.has(v));
  const outside = new Map(moved.map((value) => [value, lifting.stacked.get(value) as Variable]));
  return outside.size > 0 && assemble(passIn(loop, "sequences", outside));
}

export const loopMotionRules = (): Rule[] => [
  loopPass("moveSequenceWork", (loop, _, context) => moveSequenceWork(loop, context), { phase: "specialize" }),
];
