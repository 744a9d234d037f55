import { type Apply, Graph, graphsOf, isBuiltIn, isOp, type OpName, traitsOf } from "@tensorloom/ir/internal";
import type { OpCategory } from "../printing/model.ts";

const FAMILIES: readonly (readonly [OpCategory, readonly OpName[]])[] = [
  ["reduction", ["sum", "sumTo", "prod", "max", "min", "all", "any", "argmax", "argmin", "cumsum", "cumprod"]],
  ["reduction", ["softmax", "logSoftmax", "logsumexp", "maxPool", "avgPool", "maxPoolGrad"]],
  ["linalg", ["matmul", "conv", "convInputGrad", "convFilterGrad", "fft", "solve", "solveTriangular", "inv", "pinv"]],
  ["linalg", ["det", "slogdet", "eigh", "expm", "cholesky", "lu", "qr", "svd"]],
  ["layout", ["reshape", "broadcast", "dimshuffle", "concat", "dim", "iota", "check", "assertShape", "identity"]],
  ["indexing", ["slice", "window", "putWindow", "gather", "scatter", "unfold", "fold", "sort", "argsort"]],
  ["nested", ["ifelse"]],
];

/** Whether the node applies one of these built-in ops. */
export const isAmong = ({ op }: Apply, names: readonly OpName[]): boolean =>
  isBuiltIn(op.def) && names.includes(op.name as OpName);

export function categoryOf(node: Apply): OpCategory {
  if (graphsOf(node.op).length) return "nested";
  if (node.op.def.elementwise) return "elementwise";
  return FAMILIES.find(([, names]) => isAmong(node, names))?.[0] ?? "other";
}

/** Whether the result is the first operand under other strides, which a backend need not copy. */
export function sharesStorage({ op }: Apply): boolean {
  const { view } = traitsOf(op.def);
  return view === "whole" || view === "strided";
}

const FUSED_NAMES_SHOWN = 4;

/** The op's name; for a fused node, with the first few ops inside it. */
export function labelOf(node: Apply, most = FUSED_NAMES_SHOWN): string {
  if (isOp(node, "call")) return node.op.params.label;
  if (!isOp(node, "fused")) return node.op.name;
  const names = [...new Set(node.op.params.graph.nodes.map(({ op }) => op.name))];
  return `fused{${names.slice(0, most).join(" ")}${names.length > most ? " ..." : ""}}`;
}

function paramText(value: unknown, depth = 0): string {
  if (typeof value === "string") return /^\w+$/.test(value) ? value : JSON.stringify(value);
  if (Array.isArray(value) && depth < 3) return `[${value.map((item) => paramText(item, depth + 1)).join(", ")}]`;
  return Object(value) === value ? "..." : String(value);
}

/** The parameters that are not graphs. A flag that is off is left out. */
export function paramsOf(node: Apply, except?: string): string {
  if (isOp(node, "call")) return "";
  return Object.entries(node.op.params)
    .filter(([name, value]) => name !== except && value !== false && value !== undefined && !(value instanceof Graph))
    .map(([name, value]) => `${name}=${paramText(value)}`)
    .join(", ");
}

/** A node's op and parameters, short enough for a row of a table. */
export function opLabel(node: Apply): string {
  const label = labelOf(node, Infinity);
  const params = paramsOf(node, "message");
  return params ? `${label}{${params}}` : label;
}

/** The call that a node came from, with the file's name but not its folder. */
export function sourceLabel({ origin }: Apply): string {
  return [origin?.name, origin?.location?.replace(/^.*[\\/]/, "")].filter(Boolean).join(" at ");
}
