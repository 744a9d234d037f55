import { writeNpy, writeNpz } from "@tensorloom/frontend";
import {
  formatElement,
  formatRows,
  isComplex,
  type NDArray,
  type Program,
  printable,
  range,
} from "@tensorloom/ir/internal";
import { type InputOptions, readArguments } from "../arguments.ts";
import { toJson } from "../data/json.ts";
import { UsageError } from "../errors.ts";
import { Destination, extensionOf } from "../files.ts";
import { type BackendOptions, functionOf, type ModelOptions, outputNames, readModel } from "../model.ts";
import { counted, type Report, wrote } from "../text.ts";

export type CallOptions = ModelOptions & BackendOptions & InputOptions;

type Results = readonly (readonly [string, NDArray])[];

function toCsv(array: NDArray): string {
  const [rows = 1, columns = 1] = array.shape;
  const line = (row: number): string =>
    range(columns)
      .map((i) => formatElement(array, row * columns + i))
      .join(",");
  return range(rows)
    .map((row) => `${line(row)}\n`)
    .join("");
}

const WRITERS: Readonly<Record<string, (results: Results) => string | Uint8Array>> = {
  ".npy": ([[, array]]) => writeNpy(array),
  ".npz": (results) => writeNpz(Object.fromEntries(results)),
  ".json": (results) =>
    `${JSON.stringify(Object.fromEntries(results.map(([name, array]) => [name, toJson(array)])))}\n`,
  ".csv": ([[, array]]) => toCsv(array),
};

function checkFits({ outputs }: Program, path: string): void {
  const extension = extensionOf(path);
  if (extension === ".npz" || extension === ".json") return;
  const refuse = (reason: string): Error => new UsageError(`a ${extension} file ${reason}; write .npz or .json`);
  if (outputs.length !== 1) throw refuse(`holds one array, and the model has ${counted(outputs.length, "output")}`);
  const [{ type }] = outputs;
  if (extension === ".csv" && (type.ndim > 2 || isComplex(type.dtype))) throw refuse(`cannot hold ${type}`);
}

export async function run(
  path: string,
  given: readonly string[],
  options: CallOptions & { readonly output?: string },
): Promise<Report> {
  const model = await readModel(path, options);
  const { args, paths } = readArguments(model.program, given, options);
  const output = options.output === undefined ? undefined : new Destination(options.output, WRITERS, [path, ...paths]);
  if (output) checkFits(model.program, output.path);
  const values = await (await functionOf(model, options))(...args);
  const results = outputNames(model.program).map((name, i) => [name, values[i]] as const);
  if (output) {
    output.write(output.format(results));
    return wrote(output.path);
  }
  return {
    text: () =>
      results
        .map(([name, array]) => `${printable(name)}: ${array}${array.ndim > 1 ? "\n" : " "}${formatRows(array)}`)
        .join("\n"),
    json: () => ({
      outputs: results.map(([name, array]) => ({ name, dtype: array.dtype, shape: array.shape, value: toJson(array) })),
    }),
  };
}
