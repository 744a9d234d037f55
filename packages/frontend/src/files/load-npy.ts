import {
  apply,
  type DType,
  DTypeError,
  describeValue,
  isVariable,
  opDef,
  param,
  ShapeError,
  type StaticShape,
  TensorType,
  Type,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { readFile } from "#read-file";
import { config } from "../core/config.ts";
import { define } from "../core/lift.ts";
import { readOptions } from "../core/options.ts";
import { within } from "./bytes.ts";
import { readNpy } from "./npy.ts";

/** The type of JavaScript strings. */
class StringType extends Type<string> {
  filter(data: unknown): string {
    if (typeof data !== "string") throw new DTypeError(`expected a string, got ${describeValue(data)}`);
    return data;
  }

  override encode(value: string): Uint8Array {
    return new TextEncoder().encode(value);
  }

  override decode(bytes: Uint8Array): string {
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  }

  override toString(): string {
    return "string";
  }
}

/** A symbolic input that takes a string, such as a path for `loadNpy`. */
export const string = define("string", (name?: string): Variable<Type<string>> => {
  if (name !== undefined && typeof name !== "string")
    throw new ValueError(`a name is a string, got ${describeValue(name)}`);
  return new StringType().makeVariable(name);
});

export interface LoadNpyOptions {
  /** The dtype that the file must have; `config.floatX` by default. */
  readonly dtype?: DType;
  /** A size or `null` for each axis. */
  readonly shape: StaticShape;
}

const SPECS = {
  dtype: param.dtype,
  shape: /* @__PURE__ */ param.listOf(/* @__PURE__ */ param.nullable(param.natural)),
};

const loadNpyOp = /* @__PURE__ */ opDef<Required<LoadNpyOptions>>({
  name: "loadNpy",
  arity: 1,
  params: SPECS,
  // The file may change between calls.
  effectful: true,
  types([path], { dtype }) {
    if (!(path instanceof StringType)) throw new DTypeError("the path must be a string, or a variable from string()");
    return [dtype];
  },
  shapes: (_, { shape }) => [shape],
  perform(inputs, { dtype, shape }) {
    const path = String(inputs[0]);
    const bytes = readFile(path);
    const value = within(path, () => readNpy(bytes));
    const type = new TensorType(dtype, shape);
    if (type.isValidValue(value)) return [value];
    throw new (value.dtype === dtype ? ShapeError : DTypeError)(`${JSON.stringify(path)} holds ${value}, not ${type}`);
  },
});

/**
 * The array in the `.npy` file at a path, read anew at each call. It runs only in Node.
 * It is a custom op, so a saved function reads paths only if `load` is given it in `ops`.
 */
export const loadNpy = /* @__PURE__ */ Object.assign(
  define("loadNpy", (path: Variable<Type<string>> | string, options: LoadNpyOptions): Variable => {
    const { dtype = config.floatX, shape } = readOptions(options, SPECS);
    if (!shape) throw new ValueError("needs the option shape, with a size or null for each axis");
    const source = isVariable(path) ? path : new StringType().makeConstant(path);
    return apply(loadNpyOp, [source as Variable], { dtype, shape: [...shape] });
  }),
  { def: loadNpyOp },
);
