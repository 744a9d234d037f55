import type { Variable } from "./variable.ts";

const PAGE_SIZE = 64;

/**
 * A map from variables, for walks over large graphs. Neighbours in a graph have close ids, so pages of ids stay in the
 * processor's cache where a `Map` does not. It cannot hold `undefined`.
 */
export class VariableMap<V> {
  readonly #pages = new Map<number, (V | undefined)[]>();

  get isEmpty(): boolean {
    return this.#pages.size === 0;
  }

  get({ id }: Variable): V | undefined {
    return this.#pages.get(Math.floor(id / PAGE_SIZE))?.[id % PAGE_SIZE];
  }

  has(variable: Variable): boolean {
    return this.get(variable) !== undefined;
  }

  set({ id }: Variable, value: V): void {
    const number = Math.floor(id / PAGE_SIZE);
    let page = this.#pages.get(number);
    if (!page) {
      page = new Array(PAGE_SIZE);
      this.#pages.set(number, page);
    }
    page[id % PAGE_SIZE] = value;
  }

  /** A map with the same entries. */
  copy(): VariableMap<V> {
    const copy = new VariableMap<V>();
    for (const [number, page] of this.#pages) copy.#pages.set(number, page.slice());
    return copy;
  }
}
