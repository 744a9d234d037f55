import { describeValue, indexOutOfRange, LIMITS, ValueError } from "@tensorloom/ir/internal";
import type { SizeArgument, TensorLike } from "../core/operands.ts";
import { logicalAnd } from "../tensor/elementwise/logic.ts";
import { at, slice } from "../tensor/indexing/indexing.ts";
import type { Index } from "../tensor/indexing/indices.ts";
import { where } from "../tensor/searching/selection.ts";
import { attribute, fromUser, lookUp, type Scope } from "./names.ts";
import { INFIX, LEVEL, type Operator, PREFIX } from "./operators.ts";
import type { Token, Tokens } from "./tokens.ts";

function operatorOf(table: Readonly<Record<string, Operator>>, { text }: Token): Operator | undefined {
  return Object.hasOwn(table, text) ? table[text] : undefined;
}

/** One integer picks from a list, such as a shape or several results. Anything else is tensor indexing. */
function subscript(value: unknown, indices: readonly Index[]): unknown {
  const [index] = indices;
  if (!Array.isArray(value) || indices.length !== 1 || !Number.isInteger(index))
    return at(value as TensorLike, ...indices);
  const entry = value.at(index as number);
  if (entry === undefined) throw indexOutOfRange(index as number, value.length);
  return entry;
}

/** Reads a Python expression by precedence climbing, and builds its graph on the way. Only nesting recurses. */
export class Parser {
  readonly #tokens: Tokens;
  readonly #values: Scope;
  #depth = 0;

  constructor(tokens: Tokens, values: Scope) {
    this.#tokens = tokens;
    this.#values = values;
  }

  /** The value of the whole formula. */
  parse(): unknown {
    const value = this.#expression();
    if (this.#tokens.peek().kind !== "end") throw this.#tokens.unexpected("an operator");
    return value;
  }

  /** Runs what a token stands for, so that an error points at it. */
  #run<T>(token: Token, action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw this.#tokens.pointAt(error, token.offset);
    }
  }

  #nested<T>(read: () => T): T {
    if (++this.#depth > LIMITS.nesting) {
      throw this.#tokens.pointAt(
        new ValueError(`a formula nests at most ${LIMITS.nesting} deep`),
        this.#tokens.peek().offset,
      );
    }
    const value = read();
    this.#depth--;
    return value;
  }

  #expression(): TensorLike {
    const value = this.#operation(0);
    const token = this.#tokens.peek();
    if (!this.#tokens.accept("if")) return value;
    const condition = this.#operation(0);
    this.#tokens.expect("else");
    const otherwise = this.#nested(() => this.#expression());
    return this.#run(token, () => where(condition, value, otherwise));
  }

  /** An operand, and the operators after it that bind at least as tightly as `level`. */
  #operation(level: number): TensorLike {
    return this.#nested(() => {
      let left = this.#operand();
      /** In `a < b < c`, the `b` that the next comparison starts from. */
      let link: TensorLike | undefined;
      for (;;) {
        const operator = operatorOf(INFIX, this.#tokens.peek());
        if (!operator || operator.level < level) return left;
        const token = this.#tokens.next();
        const right = this.#operation(operator.level === LEVEL.power ? LEVEL.sign : operator.level + 1);
        const compares = operator.level === LEVEL.comparison;
        left = this.#run(token, () =>
          compares && link !== undefined ? logicalAnd(left, operator.apply(link, right)) : operator.apply(left, right),
        );
        link = compares ? right : undefined;
      }
    });
  }

  #operand(): TensorLike {
    const token = this.#tokens.next();
    const prefix = operatorOf(PREFIX, token);
    if (!prefix) return this.#trailers(this.#atom(token)) as TensorLike;
    const operand = this.#operation(prefix.level);
    return this.#run(token, () => prefix.apply(operand));
  }

  #atom(token: Token): unknown {
    if (token.kind === "value") return fromUser(token.value);
    if (token.kind === "name") return this.#run(token, () => lookUp(token.text, this.#values));
    if (token.text === "[") return this.#list("]", () => this.#expression());
    if (token.text !== "(") throw this.#tokens.unexpected("a value", token);
    if (this.#tokens.accept(")")) return [];
    const first = this.#expression();
    if (this.#tokens.accept(",")) return [first, ...this.#list(")", () => this.#expression())];
    this.#tokens.expect(")");
    return first;
  }

  /** Applies the calls, subscripts and attributes that follow a value. */
  #trailers(atom: unknown): unknown {
    for (let value = atom; ; ) {
      const token = this.#tokens.peek();
      if (this.#tokens.accept("(")) {
        value = this.#call(value, token);
      } else if (this.#tokens.accept("[")) {
        if (this.#tokens.peek().text === "]") throw this.#tokens.unexpected("an index");
        const indices = this.#list("]", () => this.#index());
        value = this.#run(token, () => subscript(value, indices));
      } else if (this.#tokens.accept(".")) {
        const name = this.#tokens.next();
        if (name.kind !== "name") throw this.#tokens.unexpected("a name", name);
        value = this.#run(name, () => attribute(value, name.text));
      } else {
        return value;
      }
    }
  }

  #list<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.#tokens.accept(closer)) {
      items.push(item());
      if (!this.#tokens.accept(",") && this.#tokens.peek().text !== closer)
        throw this.#tokens.unexpected(`"," or "${closer}"`);
    }
    return items;
  }

  /** Keyword arguments become the trailing options object. */
  #call(callee: unknown, token: Token): unknown {
    const args: unknown[] = [];
    const keywords = new Map<string, unknown>();
    this.#list(")", () => {
      const { kind, text } = this.#tokens.peek();
      const isKeyword = kind === "name" && this.#tokens.peek(1).text === "=";
      if (isKeyword ? keywords.has(text) : keywords.size > 0) throw this.#tokens.unexpected("a new keyword argument");
      if (!isKeyword) return args.push(this.#expression());
      this.#tokens.expect(text);
      this.#tokens.expect("=");
      return keywords.set(text, this.#expression());
    });
    return this.#run(token, () => {
      if (typeof callee !== "function")
        throw new ValueError(`${describeValue(callee)} is not a function; write * for a product`);
      return callee(...args, ...(keywords.size ? [Object.fromEntries(keywords)] : []));
    });
  }

  #index(): Index {
    const token = this.#tokens.peek();
    if (this.#tokens.accept("...")) return "...";
    const bound = (): TensorLike | null =>
      [":", ",", "]"].includes(this.#tokens.peek().text) ? null : this.#expression();
    const start = token.text === ":" ? null : this.#expression();
    if (!this.#tokens.accept(":")) return start;
    const bounds = [start, bound(), this.#tokens.accept(":") ? bound() : null] as (SizeArgument | null)[];
    return this.#run(token, () => slice(bounds[0], bounds[1], bounds[2]));
  }
}
