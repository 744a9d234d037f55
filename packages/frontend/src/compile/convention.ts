import {
  describeValue,
  filterArguments,
  type NDArray,
  type Program,
  TensorloomError,
  ValueError,
} from "@tensorloom/ir/internal";
import { isRecord, suggest } from "../core/options.ts";
import { unflatten } from "../core/tree.ts";
import { type Signature, spread, widthOf } from "./signature.ts";

const titleOf = ({ name }: Program): string => name ?? "the function";

/** The function from a caller's arguments to the values of the program's inputs. */
export function argumentReader(program: Program, { parameters }: Signature): (args: readonly unknown[]) => NDArray[] {
  const options = spread(parameters);
  if (!parameters.some(({ composite }) => composite)) return (args) => filterArguments(program, args, options);
  return (args) => {
    if (args.length > parameters.length) {
      throw new ValueError(`${titleOf(program)} takes ${parameters.length} arguments, got ${args.length}`);
    }
    const parts = parameters.flatMap(({ composite, name }, i) => {
      if (!composite) return [args[i]];
      try {
        return args[i] === undefined
          ? Array.from({ length: composite.parts })
          : composite.kind.split(args[i], composite.traits);
      } catch (error) {
        const which = name === undefined ? i : `"${name}"`;
        if (error instanceof TensorloomError) error.message = `input ${which} of ${titleOf(program)}: ${error.message}`;
        throw error;
      }
    });
    return filterArguments(program, parts, options);
  };
}

/** The function from the values of the program's outputs to what the caller gets. */
export function resultBuilder({ results, layout }: Signature): (values: NDArray[]) => unknown {
  if (!results.some(({ composite }) => composite)) {
    if (layout === 0) return (values) => values[0];
    if (Array.isArray(layout) && layout.every((item, i) => item === i)) return (values) => values;
    return (values) => unflatten(layout, values);
  }
  return (values) => {
    let end = 0;
    const leaves = results.map((slot) => {
      const start = end;
      end += widthOf(slot);
      return slot.composite ? slot.composite.kind.join(values.slice(start, end), slot.composite.traits) : values[start];
    });
    return unflatten(layout, leaves);
  };
}

/** Arguments that were given by name, in the order of the parameters. */
export function byPosition(program: Program, { parameters }: Signature, named: unknown): unknown[] {
  if (!isRecord(named)) throw new ValueError(`named takes one object of arguments, got ${describeValue(named)}`);
  const args = new Array<unknown>(parameters.length);
  for (const [key, value] of Object.entries(named)) {
    const position = parameters.findIndex(({ name }) => name === key);
    if (position < 0) {
      const names = parameters.flatMap(({ name }) => name ?? []);
      throw new ValueError(`${titleOf(program)} has no input "${key}"; ${suggest(key, names)}`);
    }
    if (parameters.findLastIndex(({ name }) => name === key) !== position) {
      throw new ValueError(
        `several inputs of ${titleOf(program)} are named "${key}"; rename one with input(x, { name })`,
      );
    }
    args[position] = value;
  }
  return args;
}
