import { type Amount, asWord, lesser, minus, quotient, remainder } from "./amounts.ts";
import { type Arg, exprOf, instruction, word } from "./instructions.ts";
import type { Action, Body, Condition, Definition, Expr, Local, ResultType, Statement, ValueType } from "./syntax.ts";

const NOTHING: Body = [];

/** Writes the body of one function, statement by statement. */
export class FunctionBuilder {
  readonly params: readonly Local[];
  readonly #types: ValueType[] = [];
  readonly #inScope: Local[] = [];
  readonly #spare: Record<ValueType, Local[]> = { i32: [], i64: [], word: [], f32: [], f64: [], vector: [] };
  #body: Statement[] = [];

  constructor(params: readonly ValueType[]) {
    this.params = params.map((type) => this.#declare(type));
  }

  #declare(type: ValueType): Local {
    return instruction(type, "local", undefined, this.#types.push(type) - 1) as Local;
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

  /** The amount as it is now, to be used more than once. */
  hold(amount: Amount): Amount {
    return typeof amount === "number" ? amount : this.let(amount);
  }

  set<T extends ValueType>(local: Local<T>, value: Arg<T>): void {
    if (value !== local) this.#body.push({ kind: "set", local, value: exprOf(local.type, value) });
  }

  advance(local: Local<"word">, amount: Amount): void {
    if (amount !== 0) this.set(local, word.add(local, amount));
  }

  do(action: Action): void {
    this.#body.push({ kind: "do", action });
  }

  /** The variables that `write` makes are reused afterwards, which keeps frames small. */
  scope(write: () => void): void {
    const outer = this.#inScope.length;
    write();
    while (this.#inScope.length > outer) {
      const local = this.#inScope.pop() as Local;
      this.#spare[local.type].push(local);
    }
  }

  /** A new variable with the value that `write` computes in a scope of its own. */
  compute<T extends ValueType>(type: T, write: () => Expr<T>): Local<T> {
    const result = this.local(type);
    this.scope(() => this.set(result, write()));
    return result;
  }

  #nested(write: () => void): Body {
    const outer = this.#body;
    const inner: Statement[] = [];
    this.#body = inner;
    this.scope(write);
    this.#body = outer;
    return inner;
  }

  /** A condition that is a number chooses now. */
  if(condition: Condition | number, then: () => void, otherwise?: () => void): void {
    if (typeof condition === "number") {
      this.scope(() => (condition ? then() : otherwise?.()));
      return;
    }
    const whenTrue = this.#nested(then);
    const whenFalse = otherwise ? this.#nested(otherwise) : NOTHING;
    this.#body.push({ kind: "if", condition, whenTrue, whenFalse });
  }

  /** Runs what `write` writes, and again as long as the condition that it returns holds. */
  doWhile(write: () => Condition): void {
    let condition!: Condition;
    const body = this.#nested(() => {
      condition = write();
    });
    this.#body.push({ kind: "doWhile", condition, body });
  }

  while(condition: Condition, write: () => void): void {
    const body = this.#nested(write);
    this.#body.push({ kind: "while", condition, body });
  }

  /** Counts from `start` up to before `end`, which is read again after each step. */
  for(start: Amount, end: Amount, step: Amount, write: (index: Local<"word">) => void): void {
    const isKnown = typeof start === "number" && typeof end === "number";
    if (isKnown && start >= end) return;
    this.scope(() => {
      const index = this.let(asWord(start));
      const loop = (): void =>
        this.doWhile(() => {
          write(index);
          this.advance(index, step);
          return word.ltS(index, end);
        });
      if (!isKnown) this.if(word.ltS(index, end), loop);
      else if (typeof step === "number" && start + step >= end) write(index);
      else loop();
    });
  }

  /** The coordinates of a row-major position in a grid. */
  coordinates(position: Amount, grid: readonly Amount[]): Amount[] {
    const outermost = grid.findIndex((count) => count !== 1);
    const coordinates = grid.map((): Amount => 0);
    if (outermost < 0) return coordinates;
    let rest = position;
    for (let axis = grid.length - 1; axis > outermost; axis--) {
      if (grid[axis] === 1) continue;
      coordinates[axis] = this.hold(remainder(rest, grid[axis]));
      rest = this.hold(quotient(rest, grid[axis]));
    }
    return coordinates.with(outermost, rest);
  }

  /** How many of the `most` positions from `start` on lie before `end`. */
  countFrom(start: Amount, most: Amount, end: Amount): Amount {
    return this.hold(lesser(this.hold(minus(end, start)), most));
  }

  return(value?: Expr): void {
    this.#body.push({ kind: "return", value });
  }

  finish(result: ResultType): Definition {
    const count = this.params.length;
    return { params: this.#types.slice(0, count), result, locals: this.#types.slice(count), body: this.#body };
  }
}
