import {
  type Apply,
  branchesOf,
  builtBefore,
  decompose,
  isOp,
  onBehalfOf,
  prim,
  reapply,
  SymbolicShapes,
  size,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import { activeVariables, isContinuous, outside, selected, spread } from "./activity.ts";
import { ruleOf } from "./find-rule.ts";
import { marked, transposed } from "./reverse.ts";
import { type Derivatives, type NodeView, type PartialsRule, type PullbackRule, total } from "./rules/rule.ts";

/** Forward mode: the tangents of `outputs`, given those of `wrt`. It visits nothing that is older than `wrt`. */
export function pushForward(
  outputs: readonly Variable[],
  wrt: readonly Variable[],
  tangents: Derivatives,
  shapes = new SymbolicShapes(builtBefore(wrt)),
): Derivatives {
  const active = activeVariables(outputs, selected(wrt, tangents));
  const known = new Map<Variable, Variable | undefined>();
  const accumulate = (variables: readonly Variable[], parts: Derivatives): void => {
    for (const [i, v] of variables.entries()) if (active.has(v)) known.set(v, total([known.get(v), parts[i]]));
  };
  accumulate(wrt, tangents);
  for (const node of toposort(outputs, outside(active))) {
    const incoming = node.inputs.map((input) => known.get(input));
    if (incoming.some(Boolean)) onBehalfOf(node, () => accumulate(node.outputs, push(node, incoming, shapes)));
  }
  return outputs.map((output) => known.get(output));
}

function push(node: Apply, tangents: Derivatives, shapes: SymbolicShapes): Derivatives {
  if (isOp(node, "ifelse")) return pushThroughBranches(node, tangents);
  const rule = ruleOf(node);
  const { inputs, outputs } = node;
  if (rule === "flat") return [];
  if (rule === "decompose") {
    const marks = marked(inputs, tangents);
    const parts = decompose(node, marks) as readonly Variable[];
    return pushForward(parts, selected(marks, tangents), selected(tangents, tangents));
  }
  if ("partials" in rule) return [pushElementwise(node, rule, tangents, shapes)];
  if (rule.jvp === "linear") {
    return reapplied(
      node,
      inputs.map((input, i) => tangents[i] ?? (isContinuous(input) ? prim.zerosLike(input) : input)),
    );
  }
  if (rule.jvp === "bilinear") {
    return [total(tangents.map((tangent, i) => tangent && reapplied(node, inputs.with(i, tangent))[0]))];
  }
  const view = { inputs, outputs, params: node.op.params };
  return rule.jvp ? rule.jvp(view, tangents) : pushThroughTranspose(view, rule, tangents);
}

/** The node's op on other inputs, without the names of its outputs. */
function reapplied(node: Apply, inputs: readonly Variable[]): readonly Variable[] {
  const outputs = reapply(node, inputs);
  if (outputs !== node.outputs) for (const output of outputs) output.name = undefined;
  return outputs;
}

function pushThroughBranches({ inputs }: Apply, tangents: Derivatives): Derivatives {
  const [whenTrue, whenFalse] = branchesOf(tangents);
  const moving = whenTrue.map((tangent, i) => tangent ?? whenFalse[i]);
  const [first, second] = branchesOf(inputs).map((values, side) => {
    const own = selected([whenTrue, whenFalse][side], moving);
    return selected(values, moving).map((value, i) => own[i] ?? prim.zerosLike(value));
  });
  return spread(prim.ifelse(inputs[0], first, second), moving);
}

function pushElementwise(
  { inputs, outputs: [output] }: Apply,
  { partials }: PartialsRule,
  tangents: Derivatives,
  shapes: SymbolicShapes,
): Variable | undefined {
  const terms = tangents.map((d, i) => d && partials[i]?.(d, ...inputs, output));
  const sum = total(terms);
  if (!sum || output.ndim === 0 || terms.every(Boolean)) return sum;
  const moving = selected(inputs, terms).map((input) => shapes.of(input));
  const isFull = shapes.of(output).every((extent, axis) => moving.some((own) => own.at(axis - output.ndim) === extent));
  return isFull ? sum : prim.broadcast(sum, size.shapeOf(output));
}

/** Forward mode for a node that has only a reverse rule. */
export function pushThroughTranspose<P>(node: NodeView<P>, rule: PullbackRule<P>, tangents: Derivatives): Derivatives {
  const wanted = tangents.map(Boolean);
  const vjp = (cotangents: Derivatives): Derivatives =>
    rule.vjp(node, cotangents, wanted).map((build, i) => (wanted[i] ? build?.() : undefined));
  return transposed(vjp, node.outputs, node.outputs.map(isContinuous), tangents);
}
