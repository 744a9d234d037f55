import {
  bodyOutputs,
  type Graph,
  graphsOf,
  type ScanParams,
  scanInputs,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { faultPort, isFault, noFault, recordFault } from "./faults.ts";
import { extremum } from "./integers.ts";
import type { Emit, Rule, Rules, Site } from "./rule.ts";
import { BEFORE_START, type Value } from "./value.ts";
import type { Port } from "./writer.ts";

/** Protobuf readers stop at 100 levels of messages, and each nested graph takes three. */
const DEEPEST_NESTING = 30;

const isShallow: Rule<unknown>["when"] = ({ op }) => graphsOf(op).every((graph) => graph.depth <= DEEPEST_NESTING);

const outputPorts = (values: readonly Value[], variables: readonly Variable[]): Port[] =>
  values.map((value, i) => [value.copy(), variables[i].type.shape]);

/** What a Loop stacked for the `count` steps it ran, as our scan gives it: by position, and `steps` high. */
function stacked(rows: Value, output: Variable, count: Value, site: Site<ScanParams>): Value {
  const { node, scope, params } = site;
  const { writer } = scope;
  const [steps, limit] = node.inputs.slice(0, 2).map(size.from);
  const inferred = scope.shapes.of(output).slice(1);
  // A Loop that never ran cannot tell the sizes of a row, so they are stated wherever they can be inferred.
  const isInferred = inferred.every(
    (length, axis) => typeof length === "number" || length !== size.of(output, axis + 1),
  );
  const row = isInferred ? scope.shape(inferred) : rows.op("Shape", [], { start: 1 }, "int64");
  const withRows = (height: Value): Value => height.unsqueeze([0]).op("Concat", [row], { axis: 0 });
  const visited = rows.reshape(withRows(count));
  const inOrder = params.reverse ? visited.slice(0, -1, BEFORE_START, -1) : visited;
  if (steps === limit && !params.until && !writer.isInternal) return inOrder;
  const zeros = rows.like(0).op("Expand", [withRows(scope.size(steps).sub(count))]);
  return inOrder.op("Concat", [zeros], { axis: 0 });
}

const scan: Emit<ScanParams> = (inputs, site) => {
  const { node, scope, params } = site;
  const { writer } = scope;
  const { steps, limit, carries, sequences, captured } = scanInputs(inputs, params);
  const trips = extremum("Max", extremum("Min", steps, limit), steps.like(0));
  const declared = bodyOutputs(params.body.outputs, params);
  const step = writer.declare("step", "int64");
  const going = writer.declare("going", "bool");
  const counted = writer.declare("count", "int64");
  const carried = carries.map(({ dtype }, i): Port => [writer.declare("carry", dtype), node.outputs[i].type.shape]);
  const faults = writer.isInternal ? [noFault(writer)] : [];
  const faultInputs = faults.map((): Port => [writer.declare("fault", "int64"), [null]]);

  const body = writer.graph("body", [[step, []], [going, []], [counted, []], ...faultInputs, ...carried], () => {
    const position = params.reverse ? trips.sub(1).sub(step) : step;
    const slices = sequences.map((sequence) => sequence.op("Gather", [position]));
    const args = [...carried.map(([carry]) => carry), ...slices, ...captured];
    const results = bodyOutputs(scope.inline(params.body, args), params);
    const stops = [results.done, writer.fault && isFault(writer.fault)].filter((stop) => stop !== undefined);
    return [
      [stops.reduce((goes, stop) => goes.and(stop.not()), going).copy(), []],
      [counted.add(1), []],
      ...faults.map(() => faultPort(writer)),
      ...outputPorts(results.carries, node.outputs),
      ...outputPorts(results.emitted, declared.emitted),
    ];
  });

  const count = writer.declare("count", "int64");
  const reported = faults.map(() => writer.declare("fault", "int64"));
  const results = node.outputs.slice(0, -1).map(({ type }) => writer.declare("Loop", type.dtype));
  const operands = [trips, writer.scalar(true, "bool"), count.like(0), ...faults, ...carries];
  writer.define("Loop", operands, [count, ...reported, ...results], { body });
  reported.forEach(recordFault);
  return [
    ...results.map((value, i) => (i < carries.length ? value : stacked(value, node.outputs[i], count, site))),
    count,
  ];
};

const cond: Emit<{ whenTrue: Graph; whenFalse: Graph }> = ([condition, ...args], { node, scope, params }) => {
  const { writer } = scope;
  const reported = writer.isInternal ? [writer.declare("fault", "int64")] : [];
  const branch = (name: string, graph: Graph) =>
    writer.graph(name, [], () => [
      ...outputPorts(scope.inline(graph, args), node.outputs),
      ...reported.map(() => faultPort(writer)),
    ]);
  const branches = { then_branch: branch("then", params.whenTrue), else_branch: branch("else", params.whenFalse) };
  const results = node.outputs.map(({ type }) => writer.declare("If", type.dtype));
  writer.define("If", [condition], [...results, ...reported], branches);
  reported.forEach(recordFault);
  return results;
};

export const controlRules = {
  scan: { when: isShallow, enforces: ["equal", "atMost"], emit: scan },
  cond: { when: isShallow, emit: cond },
} satisfies Rules;
