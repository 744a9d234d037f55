import {
  describeValue,
  GraphError,
  isShared,
  isVariable,
  type NDArray,
  Program,
  type Type,
  traced,
  type Update,
  ValueError,
  type ValueOf,
  type Variable,
} from "@tensorloom/ir/internal";
import { Composite } from "../core/composite.ts";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { isRecord, readOptions } from "../core/options.ts";
import { flatten, type Tree } from "../core/tree.ts";
import { assemble, GRAPH_OPTIONS, type GraphOptions } from "./assemble.ts";
import { type CompiledFunction, makeCallable } from "./callable.ts";
import { arePlainDraws } from "./choice.ts";
import { Input } from "./input.ts";
import { Pipeline, RUN_OPTIONS, type RunOptions } from "./pipeline.ts";
import { LAYOUT_DEPTH, type Signature, slotOf } from "./signature.ts";

export interface CompileOptions<Async extends boolean = false> extends GraphOptions, RunOptions<Async> {}

/** The values of a tree of variables, in the same arrays and records. */
export type Results<O> =
  O extends Variable<infer T>
    ? ValueOf<T>
    : O extends Composite<infer V>
      ? V
      : O extends null
        ? null
        : O extends Data
          ? NDArray
          : { -readonly [K in keyof O]: Results<O[K]> };

type Data = number | bigint | boolean | NDArray | ArrayBufferView;
type Output = Variable<Type> | Composite | Data;

function readInputs(inputs: unknown): Input[] {
  if (!Array.isArray(inputs)) throw new GraphError(`the inputs go in an array, got ${describeValue(inputs)}`);
  return Array.from(inputs, (entry) => (entry instanceof Input ? entry : new Input(entry)));
}

function readOutput(leaf: unknown): Variable | Composite {
  if (isVariable(leaf) || leaf instanceof Composite) return leaf;
  if (leaf === undefined) throw new GraphError("an output is undefined; for a function with no outputs, pass []");
  return asVariable(leaf as TensorLike);
}

/** In `compile([x], { updates })` the options would pass for a record of outputs, and nothing would be updated. */
function refuseMisplacedOptions(outputs: unknown): void {
  const updates = isRecord(outputs) && outputs.updates;
  if (updates instanceof Map || (Array.isArray(updates) && Array.isArray(updates[0]) && isShared(updates[0][0]))) {
    throw new GraphError("the options come after the outputs; for no outputs, write compile(inputs, [], { updates })");
  }
}

function checkNesting(outputs: unknown): void {
  let level = new Set([outputs]);
  for (let depth = 0; level.size; depth++) {
    if (depth > LAYOUT_DEPTH) throw new GraphError(`outputs nest at most ${LAYOUT_DEPTH} deep`);
    level = new Set([...level].flatMap((item) => (Array.isArray(item) || isRecord(item) ? Object.values(item) : [])));
  }
}

/** A function's graph as it was written, and how it is called. */
export function defineFunction(
  inputs: unknown,
  outputs: unknown,
  options: GraphOptions,
): { original: Program; signature: Signature } {
  checkNesting(outputs);
  const taken = readInputs(inputs);
  const { leaves, layout } = flatten<unknown>(outputs);
  const given = leaves.map(readOutput);
  const signature: Signature = {
    parameters: taken.map(({ variable, options: own }) => ({
      ...own,
      name: own.name ?? variable.name,
      ...slotOf(variable),
    })),
    results: given.map(slotOf),
    layout,
    ...(arePlainDraws(given) && !options.givens && !options.updates && { givesDraws: true }),
  };
  return { original: assemble(taken, given, signature, options), signature };
}

/** Makes a function from inputs to outputs. The outputs are a variable, an array or a record; results mirror them. */
export const compile = traced(
  "compile",
  <const O extends Tree<Output>, Async extends boolean = false>(
    inputs: readonly (Variable<Type> | Composite | Input)[],
    outputs: O,
    options?: CompileOptions<Async>,
  ): CompiledFunction<Results<O>, Async> => {
    const settings = readOptions(options, { ...GRAPH_OPTIONS, ...RUN_OPTIONS });
    if (options === undefined) refuseMisplacedOptions(outputs);
    const { original, signature } = defineFunction(inputs, outputs, settings);
    const pipeline = new Pipeline(settings.name, settings);
    return makeCallable(original, pipeline.optimize(original), signature, pipeline) as CompiledFunction<
      Results<O>,
      Async
    >;
  },
);

/** The variables of a program, to build on, differentiate or compile again. */
export const fromProgram = traced(
  "fromProgram",
  (program: Program): { inputs: Variable[]; outputs: Variable[]; updates: Update[] } => {
    if (!(program instanceof Program)) {
      const hint = typeof program === "function" ? "; pass f.program" : "";
      throw new ValueError(`expected a Program, got ${describeValue(program)}${hint}`);
    }
    return { inputs: [...program.inputs], outputs: [...program.outputs], updates: [...program.updates] };
  },
);
