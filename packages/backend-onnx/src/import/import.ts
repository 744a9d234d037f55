import { fromBinary } from "@bufbuild/protobuf";
import {
  checkOptions,
  describeValue,
  FormatError,
  isFloat,
  type NDArray,
  Program,
  param,
  TensorloomError,
  ValueError,
  Variable,
} from "@tensorloom/ir/internal";
import { type GraphProto, type ModelProto, ModelProtoSchema } from "onnx-buf";
import { inlineFunctions } from "./functions.ts";
import { GraphReader, Names } from "./graph.ts";
import { demand } from "./refusal.ts";
import { isDefaultDomain } from "./resolve.ts";
import { type ExternalData, inputType } from "./tensors.ts";

/** The newest opset whose changes to the supported operators have been taken in. */
const NEWEST_OPSET = 24;

export interface ImportOptions {
  /**
   * Which float initializers become shared variables, so that they can be trained; the rest become constants.
   * By default, all that have an axis. `false` is none, and a function chooses by name.
   */
  readonly shared?: boolean | ((name: string) => boolean);
  /** Gives the bytes of a file in which the model says that its weights are. */
  readonly externalData?: ExternalData;
}

function decode(bytes: Uint8Array | ArrayBuffer): ModelProto & { graph: GraphProto } {
  if (!(bytes instanceof Uint8Array || bytes instanceof ArrayBuffer)) {
    throw new ValueError(`importOnnx takes the bytes of a model, got ${describeValue(bytes)}`);
  }
  let model: ModelProto;
  try {
    const view = bytes instanceof Uint8Array ? bytes : new Uint8Array(bytes);
    model = fromBinary(ModelProtoSchema, view, { readUnknownFields: false });
  } catch (cause) {
    throw new FormatError(`this is not an ONNX model, or it is damaged: ${(cause as Error).message}`, { cause });
  }
  demand(model.graph, "this is not an ONNX model, or it is cut short: it has no graph");
  return model as ModelProto & { graph: GraphProto };
}

function opsetOf({ opsetImport }: ModelProto): number {
  demand(opsetImport.length, "the ONNX model names no opset; it may be cut short");
  const versions = new Set(opsetImport.filter(({ domain }) => isDefaultDomain(domain)).map(({ version }) => version));
  demand(versions.size <= 1, `the ONNX model names the opsets ${[...versions].join(" and ")} at once`);
  // A model with no default domain has only operators that are refused by name.
  const opset = Number([...versions][0] ?? NEWEST_OPSET);
  demand(
    opset >= 1 && opset <= NEWEST_OPSET,
    `the ONNX model has opset ${opset}, but the newest known is ${NEWEST_OPSET}`,
  );
  return opset;
}

function readProgram(graph: GraphProto, reader: GraphReader): Program {
  const names = new Names();
  // Older models list their initializers among the inputs too.
  const stored = new Set(graph.initializer.map(({ name }) => name));
  const inputs = graph.input
    .filter(({ name }) => !stored.has(name))
    .map((info) => {
      const input = reader.attempt(() => new Variable(inputType(info), info.name));
      names.define(info.name, input);
      return input as Variable;
    });
  const outputs = reader.read(graph, names) as Variable[];
  if (reader.refusals.size) {
    throw new FormatError(`the ONNX model uses what is not supported:\n- ${[...reader.refusals].join("\n- ")}`);
  }
  demand(outputs.length, "the ONNX model has no outputs");
  return new Program({
    name: graph.name || undefined,
    inputs,
    outputs,
    outputNames: graph.output.map(({ name }) => name),
  });
}

/**
 * The program that an ONNX model describes. It runs on any backend, and can be differentiated.
 * A model that is damaged, or that uses anything unsupported, is a `FormatError`, which lists all such uses.
 */
export function importOnnx(bytes: Uint8Array | ArrayBuffer, options: ImportOptions = {}): Program {
  const isFunction = (value: unknown): boolean => typeof value === "function";
  checkOptions(options, {
    shared: param.spec("true, false or a function", (value) => typeof value === "boolean" || isFunction(value)),
    externalData: param.spec("a function", isFunction),
  });
  const { shared = true, externalData } = options;
  const isWeight = (name: string, { dtype, ndim }: NDArray): boolean =>
    isFloat(dtype) && (typeof shared === "function" ? shared(name) : shared && ndim > 0);
  const model = decode(bytes);
  try {
    const opset = opsetOf(model);
    // A function that is written for another opset stays a call, and is refused by name.
    const functions = model.functions.filter(({ opsetImport }) =>
      opsetImport.every(({ domain, version }) => !isDefaultDomain(domain) || Number(version) === opset),
    );
    return readProgram(inlineFunctions(model.graph, functions), new GraphReader({ opset, externalData, isWeight }));
  } catch (cause) {
    if (cause instanceof FormatError || !(cause instanceof TensorloomError)) throw cause;
    throw new FormatError(`the ONNX model is not valid: ${cause.message}`, { cause });
  }
}
