import {
  type Code,
  type Expr,
  flatten,
  type I32,
  list,
  type Statement,
  TYPE_CODES,
  unsigned,
  type ValueType,
} from "./encoding.ts";
import { type Arg, codeOf, i32 } from "./instructions.ts";

/** A variable of a function. As an expression it reads its current value. */
export interface Local<T extends ValueType = ValueType> extends Expr<T> {
  readonly index: number;
}

const BLOCK = 0x02;
const LOOP = 0x03;
const IF = 0x04;
const ELSE = 0x05;
const END = 0x0b;
const BRANCH = 0x0c;
const BRANCH_IF = 0x0d;
const RETURN = 0x0f;
const DROP = 0x1a;
const GET = 0x20;
const SET = 0x21;
const VOID = 0x40;

/** Writes the body of one function, statement by statement. */
export class FunctionBuilder {
  readonly params: readonly Local[];
  readonly #types: ValueType[] = [];
  readonly #bytes: number[] = [];
  readonly #inScope: Local[] = [];
  readonly #spare: Record<ValueType, Local[]> = { i32: [], i64: [], f32: [], f64: [], v128: [] };

  constructor(params: readonly ValueType[]) {
    this.params = params.map((type) => this.#declare(type));
  }

  #declare(type: ValueType): Local {
    const index = this.#types.push(type) - 1;
    return { type, index, code: [GET, unsigned(index)] };
  }

  #write(code: Code): void {
    flatten(code, this.#bytes);
  }

  /** A variable with no particular value. */
  local<T extends ValueType>(type: T): Local<T> {
    const local = this.#spare[type].pop() ?? this.#declare(type);
    this.#inScope.push(local);
    return local as Local<T>;
  }

  /** A new variable that starts with this value. */
  let<T extends ValueType>(value: Expr<T>): Local<T> {
    const local = this.local(value.type);
    this.set(local, value);
    return local;
  }

  set<T extends ValueType>(local: Local<T>, value: Arg<T>): void {
    this.#write([codeOf(local.type, value), SET, unsigned(local.index)]);
  }

  /** Adds to an i32 variable. */
  advance(local: Local<"i32">, amount: Arg<"i32">): void {
    if (amount !== 0) this.set(local, i32.add(local, amount));
  }

  /** Runs a statement, or an expression for its effect alone. */
  do(action: Statement | Expr): void {
    this.#write(action.type === "void" ? action.code : [action.code, DROP]);
  }

  /** The variables that `body` makes are reused afterwards, which keeps frames small. */
  scope(body: () => void): void {
    const outer = this.#inScope.length;
    body();
    for (const local of this.#inScope.splice(outer)) this.#spare[local.type].push(local);
  }

  /** A new variable with the value that `body` computes in a scope of its own. */
  compute<T extends ValueType>(type: T, body: () => Expr<T>): Local<T> {
    const result = this.local(type);
    this.scope(() => this.set(result, body()));
    return result;
  }

  if(condition: I32, then: () => void, otherwise?: () => void): void {
    this.#write([condition.code, IF, VOID]);
    this.scope(then);
    if (otherwise) {
      this.#write(ELSE);
      this.scope(otherwise);
    }
    this.#write(END);
  }

  /** Runs `body`, and again as long as the condition it returns holds. */
  doWhile(body: () => I32): void {
    this.#write([LOOP, VOID]);
    this.scope(() => this.#write([body().code, BRANCH_IF, 0]));
    this.#write(END);
  }

  while(condition: I32, body: () => void): void {
    this.#write([BLOCK, VOID, LOOP, VOID, i32.eqz(condition).code, BRANCH_IF, 1]);
    this.scope(body);
    this.#write([BRANCH, 0, END, END]);
  }

  /** Counts from `start` up to before `end`, which is read again after each step. */
  for(start: Arg<"i32">, end: Arg<"i32">, step: number, body: (index: Local<"i32">) => void): void {
    const known = typeof start === "number" && typeof end === "number";
    if (known && start >= end) return;
    this.scope(() => {
      const index = this.let(typeof start === "number" ? i32.const(start) : start);
      const loop = (): void =>
        this.doWhile(() => {
          body(index);
          this.advance(index, step);
          return i32.ltS(index, end);
        });
      if (!known) this.if(i32.ltS(index, end), loop);
      else if (start + step >= end) body(index);
      else loop();
    });
  }

  return(value?: Expr): void {
    this.#write([value?.code ?? [], RETURN]);
  }

  /** The function's entry in the code section, without its length. */
  finish(): Uint8Array {
    const locals = this.#types.slice(this.params.length).map((type) => [1, TYPE_CODES[type]]);
    const head = flatten(list(locals));
    const bytes = new Uint8Array(head.length + this.#bytes.length + 1);
    bytes.set(head);
    bytes.set(this.#bytes, head.length);
    bytes[bytes.length - 1] = END;
    return bytes;
  }
}
