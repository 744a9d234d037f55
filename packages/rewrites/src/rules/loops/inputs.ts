import {
  canFail,
  certainNodes,
  isConstant,
  isEffectful,
  isOp,
  leavesOf,
  ownerIf,
  prim,
  reapply,
  size,
  toposort,
  Variable,
} from "@tensorloom/ir/internal";
import { nodeRule, type Rule, type RuleContext } from "../../rule.ts";
import {
  assemble,
  type Changes,
  changed,
  isComplete,
  type Loop,
  loopOf,
  type Operand,
  substitute,
  valuesOf,
} from "./loop.ts";

function rule(name: string, edit: (loop: Loop, context: RuleContext) => Changes | undefined | false): Rule {
  return nodeRule(
    name,
    ["scan"],
    (node, context) => {
      const changes = edit(loopOf(node), context);
      return changes && changed(node, changes);
    },
    { tags: ["scan"] },
  );
}

/** Each placeholder that repeats an earlier one, with that one. */
function repeats(operands: readonly Operand[]): [Variable, Variable][] {
  const firsts = new Map<Variable, Variable>();
  return operands.flatMap(({ outer, inner }): [Variable, Variable][] => {
    const first = firsts.get(outer);
    if (!first) firsts.set(outer, inner);
    return first?.type.equals(inner.type) ? [[inner, first]] : [];
  });
}

/** The loop with these values of its body computed outside, and passed in as `kind`. */
export function passIn(loop: Loop, kind: "sequences" | "captured", outside: ReadonlyMap<Variable, Variable>): Loop {
  const moved = [...outside].filter(([value]) => value.owner);
  const operands = moved.map(([value, outer]) => ({ outer, inner: new Variable(value.type, value.name) }));
  const pairs = moved.map(([value], i) => [value, operands[i].inner] as const);
  return { ...substitute(loop, pairs), [kind]: [...loop[kind], ...operands] };
}

/** The outer variables for placeholders, known to have the placeholders' types. */
export function outerValues(operands: readonly Operand[]): Map<Variable, Variable> {
  return new Map(operands.map(({ inner, outer }) => [inner, prim.narrow(outer, inner.type)]));
}

function hoistInvariants(loop: Loop, context: RuleContext): Changes | false {
  const values = valuesOf(loop);
  const outside = outerValues(loop.captured);
  const known = outside.size;
  const sizes = new Map([
    ...[...loop.carries, ...loop.captured].map(({ inner, outer }) => [inner, size.shapeOf(outer)] as const),
    ...loop.sequences.map(({ inner, outer }) => [inner, size.shapeOf(outer).slice(1)] as const),
  ]);
  const steps = context.sizeIn(loop.steps);
  const limit = context.sizeIn(loop.limit);
  const runs = typeof steps === "number" && typeof limit === "number" && Math.min(steps, limit) > 0;
  const certain = new Set(certainNodes(values));
  for (const node of toposort(values)) {
    // No operand changes its shape from step to step.
    const held = isOp(node, "dim") ? sizes.get(node.inputs[0])?.[node.op.params.axis] : undefined;
    if (held !== undefined) outside.set(node.outputs[0], prim.sizeVariable(held));
    if (held !== undefined || !node.inputs.every((input) => isConstant(input) || outside.has(input))) continue;
    // A broadcast costs nothing where it is used, and memory anywhere else. A loop of no steps must meet no error.
    if (!certain.has(node) || isEffectful(node.op) || isOp(node, "broadcast") || (!runs && canFail(node.op))) continue;
    const results = reapply(
      node,
      node.inputs.map((input) => outside.get(input) ?? input),
    );
    for (const [i, output] of node.outputs.entries()) outside.set(output, results[i]);
  }
  return outside.size > known && assemble(passIn(loop, "captured", outside));
}

export const loopInputRules = (): Rule[] => [
  rule("dropUnusedLoopInputs", (loop) => {
    const read = new Set(leavesOf(valuesOf(loop)));
    return [...loop.sequences, ...loop.captured].some(({ inner }) => !read.has(inner)) && assemble(loop);
  }),

  rule("mergeLoopInputs", (loop) => {
    const pairs = [...repeats(loop.sequences), ...repeats(loop.captured)];
    return pairs.length > 0 && assemble(substitute(loop, pairs));
  }),

  rule("inlineLoopConstants", (loop) => {
    const constants = loop.captured.filter(({ outer }) => isConstant(outer) && outer.ndim === 0);
    return constants.length > 0 && assemble(substitute(loop, outerValues(constants)));
  }),

  rule("unchangedCarry", (loop) => {
    const fixed = loop.carries.filter(({ inner, value }) => inner === value);
    if (!fixed.length) return undefined;
    const rest = {
      carries: loop.carries.filter((carry) => !fixed.includes(carry)),
      captured: [...loop.captured, ...fixed],
    };
    return assemble({ ...loop, ...rest }, new Map(fixed.map(({ outputs, outer }) => [outputs[0], outer])));
  }),

  // A sequence that repeats one slice, as the zeros in a gradient do, need not be stored.
  rule("repeatedSequence", (loop, context) => {
    const captured = [...loop.captured];
    const pairs = loop.sequences.flatMap(({ outer, inner }) => {
      const source = ownerIf(outer, "broadcast")?.inputs[0];
      if (!source || source.ndim === outer.ndim) return [];
      const sizes = context
        .shapeOf(outer)
        .slice(1)
        .map((length) => context.sizeVariable(length));
      const [small, ...lengths] = [source, ...sizes].map((value) => {
        captured.push({ outer: value, inner: new Variable(value.type) });
        return captured[captured.length - 1].inner;
      });
      return [[inner, prim.narrow(prim.broadcast(small, lengths), inner.type)] as const];
    });
    return pairs.length > 0 && assemble({ ...substitute(loop, pairs), captured });
  }),

  rule("hoistInvariants", hoistInvariants),

  // What a complete loop emits unchanged is there already, and so is its count.
  rule("passThroughLoop", (loop, context) => {
    if (!isComplete(loop)) return undefined;
    const changes: Changes = new Map([[loop.counts[0], loop.steps]]);
    for (const {
      value,
      outputs: [history],
    } of loop.emitted) {
      const sequence = loop.sequences.find(({ inner }) => inner === value);
      const invariant = isConstant(value) ? value : loop.captured.find(({ inner }) => inner === value)?.outer;
      if (sequence) changes.set(history, sequence.outer);
      else if (invariant) changes.set(history, context.broadcastLike(invariant, history));
    }
    return changes;
  }),
];
