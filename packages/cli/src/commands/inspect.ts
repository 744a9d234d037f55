import { debugprint } from "@tensorloom/frontend";
import { allNodes, formatArray, formatTable, type Program, printable, type Variable } from "@tensorloom/ir/internal";
import { toJson } from "../data/json.ts";
import { type BackendOptions, functionOf, inputNames, type ModelOptions, outputNames, readModel } from "../model.ts";
import { counted, type Report } from "../text.ts";

interface InspectOptions extends ModelOptions, BackendOptions {
  readonly graph?: boolean;
  readonly explain?: boolean;
}

/** How often each op is used, nested graphs included, with the commonest first. */
function opCounts(program: Program): [string, number][] {
  const counts = new Map<string, number>();
  for (const { op } of allNodes(program.nodes)) counts.set(op.name, (counts.get(op.name) ?? 0) + 1);
  return [...counts].sort(([a, m], [b, n]) => n - m || a.localeCompare(b));
}

const section = (title: string, rows: readonly string[][]): string[] =>
  rows.length ? [title, formatTable([], rows, { isRight: () => false }).replace(/^/gm, "  ")] : [];

export async function inspect(path: string, options: InspectOptions): Promise<Report> {
  const model = await readModel(path, options);
  const { format, bytes, program } = model;
  const { name, inputs, outputs, shared, defaults } = program;
  const names = { inputs: inputNames(program), outputs: outputNames(program) };
  const updated = new Set<Variable>(program.updates.map(([target]) => target));
  const ops = opCounts(program);
  const nodes = ops.reduce((sum, [, count]) => sum + count, 0);
  const graph = options.graph ? debugprint(program) : undefined;
  const explain = options.explain ? (await functionOf(model, options)).explain() : undefined;
  const typeOf = ({ type: { dtype, shape } }: Variable): object => ({ dtype, shape });
  return {
    text: () =>
      [
        `${printable(name ?? path)}: ${format}, ${counted(bytes, "byte")}, ${counted(nodes, "node")}`,
        ...section(
          "inputs",
          inputs.map(({ type }, i) => [
            names.inputs[i],
            `${type}`,
            defaults[i] ? `default ${formatArray(defaults[i])}` : "",
          ]),
        ),
        ...section(
          "outputs",
          outputs.map(({ type }, i) => [names.outputs[i], `${type}`]),
        ),
        ...section(
          "shared",
          shared.map((each) => [each.name ?? "(unnamed)", `${each.type}`, updated.has(each) ? "updated" : ""]),
        ),
        ...section(
          "ops",
          ops.map(([op, count]) => [op, `${count}`]),
        ),
        ...[graph, explain].flatMap((part) => (part ? ["", part] : [])),
      ].join("\n"),
    json: () => ({
      name,
      format,
      bytes,
      nodes,
      inputs: inputs.map((input, i) => ({
        name: names.inputs[i],
        ...typeOf(input),
        default: defaults[i] && toJson(defaults[i]),
      })),
      outputs: outputs.map((output, i) => ({ name: names.outputs[i], ...typeOf(output) })),
      shared: shared.map((each) => ({ name: each.name, ...typeOf(each), updated: updated.has(each) })),
      ops: Object.fromEntries(ops),
      graph,
      explain,
    }),
  };
}
