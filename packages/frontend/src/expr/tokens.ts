import { TensorloomError, ValueError } from "@tensorloom/ir/internal";

export interface Token {
  readonly kind: "value" | "name" | "symbol" | "end";
  readonly text: string;
  /** What a literal or an interpolation stands for. */
  readonly value?: unknown;
  /** Where it starts in the source as errors show it. */
  readonly offset: number;
}

// biome-ignore lint/suspicious/noTemplateCurlyInString: it stands for an interpolation in messages
const HOLE = "${…}";
const TOKEN =
  /(?<space>\s+|#.*)|(?<number>(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:[eE][+-]?\d+)?j?)|(?<name>[\p{L}_$][\p{L}\p{N}_$]*)|(?<string>"[^"\n]*"|'[^'\n]*')|\.\.\.|\*\*|\/\/|<<|>>|[<>=!]=|[-+*/%@&|^~<>=()[\],:.]/uy;
const CONTEXT = 40;

function numberIn(text: string): unknown {
  const digits = text.replaceAll("_", "");
  if (digits.endsWith("j")) return { re: 0, im: Number(digits.slice(0, -1)) };
  const value = Number(digits);
  return /^\d+$/.test(digits) && !Number.isSafeInteger(value) && BigInt(digits) < 2n ** 64n ? BigInt(digits) : value;
}

/** The tokens of a formula, read one by one. An interpolated value is one token, and is never read as text. */
export class Tokens {
  readonly #source: string;
  readonly #tokens: Token[] = [];
  #position = 0;

  constructor(texts: readonly string[], values: readonly unknown[]) {
    this.#source = texts.join(HOLE);
    let offset = 0;
    for (const [i, text] of texts.entries()) {
      this.#scan(text, offset);
      offset += text.length;
      if (i === texts.length - 1) break;
      this.#tokens.push({ kind: "value", text: HOLE, value: values[i], offset });
      offset += HOLE.length;
    }
    this.#tokens.push({ kind: "end", text: "", offset });
  }

  #scan(source: string, base: number): void {
    for (let start = 0; start < source.length; start = TOKEN.lastIndex) {
      TOKEN.lastIndex = start;
      const offset = base + start;
      const match = TOKEN.exec(source);
      if (!match) throw this.pointAt(new ValueError(`unexpected character ${JSON.stringify(source[start])}`), offset);
      const [text] = match;
      const { space, number, name, string } = match.groups as Record<string, string | undefined>;
      if (number || string)
        this.#tokens.push({ kind: "value", text, offset, value: string?.slice(1, -1) ?? numberIn(text) });
      else if (!space) this.#tokens.push({ kind: name ? "name" : "symbol", text, offset });
    }
  }

  /** A token that has not been read yet. */
  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#position + ahead, this.#tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.#position++;
    return token;
  }

  /** Reads the next token if it is this symbol or word. */
  accept(text: string): boolean {
    return this.peek().text === text && this.next() !== undefined;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`"${text}"`);
  }

  /** The error for a token that does not belong where it is. */
  unexpected(wanted: string, { kind, text, offset }: Token = this.peek()): unknown {
    return this.pointAt(
      new ValueError(`expected ${wanted}, got ${kind === "end" ? "the end" : `"${text.slice(0, CONTEXT)}"`}`),
      offset,
    );
  }

  /** Adds to one of our errors the line of the formula, with a mark under the place. */
  pointAt(error: unknown, offset: number): unknown {
    if (!(error instanceof TensorloomError)) return error;
    const before = this.#source
      .slice(Math.max(offset - CONTEXT, 0), offset)
      .split("\n")
      .at(-1) as string;
    const [after] = this.#source.slice(offset, offset + CONTEXT).split("\n");
    const { message, stack } = error;
    error.message = `${message}\n  ${before}${after}\n  ${" ".repeat(before.length)}^`;
    error.stack = stack?.replace(message, () => error.message);
    return error;
  }
}
