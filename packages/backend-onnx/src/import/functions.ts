import { LIMITS } from "@tensorloom/ir/internal";
import type { AttributeProto, FunctionProto, GraphProto, NodeProto } from "onnx-buf";
import { demand } from "./refusal.ts";

/** Functions that each call the next twice would otherwise let a small file grow without bound. */
const MOST_INLINED_NODES = 500_000;

/** One call of a function: what the names and attribute references in its body stand for. */
interface Call {
  rename(name: string): string;
  readonly attributes: readonly AttributeProto[];
}

/** A copy with other fields. A spread would lose the defaults of absent fields, which a message inherits. */
function changed<T extends object>(message: T, fields: Partial<T>): T {
  return Object.assign(Object.create(Object.getPrototypeOf(message)), message, fields);
}

const keyOf = (domain: string, name: string, overload: string): string => JSON.stringify([domain, name, overload]);

/** The graph with each call of one of the model's own functions replaced by that function's body. */
export function inlineFunctions(main: GraphProto, functions: readonly FunctionProto[]): GraphProto {
  if (!functions.length) return main;
  const definitions = new Map(functions.map((own) => [keyOf(own.domain, own.name, own.overload), own]));
  let inlined = 0;

  function inGraph(graph: GraphProto, call: Call, depth: number): GraphProto {
    const renamed = <T extends { name: string }>(items: T[]): T[] =>
      items.map((item) => changed(item, { name: call.rename(item.name) } as Partial<T>));
    const input = renamed(graph.input);
    const output = renamed(graph.output);
    const initializer = renamed(graph.initializer);
    return changed(graph, {
      input,
      output,
      initializer,
      node: graph.node.flatMap((node) => inNode(node, call, depth + 1)),
    });
  }

  function inAttribute(attribute: AttributeProto, call: Call, depth: number): AttributeProto[] {
    const { name, refAttrName, g } = attribute;
    if (!refAttrName) return [g ? changed(attribute, { g: inGraph(g, call, depth) }) : attribute];
    const given = call.attributes.find((candidate) => candidate.name === refAttrName);
    demand(!given?.g, `a graph as the attribute ${refAttrName} of a function is not supported`);
    return given ? [changed(given, { name })] : [];
  }

  function inNode(original: NodeProto, outer: Call, depth: number): NodeProto[] {
    demand(depth <= LIMITS.nesting, `the model's functions call each other more than ${LIMITS.nesting} deep`);
    const input = original.input.map(outer.rename);
    const output = original.output.map(outer.rename);
    const attribute = original.attribute.flatMap((own) => inAttribute(own, outer, depth));
    const node = changed(original, { input, output, attribute });
    const definition = definitions.get(keyOf(node.domain, node.opType, node.overload));
    if (!definition) return [node];

    inlined += definition.node.length + 1;
    demand(inlined <= MOST_INLINED_NODES, `the model's functions expand to more than ${MOST_INLINED_NODES} nodes`);
    const prefix = `${definition.name}#${inlined}/`;
    const rename = (name: string): string =>
      definition.input.includes(name) ? (input[definition.input.indexOf(name)] ?? "") : name && prefix + name;
    const call = { rename, attributes: [...attribute, ...definition.attributeProto] };
    const results = output.map((name, i): NodeProto => {
      const source = rename(definition.output[i] ?? "");
      return changed(node, { domain: "", opType: "Identity", attribute: [], input: [source], output: [name] });
    });
    return [...definition.node.flatMap((inner) => inNode(inner, call, depth + 1)), ...results];
  }

  return inGraph(main, { rename: (name) => name, attributes: [] }, 0);
}
