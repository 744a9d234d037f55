import { ValueError } from "@tensorloom/ir/internal";

/** An op applied to operands. `alias` names the result. */
export interface Call {
  readonly op: string;
  readonly operands: readonly Expression[];
  readonly alias?: string;
}

/** One side of a pattern rule: a number, the name of a variable, or a call. */
export type Expression = number | string | Call;

const TOKEN = /\d+(?:\.\d+)?(?:e[-+]?\d+)?|\w+|\*\*|\S/g;
const INFIX: readonly Readonly<Record<string, string>>[] = [
  { "+": "add", "-": "sub" },
  { "*": "mul", "/": "div", "@": "matmul" },
];

/** Reads infix maths with calls by op name, such as `log(1 + e:exp(-x))`. */
export function parse(text: string): Expression {
  const tokens: string[] = text.match(TOKEN) ?? [];
  let next = 0;
  const fail = (): never => {
    throw new ValueError(`cannot read the pattern "${text}": unexpected ${tokens[next] ? `"${tokens[next]}"` : "end"}`);
  };
  const take = (token: string): boolean => tokens[next] === token && ++next > 0;
  const closed = <T>(value: T): T => (take(")") ? value : fail());

  function binary(level = 0): Expression {
    if (level === INFIX.length) return signed();
    let left = binary(level + 1);
    while (Object.hasOwn(INFIX[level], tokens[next])) {
      left = { op: INFIX[level][tokens[next++]], operands: [left, binary(level + 1)] };
    }
    return left;
  }

  function signed(): Expression {
    if (take("-")) {
      const operand = signed();
      return typeof operand === "number" ? -operand : { op: "neg", operands: [operand] };
    }
    const base = atom();
    return take("**") ? { op: "pow", operands: [base, signed()] } : base;
  }

  function atom(): Expression {
    if (take("(")) return closed(binary());
    const word = /^\w/.test(tokens[next] ?? "") ? tokens[next++] : fail();
    if (/^\d/.test(word)) return Number(word);
    if (take(":")) {
      const call = atom();
      return typeof call === "object" ? { ...call, alias: word } : fail();
    }
    if (!take("(")) return word;
    const operands = [binary()];
    while (take(",")) operands.push(binary());
    return closed({ op: word, operands });
  }

  const expression = binary();
  return next === tokens.length ? expression : fail();
}

/** The variables that an expression names. */
export function namesIn(expression: Expression): string[] {
  if (typeof expression !== "object") return typeof expression === "string" ? [expression] : [];
  return [...(expression.alias ? [expression.alias] : []), ...expression.operands.flatMap(namesIn)];
}
