import { type Apply, graphsOf, isConstant, isEffectful, rebuild, toposort, Variable } from "@tensorloom/ir/internal";
import { Rewriter } from "./rewrite.ts";
import type { Rule } from "./rule.ts";
import { standardRules } from "./rules/index.ts";
import { structureRules } from "./rules/linalg.ts";

/** Every rule that counts here matches one of these ops, so a graph without them needs no closer look. */
const TELLTALES = [
  "exp",
  "log",
  "log1p",
  "sigmoid",
  "solve",
  "solveTriangular",
  "inv",
  "det",
  "slogdet",
  "cholesky",
  "diagonal",
];
const STRUCTURED = ["diagonalMatrix", "kron", "blockDiag"];

/** Whether the test holds for one of the nodes, or for one in a graph within. */
const holdsWithin = (nodes: readonly Apply[], test: (node: Apply) => boolean): boolean =>
  nodes.some((node) => test(node) || graphsOf(node.op).some((graph) => holdsWithin(graph.nodes, test)));

const applies = (nodes: readonly Apply[], names: readonly string[]): boolean =>
  holdsWithin(nodes, ({ op }) => names.includes(op.name));

/** Whether the node could make a diagonal or a triangle from a range: as a mask, or by scattering. */
const mayLayOut = ({ op, inputs, outputs }: Apply): boolean =>
  op.name === "scatter" ||
  (outputs[0].type.dtype === "bool" && outputs[0].ndim > 1 && inputs[0]?.type.dtype === "int64");

/** A product is a telltale only beside what matrices of known structure are made from. */
function telltalesAmong(nodes: readonly Apply[]): readonly string[] {
  const hasStructure = applies(nodes, STRUCTURED) || (applies(nodes, ["iota"]) && holdsWithin(nodes, mayLayOut));
  return hasStructure ? [...TELLTALES, "matmul"] : TELLTALES;
}

/** The rules to run, and the names of those that make it worth keeping their result. */
function chooseRules(): { rules: readonly Rule[]; worthwhile: ReadonlySet<string> } {
  const basic = standardRules().query({ including: ["fast_compile"] });
  const structural = structureRules(true);
  const worthwhile = [...basic.filter(({ phase }) => phase === "stabilize"), ...structural].map(({ name }) => name);
  return { rules: Object.freeze([...basic, ...structural]), worthwhile: new Set(worthwhile) };
}

let chosen: ReturnType<typeof chooseRules> | undefined;

/**
 * The outputs in forms whose derivatives with respect to `wrt` are stable too, and build no matrix that structure
 * spares. No rule looks above a variable of `wrt` or replaces one. If no such rule applies,
 * the result is `outputs` itself.
 */
export function stabilize(
  outputs: readonly Variable[],
  { wrt }: { readonly wrt: readonly Variable[] },
): readonly Variable[] {
  const fixed = new Set(wrt);
  const varying = new Set(wrt);
  const nodes = toposort(outputs, fixed);
  const telltales = telltalesAmong(nodes);
  if (!applies(nodes, telltales)) return outputs;
  let suspect = false;
  for (const node of nodes) {
    // A copy of an effectful node would run a second time, beside the user's own.
    if (isEffectful(node.op)) for (const output of node.outputs) fixed.add(output);
    if (!node.inputs.some((input) => varying.has(input))) continue;
    for (const output of node.outputs) varying.add(output);
    suspect ||= applies([node], telltales);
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
  chosen ??= chooseRules();
  const { rules, worthwhile } = chosen;
  let stabilized = false;
  const rewriter = new Rewriter(rules, {
    listener({ rule }) {
      stabilized ||= worthwhile.has(rule);
    },
  });
  const results = rewriter.run(standIns.length ? rebuild(outputs, standIns) : outputs, 0, admits);
  if (!stabilized) return outputs;
  const originals = standIns.map(([variable, standIn]) => [standIn, variable] as const);
  return originals.length ? rebuild(results, originals) : results;
}
