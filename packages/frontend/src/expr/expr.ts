import { describeValue, traced, ValueError, type Variable } from "@tensorloom/ir/internal";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { isRecord } from "../core/options.ts";
import { Parser } from "./parser.ts";
import { Tokens } from "./tokens.ts";

export interface Expr {
  (texts: TemplateStringsArray, ...values: unknown[]): Variable;
  (formula: string, values?: Readonly<Record<string, unknown>>): Variable;
}

function parserFor(formula: TemplateStringsArray | string, args: readonly unknown[]): Parser {
  if (typeof formula !== "string") {
    if (Array.isArray(formula?.raw)) return new Parser(new Tokens(formula.raw, args), {});
    throw new ValueError(`expected a template or a string, got ${describeValue(formula)}`);
  }
  const [values = {}] = args;
  if (!isRecord(values)) throw new ValueError(`the named values go in one object, got ${describeValue(values)}`);
  return new Parser(new Tokens([formula], []), values);
}

/** Infix maths in Python's syntax: a template with interpolated values, or a string and a record of named values. */
export const expr: Expr = traced(
  "expr",
  (formula: TemplateStringsArray | string, ...args: unknown[]): Variable =>
    asVariable(parserFor(formula, args).parse() as TensorLike),
);
