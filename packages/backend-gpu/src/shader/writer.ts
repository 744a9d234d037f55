const SMALLEST_NORMAL = 2 ** -126;

/**
 * Writes the body of a kernel in gpu.js's subset of JavaScript. Every value is a float in a variable of its own,
 * truth values and indices too. Only numbers and names made here go into the text.
 */
export class Writer {
  readonly #lines: string[] = [];
  /** What has been computed, for each open block. */
  readonly #scopes = [new Map<string, string>()];
  #names = 0;

  get text(): string {
    return this.#lines.join("\n");
  }

  /** The result of `compute`, which runs only if no open block has a result for `key`. */
  once(key: string, compute: () => string): string {
    const known = this.#scopes.findLast((scope) => scope.has(key))?.get(key);
    if (known !== undefined) return known;
    const result = compute();
    this.#scopes[this.#scopes.length - 1].set(key, result);
    return result;
  }

  /** A variable that holds the expression. */
  value(expression: string): string {
    return /^v\d+$/.test(expression) ? expression : this.once(expression, () => this.#declare("const", expression));
  }

  /** A variable that holds the float32. Those that shading languages have no literal for are built from their bits. */
  number(x: number): string {
    const isPlain = Object.is(x, 0) || (Math.abs(x) >= SMALLEST_NORMAL && Math.abs(x) < 2 ** 127);
    if (isPlain) return this.value(String(x));
    const [bits] = new Uint32Array(Float32Array.of(x).buffer);
    return this.value(`fromHalves(${bits >>> 16}, ${bits & 0xffff})`);
  }

  /** Computes only one of two values: the first if all the conditions hold. */
  choose(conditions: readonly string[], whenTrue: () => string, whenFalse: () => string): string {
    if (!conditions.length) return whenTrue();
    const result = this.#declare("let", "0");
    this.#block(`if (${conditions.join(" && ")})`, result, whenTrue);
    this.#block("else", result, whenFalse);
    return result;
  }

  /** Takes a value through `count` steps. The bound is a literal, so gpu.js's cap on iterations does not apply. */
  loop(count: number, initial: string, next: (soFar: string, counter: string) => string): string {
    const result = this.#declare("let", initial);
    const counter = `k${this.#names++}`;
    const head = `for (let ${counter} = 0; ${counter} < ${count}; ${counter}++)`;
    this.#block(head, result, () => next(this.#declare("const", result), this.value(counter)));
    return result;
  }

  #declare(keyword: "const" | "let", expression: string): string {
    const name = `v${this.#names++}`;
    this.#lines.push(`${keyword} ${name} = ${expression};`);
    return name;
  }

  #block(head: string, target: string, compute: () => string): void {
    this.#lines.push(`${head} {`);
    this.#scopes.push(new Map());
    const result = compute();
    this.#scopes.pop();
    this.#lines.push(`${target} = ${result};`, "}");
  }
}
