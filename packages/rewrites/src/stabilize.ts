import { type Apply, graphsOf, isConstant, isEffectful, rebuild, toposort, Variable } from "@tensorloom/ir/internal";
import { Rewriter } from "./rewrite.ts";
import type { Rule } from "./rule.ts";
import { standardRules } from "./rules/index.ts";

/** Every stabilizing rule matches one of these ops, so a graph without them needs no closer look. */
const TELLTALES = ["exp", "log", "log1p", "sigmoid"];

const isTelltale = ({ op }: Apply): boolean =>
  TELLTALES.includes(op.name) || graphsOf(op).some((graph) => graph.nodes.some(isTelltale));

let rules: readonly Rule[] | undefined;

/**
 * The outputs in forms whose derivatives with respect to `wrt` are stable too. No rule looks above a variable of `wrt`
 * or replaces one. If no stabilizing rule applies, the result is `outputs` itself.
 */
export function stabilize(
  outputs: readonly Variable[],
  { wrt }: { readonly wrt: readonly Variable[] },
): readonly Variable[] {
  const fixed = new Set(wrt);
  const varying = new Set(wrt);
  let suspect = false;
  for (const node of toposort(outputs, fixed)) {
    // A copy of an effectful node would run a second time, beside the user's own.
    if (isEffectful(node.op)) for (const output of node.outputs) fixed.add(output);
    if (!node.inputs.some((input) => varying.has(input))) continue;
    for (const output of node.outputs) varying.add(output);
    suspect ||= isTelltale(node);
  }
  if (!suspect) return outputs;

  const hidden = [...fixed].filter((variable) => variable.owner || isConstant(variable));
  const standIns = hidden.map((variable) => [variable, new Variable(variable.type, variable.name)] as const);
  for (const [variable, standIn] of standIns) if (varying.has(variable)) varying.add(standIn);
  const admits = (node: Apply): boolean => {
    const varies = node.inputs.some((input) => varying.has(input));
    if (varies) for (const output of node.outputs) varying.add(output);
    return varies;
  };
  rules ??= standardRules().query({ including: ["fast_compile"] });
  const stabilizers = new Set(rules.filter(({ phase }) => phase === "stabilize").map(({ name }) => name));
  let stabilized = false;
  const rewriter = new Rewriter(rules, {
    listener({ rule }) {
      stabilized ||= stabilizers.has(rule);
    },
  });
  const results = rewriter.run(standIns.length ? rebuild(outputs, standIns) : outputs, 0, admits);
  if (!stabilized) return outputs;
  const originals = standIns.map(([variable, standIn]) => [standIn, variable] as const);
  return originals.length ? rebuild(results, originals) : results;
}
