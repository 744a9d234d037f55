import { FunctionBuilder } from "./function.ts";
import { exprOf, instruction } from "./instructions.ts";
import { HOST_FUNCTIONS, type HostName, type Printer } from "./printer.ts";
import type { Expr, Local, ResultType, ValueType } from "./syntax.ts";
import type { Target } from "./target.ts";

type Locals<P extends readonly ValueType[]> = { [K in keyof P]: Local<P[K]> };

/** A generated function. Calling it gives the code of a call. */
export interface Func<R extends ResultType = "void"> {
  (...args: (Expr | number)[]): Expr<R>;
  /** The printer's number for it. */
  readonly id: number;
}

/** The function that a printer knows by this number. */
export function callable<R extends ResultType>(id: number, params: readonly ValueType[], result: R): Func<R> {
  const call = (...args: (Expr | number)[]): Expr<R> =>
    instruction(
      result,
      "call",
      params.map((type, i) => exprOf(type, args[i])),
      id,
    );
  return Object.assign(call, { id });
}

export const words = (count: number): "word"[] => new Array<"word">(count).fill("word");

/** The functions that one program is compiled into. Each goes to the printer as soon as it is written. */
export class Unit {
  readonly target: Target;
  readonly printer: Printer;
  readonly #made = new Map<unknown, unknown>();

  constructor(target: Target, printer: Printer) {
    this.target = target;
    this.printer = printer;
  }

  define<const P extends readonly ValueType[], R extends ResultType>(
    params: P,
    result: R,
    write: (f: FunctionBuilder, ...args: Locals<P>) => R extends ValueType ? Expr<R> : void,
  ): Func<R> {
    const f = new FunctionBuilder(params);
    const value = write(f, ...(f.params as Locals<P>));
    if (result !== "void") f.return(value as Expr);
    return callable(this.printer.define(f.finish(result)), params, result);
  }

  /** Defines a function of `count` words that returns nothing. */
  procedure(count: number, write: (f: FunctionBuilder, args: Local<"word">[]) => void): Func {
    return this.define(words(count), "void", (f, ...args) => write(f, args));
  }

  host<N extends HostName>(name: N): Func<(typeof HOST_FUNCTIONS)[N]["result"]> {
    const { params, result } = HOST_FUNCTIONS[name];
    return callable(this.printer.host(name), params, result);
  }

  /** What `make` gave the first time this key was used. */
  once<T>(key: unknown, make: () => T): T {
    if (!this.#made.has(key)) this.#made.set(key, make());
    return this.#made.get(key) as T;
  }
}
