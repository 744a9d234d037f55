import { type Extent, type FloatDType, literal, prim, size, type Variable } from "@tensorloom/ir/internal";
import { advance, fork } from "./state.ts";
import { threefry } from "./threefry.ts";

const { add, cast, mul, reshape, shiftLeft, shiftRight } = prim;

export type Sizes = readonly Extent[];

/** The randomness of one key. Each request takes a lane of the counter to itself, so all are independent. */
export class Source {
  readonly #key: Variable;
  #lanes = 0;

  constructor(key: Variable) {
    this.#key = key;
  }

  #words(count: Extent): readonly Variable[] {
    return threefry(this.#key, cast(prim.iota(count), "uint32"), literal(this.#lanes++, "uint32"));
  }

  /** Random uint64 values. */
  bits(shape: Sizes): Variable {
    const [high, low] = this.#words(size.product(shape)).map((word) => cast(word, "uint64"));
    return reshape(prim.or(shiftLeft(high, 32), low), shape);
  }

  /** Uniform on [0, 1), or on (0, 1) if `open`. No step rounds, so every backend gives the same bits. */
  uniform(shape: Sizes, dtype: FloatDType, open = false): Variable {
    const [high, low] = this.#words(size.product(shape));
    const leading = (word: Variable, count: number, odd: boolean): Variable => {
      const kept = shiftRight(word, 32 - count);
      return cast(cast(odd ? prim.or(kept, 1) : kept, "int32"), dtype);
    };
    if (dtype === "float32") return reshape(mul(leading(high, 24, open), 2 ** -24), shape);
    return reshape(mul(add(mul(leading(high, 27, false), 2 ** 26), leading(low, 26, open)), 2 ** -53), shape);
  }

  /** Standard exponential, and never 0. */
  exponential(shape: Sizes, dtype: FloatDType): Variable {
    return prim.neg(prim.log(this.uniform(shape, dtype, true)));
  }

  /** Standard normal, by Box and Muller's transform. */
  normal(shape: Sizes, dtype: FloatDType): Variable {
    const count = size.product(shape);
    const pairs = size.ceilDiv(count, 2);
    const uniforms = this.uniform([size.mul(pairs, 2)], dtype, true);
    const radius = prim.sqrt(mul(prim.log(prim.window(uniforms, 0, 0, pairs)), -2));
    const angle = mul(prim.window(uniforms, 0, pairs, pairs), 2 * Math.PI);
    return reshape(
      prim.window(prim.concat([mul(radius, prim.cos(angle)), mul(radius, prim.sin(angle))], 0), 0, 0, count),
      shape,
    );
  }

  /** As `prim.loop`, with fresh randomness for each step. */
  loop(
    spec: Parameters<typeof prim.loop>[0],
    step: (source: Source, carries: readonly Variable[], slices: readonly Variable[]) => prim.LoopStep,
  ): prim.ScanResults {
    const start = [fork(this.#key, this.#lanes++), ...(spec.carries ?? [])];
    const results = prim.loop({ ...spec, carries: start }, ([key, ...carries], slices) => {
      const built = step(new Source(key), carries, slices);
      return { ...built, carries: [advance(key), ...built.carries] };
    });
    return { ...results, carries: results.carries.slice(1) };
  }

  /** Rejection sampling: each element keeps the first value that `propose` accepts for it. */
  firstAccepted(
    blank: Variable,
    propose: (source: Source) => readonly [value: Variable, accepted: Variable],
  ): Variable {
    const carries = [blank, prim.full(size.shapeOf(blank), false, "bool")];
    return this.loop({ steps: MOST_PROPOSALS, carries }, (source, [kept, settled]) => {
      const [value, accepted] = propose(source);
      const now = prim.or(settled, accepted);
      return { carries: [prim.where(settled, kept, value), now], done: prim.all(now) };
    }).carries[0];
  }
}

/** Every sampler accepts at least half of its proposals, so this many do not all fail. */
const MOST_PROPOSALS = 200;
