import {
  type Apply,
  decompose,
  GradientError,
  isBuiltIn,
  isInexact,
  type OpName,
  onBehalfOf,
  prim,
  SymbolicShapes,
  size,
  toposort,
  type Variable,
} from "@tensorloom/ir";
import { numericRules } from "./numeric-rules.ts";
import type { Derivatives, Lazy, Rule, RuleTable } from "./rule.ts";
import { scalarRules } from "./scalar-rules.ts";
import { tensorRules } from "./tensor-rules.ts";

const RULES: RuleTable = { ...scalarRules, ...tensorRules, ...numericRules };

function ruleOf({ op }: Apply): Rule<unknown> {
  const rule = isBuiltIn(op.def) ? (RULES[op.name as OpName] as Rule<unknown>) : undefined;
  if (rule) return rule;
  if (op.def.decompose) return "decompose";
  throw new GradientError(`the derivative of ${op.name} is not implemented`);
}

/** Sums a cotangent back over the axes along which `input` was broadcast to `output`. */
function unbroadcast(g: Variable, input: Variable, output: Variable, shapes: SymbolicShapes): Variable {
  const [own, full] = [shapes.of(input), shapes.of(output)];
  const lead = full.length - own.length;
  return prim.sumTo(
    g,
    own.map((extent, axis) => (extent === full[lead + axis] ? size.of(g, lead + axis) : size.of(input, axis))),
  );
}

function pullThrough(
  node: Apply,
  cotangents: Derivatives,
  wanted: readonly boolean[],
  shapes: SymbolicShapes,
): Derivatives {
  const rule = ruleOf(node);
  const { inputs, outputs } = node;
  if (rule === "flat") return [];
  if (rule === "decompose") {
    // Each input gets an identity of its own, so that one that is passed twice, or feeds another, counts once.
    const marks = inputs.map((input, i) => (wanted[i] ? prim.identity(input) : input));
    const parts = decompose(node, marks) as readonly Variable[];
    return pullBack(parts, cotangents, marks, { wanted, closed: true });
  }
  const lazy: readonly Lazy[] =
    "vjp" in rule
      ? rule.vjp({ inputs, outputs, params: node.op.params }, cotangents)
      : rule.partials.map(
          (partial, i) =>
            partial &&
            (() =>
              unbroadcast(partial(cotangents[0] as Variable, ...inputs, outputs[0]), inputs[i], outputs[0], shapes)),
        );
  return lazy.map((build, i) => (wanted[i] ? build?.() : undefined));
}

/**
 * Reverse mode: the cotangents of `wrt`, given those of `outputs`. With `closed`, nothing above `wrt` is visited.
 */
export function pullBack(
  outputs: readonly Variable[],
  cotangents: Derivatives,
  wrt: readonly Variable[],
  { wanted, closed = false }: { wanted?: readonly boolean[]; closed?: boolean } = {},
): Derivatives {
  const boundary = closed ? new Set(wrt) : undefined;
  const nodes = toposort(outputs, boundary);
  const active = new Set(wrt.filter((_, i) => wanted?.[i] ?? true));
  for (const node of nodes) {
    if (!node.inputs.some((input) => active.has(input))) continue;
    for (const output of node.outputs) if (isInexact(output.type.dtype)) active.add(output);
  }

  const totals = new Map<Variable, Variable>();
  const accumulate = (variables: readonly Variable[], parts: Derivatives): void => {
    for (const [i, variable] of variables.entries()) {
      const [part, total] = [parts[i], totals.get(variable)];
      if (part && active.has(variable)) totals.set(variable, total ? prim.add(total, part) : part);
    }
  };
  const shapes = new SymbolicShapes(boundary);
  accumulate(outputs, cotangents);
  for (const node of nodes.toReversed()) {
    const incoming = node.outputs.map((output) => totals.get(output));
    const needed = node.inputs.map((input) => active.has(input));
    if (!incoming.some(Boolean) || !needed.includes(true)) continue;
    onBehalfOf(node, () => accumulate(node.inputs, pullThrough(node, incoming, needed, shapes)));
  }
  return wrt.map((variable) => totals.get(variable));
}
