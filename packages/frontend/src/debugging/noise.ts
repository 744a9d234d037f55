import { type Apply, graphsOf, isInexact, NDArray, realDType, type Step, traitsOf } from "@tensorloom/ir/internal";

const FORMATS = {
  float32: { epsilon: 2 ** -23, least: 2 ** -149 },
  float64: { epsilon: 2 ** -52, least: 2 ** -1074 },
};

const isRounded = (value: NDArray): boolean => value instanceof NDArray && isInexact(value.dtype);

/**
 * Runs nodes with their rounding errors exaggerated at random. A value that moves far under this noise
 * was never accurate, so a rewrite or a backend that gives another is not at fault.
 */
export class RoundingNoise {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  run(node: Apply, inputs: readonly NDArray[], run: Step): readonly NDArray[] {
    const { def } = node.op;
    const { exact, view } = traitsOf(def);
    if (exact || view || graphsOf(node.op).length > 0 || !inputs.some(isRounded)) return run(inputs) as NDArray[];
    // What a sum or a product of matrices loses within itself is as if its inputs were slightly off.
    const given = def.elementwise ? inputs : inputs.map((input) => this.#shake(input, false));
    return (run(given) as NDArray[]).map((output) => this.#shake(output, true));
  }

  /** A result may also have underflowed; and after an overflow nothing is known, so it becomes NaN. */
  #shake(value: NDArray, isResult: boolean): NDArray {
    if (!isRounded(value)) return value;
    const { epsilon, least } = FORMATS[realDType(value.dtype) as keyof typeof FORMATS];
    const data = (value.data as Float64Array).map((cell) => {
      if (!Number.isFinite(cell)) return isResult ? Number.NaN : cell;
      const units = this.#units();
      return cell * (1 + units * epsilon) + (isResult ? units * least : 0);
    });
    return new NDArray(value.dtype, value.shape, data);
  }

  /** From 2 to 9 units in the last place, up or down. */
  #units(): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    const bits = Math.imul(this.#state ^ (this.#state >>> 15), 0x2c1b3c6d) >>> 28;
    return (2 + (bits & 7)) * (bits & 8 ? -1 : 1);
  }
}
