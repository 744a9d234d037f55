import { create, toBinary } from "@bufbuild/protobuf";
import {
  BackendError,
  type Extent,
  type Program,
  type SharedVariable,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { ModelProtoSchema } from "onnx-buf";
import { faultPort } from "./faults.ts";
import { type Dimension, tensorProto } from "./protos.ts";
import { isRealTensor, ruleFor } from "./rules.ts";
import { Scope } from "./scope.ts";
import { type Failure, type Port, Writer, type WriterOptions } from "./writer.ts";

export const DEFAULT_OPSET = 18;

/** The opsets that can be written, each with the version of the file format that brought it. */
export const IR_VERSIONS: Readonly<Record<number, number>> = {
  16: 8,
  17: 8,
  18: 8,
  19: 9,
  20: 9,
  21: 10,
  22: 10,
  23: 11,
};

/** The most that a protobuf message can hold. */
const LARGEST_MODEL = 2 ** 31 - 1;

export interface WrittenModel {
  readonly bytes: Uint8Array;
  /** The program's inputs, then the shared variables that are fed. */
  readonly inputNames: readonly string[];
  /** The program's results, then the fault if the model can report one. */
  readonly outputNames: readonly string[];
  readonly failures: readonly Failure[];
}

/** Writes a lowered program. Shared variables in `fed` become inputs, and the rest initializers. */
export function writeModel(program: Program, fed: readonly SharedVariable[], options: WriterOptions): WrittenModel {
  const misfit = [...program.inputs, ...program.shared, ...program.results].find((variable) => !isRealTensor(variable));
  if (misfit) throw new BackendError(`ONNX cannot express ${misfit}`).at(misfit.owner?.origin);
  const writer = new Writer(options);
  const declare = (variable: Variable, name: string | undefined, otherwise: string) =>
    writer.declare(name || otherwise, variable.type.dtype);
  const leaves = new Map([
    ...program.inputs.map((input, i) => [input, declare(input, input.name, `input_${i}`)] as const),
    ...program.shared.map((variable, i) => [variable, declare(variable, variable.name, `shared_${i}`)] as const),
  ]);
  const nameOf = (leaf: Variable): string => leaves.get(leaf)?.name as string;
  const results = [
    ...program.outputs.map((output, i) => declare(output, program.outputNames[i] ?? output.name, `output_${i}`)),
    ...program.updates.map(([target]) => declare(target, undefined, `${nameOf(target)}_next`)),
  ];

  const scope = new Scope(writer, ruleFor, leaves);
  const stored = program.shared.filter((variable) => !fed.includes(variable));
  for (const variable of stored) scope.shapes.assume(variable, variable.cell.shape);
  const sizeNames = new Map<Extent, string>();
  const inputs = [...program.inputs, ...fed].map((input): Port => {
    const shape = size.shapeOf(input).map((length, axis): Dimension => {
      if (typeof length !== "number") sizeNames.set(length, `${nameOf(input)}_dim${axis}`);
      return sizeNames.get(length) ?? (length as number);
    });
    return [scope.value(input), shape];
  });
  const graph = writer.graph(program.name || "main", inputs, () => {
    const outputs = program.results.map((result, i): Port => {
      writer.define("Identity", [scope.value(result)], [results[i]]);
      const shape = scope.shapes.of(result);
      return [
        results[i],
        shape.map((length) => (typeof length === "number" ? length : (sizeNames.get(length) ?? null))),
      ];
    });
    return writer.fault ? [...outputs, faultPort(writer)] : outputs;
  });
  graph.node = [...writer.constants, ...graph.node];
  graph.initializer = stored.map((variable) => tensorProto(variable.cell.read(), nameOf(variable)));

  const tensors = [...graph.initializer, ...writer.constants.map(({ attribute }) => attribute[0].t)];
  const weight = tensors.reduce((total, tensor) => total + (tensor?.rawData.length ?? 0), 0);
  if (weight > LARGEST_MODEL)
    throw new BackendError(`an ONNX file holds at most 2 GiB, but this needs ${weight} bytes`);
  const model = create(ModelProtoSchema, {
    irVersion: BigInt(IR_VERSIONS[options.opset]),
    opsetImport: [{ domain: "", version: BigInt(options.opset) }],
    producerName: "tensorloom",
    graph,
  });
  const inputNames = graph.input.map(({ name }) => name);
  const outputNames = graph.output.map(({ name }) => name);
  return { bytes: toBinary(ModelProtoSchema, model), inputNames, outputNames, failures: writer.failures };
}
