import type { Action, Amount, Func, FunctionBuilder, Local, Unit } from "../code/index.ts";
import type { Polynomial, Size } from "../sizes/index.ts";

/** A size as the code that is being written has it. */
export type AmountOf = (size: Size) => Amount;

/** A function that takes, after its own arguments, the value of each size that it needs and does not have built in. */
export interface Routine {
  readonly func: Func;
  readonly sizes: readonly Polynomial[];
}

/** A routine `(task, thread, ...addresses)`. Its tasks do not depend on one another, nor on the number of threads. */
export interface Kernel extends Routine {
  readonly tasks: Size;
}

/** Defines a routine of `count` words, whose code may ask for any of `needed`. */
export function routine(
  unit: Unit,
  count: number,
  needed: readonly (Size | undefined)[],
  write: (f: FunctionBuilder, args: Local<"word">[], amountOf: AmountOf) => void,
): Routine {
  const sizes = [...new Set(needed.filter((size) => typeof size === "object"))];
  const func = unit.procedure(count + sizes.length, (f, args) => {
    const amountOf: AmountOf = (size) => {
      if (typeof size === "number") return size;
      if (!sizes.includes(size)) throw new RangeError("a kernel uses a size that it was not given");
      return args[count + sizes.indexOf(size)];
    };
    write(f, args.slice(0, count), amountOf);
  });
  return { func, sizes };
}

/** Calls a routine from code that has all the sizes that it needs. */
export function call({ func, sizes }: Routine, amountOf: AmountOf, ...args: Amount[]): Action {
  return func(...args, ...sizes.map(amountOf));
}
