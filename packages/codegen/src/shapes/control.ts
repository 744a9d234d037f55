import {
  bodyOutputs,
  CARRY_CHANGED_SHAPE,
  type Graph,
  type NodeOf,
  scanInputs,
  type Variable,
} from "@tensorloom/ir/internal";
import { LONGEST_AXIS, levelOf, maximum, minimum, type Polynomial, type Size, where } from "../sizes/index.ts";
import { mismatch, type Sizes } from "../steps/index.ts";
import { Unplannable } from "./assumptions.ts";
import { NodeRequirements } from "./requirements.ts";
import type { Scope } from "./scope.ts";

/** A size of a result that is known only inside a nested block, which passes it out as `outer`. */
export interface Escaping {
  readonly outer: Polynomial;
  /** What it is in each of the node's blocks. */
  readonly inner: Sizes;
}

export interface LoopSizes {
  readonly shapes: readonly Sizes[];
  readonly body: Scope;
  /** What must hold at the end of each step. */
  readonly closing: NodeRequirements;
  /** The number of steps finished so far. */
  readonly counter: Polynomial;
  /** The number of steps, unless the loop stops early. */
  readonly end: Size;
  /** The number of steps that ran. */
  readonly count: Size;
  /** For each emitted value, the sizes that its first step settles. */
  readonly escaping: readonly (readonly Escaping[])[];
}

export interface BranchSizes {
  readonly shapes: readonly Sizes[];
  /** Both graphs with their scopes, or the one that the shapes of the call choose. */
  readonly arms: readonly { readonly graph: Graph; readonly scope: Scope }[];
  /** For each result. */
  readonly escaping: readonly (readonly Escaping[])[];
}

/** An argument of a nested graph. If it is the same in every run of the graph, it has its variable. */
interface Argument {
  readonly shape: Sizes;
  readonly variable?: Variable;
}

/** Infers a nested graph. Gives the shapes of its outputs. */
function inferNested(inner: Scope, graph: Graph, args: readonly Argument[], must: NodeRequirements): Sizes[] {
  for (const [i, input] of graph.inputs.entries()) {
    const why = `input ${i} of the nested graph is ${input.type}, but the sizes differ`;
    const shape = args[i].shape.map((own, axis) => must.equal(own, input.type.shape[axis] ?? own, why));
    inner.enter(input, shape, args[i].variable);
  }
  inner.infer(graph.nodes);
  return graph.outputs.map(inner.shapeOf);
}

/** A size of the outer scope for one that only nested blocks know. It is added to `list`. */
function passedOut(scope: Scope, declared: number | null, inner: Sizes, list: Escaping[]): Size {
  if (declared !== null) throw new Unplannable();
  const outer = scope.assumptions.space.measured(scope.level, 0, LONGEST_AXIS);
  list.push({ outer, inner });
  return outer;
}

export function loopSizes(scope: Scope, node: NodeOf<"scan">, must: NodeRequirements): LoopSizes {
  const { params } = node.op;
  const { space } = scope.assumptions;
  const { steps, limit, carries, sequences, captured } = scanInputs(node.inputs, params);
  must.atMost(0, scope.sizeIn(steps), "a size cannot be negative");
  const length = sequences.reduce(
    (agreed, sequence) =>
      must.equal(scope.shapeOf(sequence)[0], agreed, "the sequences' lengths and the number of steps differ"),
    scope.sizeIn(steps),
  );
  const allowed = must.spelled(scope.sizeIn(limit));
  const end = allowed === length ? length : maximum(minimum(length, allowed), 0);

  const body = scope.nested();
  const args = [
    ...carries.map((carry) => ({ shape: scope.shapeOf(carry) })),
    ...sequences.map((sequence) => ({ shape: scope.shapeOf(sequence).slice(1) })),
    ...captured.map((variable) => ({ shape: scope.shapeOf(variable), variable })),
  ];
  const results = bodyOutputs(inferNested(body, params.body, args, must), params);
  const closing = new NodeRequirements(scope.assumptions);
  const carried = results.carries.map((next, i) => {
    const shape = body.shapeOf(params.body.inputs[i]);
    const complaint = mismatch(CARRY_CHANGED_SHAPE, shape, next);
    for (const [axis, size] of next.entries()) closing.equal(shape[axis], size, complaint);
    return shape;
  });

  const counter = space.measured(scope.level, 0, Number.MAX_SAFE_INTEGER);
  const count = params.until ? counter : end;
  const escaping = results.emitted.map((): Escaping[] => []);
  const stacked = results.emitted.map((row, i) => {
    const sizes = row.map((size, axis) => {
      // A loop that runs no step never checks its sizes, so one may be negative.
      if (levelOf(size) < body.level) return levelOf(size) === 0 ? size : maximum(size, 0);
      return passedOut(scope, node.outputs[params.carries + i].type.shape[axis + 1], [size], escaping[i]);
    });
    const shape = [params.trimmed ? count : length, ...sizes];
    if (escaping[i].length === 0 && shape[0] !== counter) must.addressable(shape);
    return shape;
  });
  return { shapes: [...carried, ...stacked, []], body, closing, counter, end, count, escaping };
}

export function branchSizes(scope: Scope, node: NodeOf<"cond">, must: NodeRequirements): BranchSizes {
  const { whenTrue, whenFalse } = node.op.params;
  const { assumptions } = scope;
  const [flag, ...operands] = node.inputs;
  const condition = scope.sizeIn(flag);
  const args = operands.map((variable) => ({ shape: scope.shapeOf(variable), variable }));
  if (levelOf(condition) === 0) {
    const arm = { graph: assumptions.decide(condition) ? whenTrue : whenFalse, scope: scope.nested(true) };
    return { shapes: inferNested(arm.scope, arm.graph, args, must), arms: [arm], escaping: [] };
  }

  const arms = [whenTrue, whenFalse].map((graph) => ({ graph, scope: scope.nested() }));
  const [ifTrue, ifFalse] = arms.map((arm) => inferNested(arm.scope, arm.graph, args, must));
  const escaping = ifTrue.map((): Escaping[] => []);
  const shapes = ifTrue.map((shape, i) =>
    shape.map((own, axis) => {
      const [a, b] = [own, ifFalse[i][axis]].map(assumptions.resolve);
      const level = Math.max(levelOf(a), levelOf(b));
      if (level === 0) return assumptions.decideEqual(a, b) ? assumptions.resolve(a) : where(condition, a, b);
      if (a === b && operands.some((operand) => scope.shapeOf(operand).includes(a))) return a;
      return passedOut(scope, node.outputs[i].type.shape[axis], [a, b], escaping[i]);
    }),
  );
  return { shapes, arms, escaping };
}
