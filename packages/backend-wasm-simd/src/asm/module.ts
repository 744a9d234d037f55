import {
  type Code,
  type Expr,
  flatten,
  type I32,
  list,
  name,
  type Statement,
  TYPE_CODES,
  unsigned,
  type ValueType,
} from "./encoding.ts";
import { FunctionBuilder, type Local } from "./function.ts";
import { codeOf } from "./instructions.ts";

type Result = ValueType | "void";
type Returned<R extends Result> = R extends ValueType ? Expr<R> : Statement;
type Locals<P extends readonly ValueType[]> = { [K in keyof P]: Local<P[K]> };

/** A function of the module. Calling it gives the code of a call. */
export interface Func<R extends Result = "void"> {
  (...args: (Expr | number)[]): Returned<R>;
  readonly index: number;
}

export const PAGE_BYTES = 65536;
export const MAX_PAGES = 65536;

const MAGIC = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, table: 4, export: 7, element: 9, code: 10 };
const CALL = 0x10;
const CALL_INDIRECT = 0x11;
const FUNCREF = 0x70;

/** Collects functions into a module that imports its memory as `env.memory`. */
export class ModuleBuilder {
  readonly #types = new Map<string, { index: number; code: Code }>();
  readonly #imports: Code[] = [];
  readonly #bodies: { type: number; bytes: Uint8Array }[] = [];
  readonly #exports: Code[] = [];
  readonly #table: number[] = [];
  readonly #known = new Map<string, unknown>();
  readonly #text = new TextDecoder("latin1");
  readonly #sharedMemory: boolean;

  constructor(sharedMemory: boolean) {
    this.#sharedMemory = sharedMemory;
  }

  #typeOf(params: readonly ValueType[], result: Result): number {
    const key = `${params}:${result}`;
    const code = [0x60, list(params.map((type) => TYPE_CODES[type])), result === "void" ? 0 : [1, TYPE_CODES[result]]];
    if (!this.#types.has(key)) this.#types.set(key, { index: this.#types.size, code });
    return this.#types.get(key)?.index as number;
  }

  #callable<R extends Result>(index: number, params: readonly ValueType[], type: R): Func<R> {
    const call = (...args: (Expr | number)[]): unknown => ({
      type,
      code: [params.map((param, i) => codeOf(param, args[i])), CALL, unsigned(index)],
    });
    return Object.assign(call, { index }) as Func<R>;
  }

  /** Imports a function. All imports must come before the first definition. */
  import<R extends Result>(from: string, field: string, params: readonly ValueType[], result: R): Func<R> {
    const index = this.#imports.push([name(from), name(field), 0, unsigned(this.#typeOf(params, result))]) - 1;
    return this.#callable(index, params, result);
  }

  /** Defines a function, unless one with the same code exists. */
  define<const P extends readonly ValueType[], R extends Result>(
    params: P,
    result: R,
    build: (f: FunctionBuilder, ...args: Locals<P>) => R extends ValueType ? Expr<R> : void,
  ): Func<R> {
    const f = new FunctionBuilder(params);
    const value = build(f, ...(f.params as Locals<P>));
    if (result !== "void") f.return(value as Expr);
    const type = this.#typeOf(params, result);
    const bytes = f.finish();
    return this.once(`${type} ${this.#text.decode(bytes)}`, () =>
      this.#callable(this.#imports.length + this.#bodies.push({ type, bytes }) - 1, params, result),
    );
  }

  /** Defines a function of `count` i32 parameters that returns nothing. */
  procedure(count: number, build: (f: FunctionBuilder, args: Local<"i32">[]) => void): Func {
    return this.define(new Array<"i32">(count).fill("i32"), "void", (f, ...args) => build(f, args));
  }

  /** What `make` gave the first time this key was used. */
  once<T>(key: string, make: () => T): T {
    if (!this.#known.has(key)) this.#known.set(key, make());
    return this.#known.get(key) as T;
  }

  /** The position of a procedure in the table, for `callIndirect`. */
  slotOf({ index }: Func): number {
    return this.once(`slot ${index}`, () => this.#table.push(index) - 1);
  }

  callIndirect(slot: I32, ...args: I32[]): Statement {
    const type = this.#typeOf(
      args.map((arg) => arg.type),
      "void",
    );
    return { type: "void", code: [args.map((arg) => arg.code), slot.code, CALL_INDIRECT, unsigned(type), 0] };
  }

  export(field: string, { index }: Func<Result>): void {
    this.#exports.push([name(field), 0, unsigned(index)]);
  }

  encode(): Uint8Array<ArrayBuffer> {
    const section = (id: number, items: readonly Code[]): Code => [id, list(flatten(list(items)))];
    const memory = [name("env"), name("memory"), 2, this.#sharedMemory ? 3 : 1, 1, unsigned(MAX_PAGES)];
    const bodies = this.#bodies.flatMap(({ bytes }) => [flatten(unsigned(bytes.length)), bytes]);
    const code = [flatten(unsigned(this.#bodies.length)), ...bodies];
    const codeLength = code.reduce((total, part) => total + part.length, 0);
    const head = flatten([
      MAGIC,
      section(
        SECTION.type,
        Array.from(this.#types.values(), (type) => type.code),
      ),
      section(SECTION.import, [...this.#imports, memory]),
      section(
        SECTION.function,
        this.#bodies.map(({ type }) => unsigned(type)),
      ),
      section(SECTION.table, [[FUNCREF, 0, unsigned(this.#table.length)]]),
      section(SECTION.export, this.#exports),
      section(SECTION.element, [[0, codeOf("i32", 0), 0x0b, list(this.#table.map(unsigned))]]),
      [SECTION.code, unsigned(codeLength)],
    ]);
    const bytes = new Uint8Array(head.length + codeLength);
    let end = 0;
    for (const part of [head, ...code]) {
      bytes.set(part, end);
      end += part.length;
    }
    return bytes;
  }
}
