import {
  type DecodeOptions,
  decodeProgram,
  describeValue,
  type EncodeOptions,
  encodeProgram,
  encodeProgramAsync,
  type NDArray,
  Program,
  param,
  traced,
  ValueError,
} from "@tensorloom/ir/internal";
import { readOptions, unchecked } from "../core/options.ts";
import { type CompiledFunction, makeCallable } from "./callable.ts";
import { Pipeline, RUN_OPTIONS, type RunOptions } from "./pipeline.ts";
import { signatureOf } from "./signature.ts";

export interface LoadOptions<Async extends boolean = false> extends RunOptions<Async>, DecodeOptions {}

type Savable = Program | { readonly program: Program };

function programOf(f: Savable): Program {
  const program = f instanceof Program ? f : f?.program;
  if (program instanceof Program) return program;
  throw new ValueError(`expected a compiled function or a Program, got ${describeValue(f)}`);
}

/** The bytes of a `.tlir` file that holds the function and the present values of its shared variables. */
export const save = traced(
  "save",
  (f: Savable, options?: EncodeOptions): Uint8Array<ArrayBuffer> =>
    encodeProgram(programOf(f), readOptions(options, { origins: param.boolean })),
);

/** As `save`, after the calls made so far have finished and their backend has handed back the shared values. */
export async function saveAsync(f: Savable, options?: EncodeOptions): Promise<Uint8Array<ArrayBuffer>> {
  return encodeProgramAsync(programOf(f), readOptions(options, { origins: param.boolean }));
}

/** The function in a `.tlir` file, with shared variables of its own. `R` is the type of its result. */
export const load = traced(
  "load",
  <R = NDArray, Async extends boolean = false>(
    bytes: ArrayBufferView | ArrayBufferLike,
    options?: LoadOptions<Async>,
  ): CompiledFunction<R, Async> => {
    const list = param.listOf(unchecked);
    const settings = readOptions(options, { ...RUN_OPTIONS, ops: list, types: list });
    const program = decodeProgram(bytes, settings);
    return makeCallable(
      program,
      program,
      signatureOf(program),
      new Pipeline(program.name, settings),
    ) as CompiledFunction<R, Async>;
  },
);
