import { prim, type Variable } from "@tensorloom/ir/internal";

const { add, mul, sub } = prim;

/** A whole position near a fractional one, held as a float, and its share in the value there. */
export interface Tap {
  readonly at: Variable;
  readonly weight: Variable;
}

export function linearTaps(position: Variable): Tap[] {
  const below = prim.floor(position);
  const fraction = sub(position, below);
  return [
    { at: below, weight: sub(1, fraction) },
    { at: add(below, 1), weight: fraction },
  ];
}

/** Keys' cubic convolution kernel, whose slope at distance 1 is `a`. */
export function cubicTaps(position: Variable, a: number): Tap[] {
  const below = prim.floor(position);
  return [-1, 0, 1, 2].map((offset) => {
    const at = add(below, offset);
    const distance = offset > 0 ? sub(at, position) : sub(position, at);
    const [lead, ...rest] = offset === 0 || offset === 1 ? [a + 2, -(a + 3), 0, 1] : [a, -5 * a, 8 * a, -4 * a];
    const weight = rest.slice(1).reduce((sum, c) => add(mul(sum, distance), c), add(mul(distance, lead), rest[0]));
    return { at, weight };
  });
}

/** The sum of what `read` gives at each tap, times the weight as `lay` arranges it. */
export function weightedSum(
  taps: readonly Tap[],
  read: (at: Variable) => Variable,
  lay = (weight: Variable): Variable => weight,
): Variable {
  const terms = taps.map(({ at, weight }) => {
    const value = read(at);
    return mul(value, lay(prim.cast(weight, value.type.dtype)));
  });
  return terms.reduce((sum, term) => add(sum, term));
}
