import type { Variable } from "@tensorloom/ir/internal";
import type { RandomVariable } from "./options.ts";
import { Source } from "./source.ts";
import { keyFor, RandomState, type Seed } from "./state.ts";

/** The states of a stream's draws. Each is keyed by the seed and by its position among them. */
export class Draws {
  #seed: Seed;
  readonly #states: RandomState[] = [];

  constructor(seed: Seed) {
    this.#seed = seed;
    this.reseed(seed);
  }

  reseed(seed: Seed): void {
    // Refuses a bad seed even if there is no draw yet.
    keyFor(seed, 0);
    this.#seed = seed;
    for (const [position, state] of this.#states.entries()) state.setValue(keyFor(seed, position));
  }

  updates(): [RandomState, Variable][] {
    return this.#states.map((state) => [state, state.defaultUpdate as Variable]);
  }

  /** What `sample` makes from a new state. If it throws, no position is used up. */
  add(name: string, sample: (source: Source) => Variable): RandomVariable {
    const rng = new RandomState(keyFor(this.#seed, this.#states.length), `${name}State`);
    const value = sample(new Source(rng));
    this.#states.push(rng);
    return Object.assign(value, { rng, update: [rng, rng.defaultUpdate as Variable] as const });
  }
}
