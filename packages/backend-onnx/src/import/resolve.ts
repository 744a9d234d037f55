import type { NodeProto } from "onnx-buf";
import type { AnyOperator } from "./operator.ts";
import { OPERATORS } from "./operators/index.ts";
import { demand } from "./refusal.ts";

export interface ResolvedNode {
  readonly operator: AnyOperator;
  readonly attributes: Record<string, unknown>;
}

/** Where unsupported things are noted. */
interface Refuser {
  readonly refusals: Set<string>;
  attempt<T>(read: () => T, where: string): T | undefined;
}

export const isDefaultDomain = (domain: string): boolean => domain === "" || domain === "ai.onnx";

/** The node's operator and attributes as this opset defines them, or `undefined` if any of them is refused. */
export function resolveNode(node: NodeProto, opset: number, refuser: Refuser): ResolvedNode | undefined {
  const { opType, domain, input } = node;
  const operator = isDefaultDomain(domain) && Object.hasOwn(OPERATORS, opType) ? OPERATORS[opType] : undefined;
  if (!operator || opset < (operator.since ?? 1)) {
    const name = isDefaultDomain(domain) ? opType : `${domain}.${opType}`;
    refuser.refusals.add(`the operator ${name}${operator ? ` at opset ${opset}` : ""}`);
    return undefined;
  }

  const given = new Map(node.attribute.map((attribute) => [attribute.name, attribute]));
  demand(given.size === node.attribute.length, "an attribute is given twice");
  const specs = Object.entries(operator.attributes);
  const current = specs.filter(([, { since = 1, until = Infinity }]) => opset >= since && opset <= until);
  const unknown = [...given.keys()].filter((name) => !current.some(([known]) => known === name));
  for (const name of unknown) refuser.refusals.add(`the attribute ${name} in ${opType} at opset ${opset}`);
  const entries = specs.map(([name, spec]) =>
    refuser.attempt(() => [name, spec.read(unknown.includes(name) ? undefined : given.get(name), name)], opType),
  );
  if (unknown.length || entries.includes(undefined)) return undefined;

  const arity = typeof operator.arity === "function" ? operator.arity(opset) : operator.arity;
  const [required, most] = typeof arity === "number" ? [arity, arity] : arity;
  demand(!input.slice(most).some(Boolean), `it takes at most ${most} inputs at opset ${opset}, got ${input.length}`);
  demand(input.length >= required && input.slice(0, required).every(Boolean), `it needs ${required} inputs`);
  return { operator, attributes: Object.fromEntries(entries as [string, unknown][]) };
}
