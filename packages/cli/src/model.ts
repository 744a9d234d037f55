import * as tl from "@tensorloom/frontend";
import { decodeProgram, type NDArray, Program } from "@tensorloom/ir/internal";
import { BACKENDS, type BackendName } from "./backends.ts";
import { within } from "./errors.ts";
import { extensionOf, readBytes } from "./files.ts";
import { messageOf } from "./text.ts";

export interface ModelOptions {
  readonly externalData?: boolean;
}

export interface BackendOptions {
  readonly backend?: BackendName;
  readonly fallback: boolean;
  readonly mode?: tl.ModeName;
  readonly profile?: boolean;
}

export interface Model {
  readonly format: "tlir" | "onnx";
  readonly bytes: number;
  readonly program: Program;
}

export type FlatFunction = tl.CompiledFunction<NDArray[], boolean>;

function refuseExternalData(location: string): never {
  throw new tl.FormatError(`it keeps weights in ${JSON.stringify(location)}; pass --external-data to read that file`);
}

function readTlir(contents: Uint8Array): Program {
  try {
    return decodeProgram(contents);
  } catch (cause) {
    // The library's advice is for programs; the command has no way to supply an extension.
    const advice = ", which the command cannot run; call load from a script";
    throw new tl.FormatError(messageOf(cause).replace(/; pass it in \{ \w+ \}$/, advice), { cause });
  }
}

/** Reads a model. It is given no custom ops, so it can neither run code nor open files. */
export async function readModel(path: string, { externalData }: ModelOptions): Promise<Model> {
  const contents = readBytes(path);
  const bytes = contents.length;
  const isTlir = Buffer.from(contents.subarray(4, 8)).toString("latin1") === "TLIR";
  if (isTlir || extensionOf(path) === ".tlir") {
    return { format: "tlir", bytes, program: within(path, () => readTlir(contents)) };
  }
  if (extensionOf(path) !== ".onnx") throw new Error(`${path} is neither a .tlir nor a .onnx file`);
  const { importOnnx } = await import("@tensorloom/backend-onnx");
  const { importOnnxFile } = await import("@tensorloom/backend-onnx/node");
  const read = (): Program =>
    externalData ? importOnnxFile(path) : importOnnx(contents, { externalData: refuseExternalData });
  return { format: "onnx", bytes, program: within(path, read) };
}

/** The program as a `.tlir` file holds it, which is after rewriting. */
export function rewritten({ format, program }: Model): Program {
  if (format === "tlir") return program;
  const { inputs, outputs, updates } = tl.fromProgram(program);
  const compiled = tl.compile(inputs, outputs, { updates }).program;
  return new Program({ ...program, inputs: compiled.inputs, outputs: compiled.outputs, updates: compiled.updates });
}

/** The model as a function of plain arrays: without its calling convention, a sparse value is its parts. */
export async function functionOf(model: Model, options: BackendOptions): Promise<FlatFunction> {
  const { fallback, mode, profile } = options;
  const flat = tl.save(new Program({ ...rewritten(model), metadata: {} }));
  if (!options.backend) await import("@tensorloom/defaults");
  const backend = options.backend && (await BACKENDS[options.backend]());
  return tl.load<NDArray[], boolean>(flat, { backend, fallback, mode, profile });
}

/** A distinct name for each entry. Those that have none, or share one, are known by their position. */
function distinct(names: readonly (string | undefined)[], stem: string): string[] {
  const uses = new Map<string | undefined, number>();
  for (const name of names) uses.set(name, (uses.get(name) ?? 0) + 1);
  return names.map((name, i) => {
    if (name && uses.get(name) === 1) return name;
    let made = `${stem}_${i}`;
    while (uses.has(made)) made += "_";
    return made;
  });
}

export const inputNames = ({ inputs }: Program): string[] =>
  distinct(
    inputs.map(({ name }) => name),
    "input",
  );

export const outputNames = (program: Program): string[] =>
  distinct(
    program.outputs.map(({ name }, i) => program.outputNames[i] ?? name),
    "output",
  );
