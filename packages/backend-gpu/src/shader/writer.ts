const SMALLEST_NORMAL = 2 ** -126;
const NAME = /\b[vk]\d+\b/g;

/** A block that is still being written. */
interface Block {
  readonly isLoop: boolean;
  readonly lines: string[];
  /** What has been computed in it. */
  readonly known: Map<string, string>;
}

/**
 * Writes the body of a kernel in gpu.js's subset of JavaScript. Every value is a float in a variable of its own,
 * truth values and indices too. Only numbers and names made here go into the text.
 */
export class Writer {
  readonly #blocks: Block[] = [{ isLoop: false, lines: [], known: new Map() }];
  /** For each variable, how many blocks deep it is declared. */
  readonly #depths = new Map<string, number>();

  get text(): string {
    return this.#blocks[0].lines.join("\n");
  }

  /** The outermost block in which all the variables of an expression exist. */
  depthOf(expression: string): number {
    return Math.max(0, ...(expression.match(NAME) ?? []).map((name) => this.#depths.get(name) as number));
  }

  /** The result of `compute`, which runs only if no open block has a result for `key`. */
  once(key: string, compute: () => string, depth = this.#blocks.length - 1): string {
    const found = this.#blocks.findLast(({ known }) => known.has(key))?.known.get(key);
    if (found !== undefined) return found;
    const result = compute();
    this.#blocks[depth].known.set(key, result);
    return result;
  }

  /** A variable that holds the expression. It is computed ahead of the loops that do not change it. */
  value(expression: string): string {
    const branch = this.#blocks.findLastIndex(({ isLoop }) => !isLoop);
    return this.#constant(expression, Math.max(this.depthOf(expression), branch));
  }

  /** As `value`, and ahead of branches too. It is for what is cheap and reads no buffer. */
  early(expression: string): string {
    return this.#constant(expression, this.depthOf(expression));
  }

  /** A variable that holds the float32. Those that shading languages have no literal for are built from their bits. */
  number(x: number): string {
    const isPlain = Object.is(x, 0) || (Math.abs(x) >= SMALLEST_NORMAL && Math.abs(x) < 2 ** 127);
    if (isPlain) return this.early(String(x));
    const [bits] = new Uint32Array(Float32Array.of(x).buffer);
    return this.early(`fromHalves(${bits >>> 16}, ${bits & 0xffff})`);
  }

  /** Computes only one of two values: the first if all the conditions hold. */
  choose(conditions: readonly string[], whenTrue: () => string, whenFalse: () => string): string {
    if (!conditions.length) return whenTrue();
    const result = this.#declare("let", "0");
    const yes = this.#block(false, result, whenTrue);
    const no = this.#block(false, result, whenFalse);
    this.#add(`if (${conditions.join(" && ")}) ${yes} else ${no}`);
    return result;
  }

  /** Takes a value through `count` steps. The bound is a literal, so gpu.js's cap on iterations does not apply. */
  loop(count: number, initial: string, next: (soFar: string, counter: string) => string): string {
    const result = this.#declare("let", initial);
    const counter = this.#name("k", this.#blocks.length);
    const body = this.#block(true, result, () => next(this.#declare("const", result), this.value(counter)));
    this.#add(`for (let ${counter} = 0; ${counter} < ${count}; ${counter}++) ${body}`);
    return result;
  }

  #constant(expression: string, depth: number): string {
    if (/^v\d+$/.test(expression)) return expression;
    return this.once(expression, () => this.#declare("const", expression, depth), depth);
  }

  #name(prefix: "v" | "k", depth: number): string {
    const name = `${prefix}${this.#depths.size}`;
    this.#depths.set(name, depth);
    return name;
  }

  #declare(keyword: "const" | "let", expression: string, depth = this.#blocks.length - 1): string {
    const name = this.#name("v", depth);
    this.#add(`${keyword} ${name} = ${expression};`, depth);
    return name;
  }

  #add(line: string, depth = this.#blocks.length - 1): void {
    this.#blocks[depth].lines.push(line);
  }

  #block(isLoop: boolean, target: string, compute: () => string): string {
    const lines: string[] = [];
    this.#blocks.push({ isLoop, lines, known: new Map() });
    const result = compute();
    this.#blocks.pop();
    return ["{", ...lines, `${target} = ${result};`, "}"].join("\n");
  }
}
