import { type DType, integerRange, isBigInteger, isInexact, NDArray, type Shape } from "@tensorloom/ir/internal";

/** Numbers in [0, 1) that depend only on the seed: a Weyl sequence through MurmurHash3's finalizer. */
export function uniformSource(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x2545f491);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** An array whose cell `i` is `cell(i)`. Integers wrap. */
export function tabulate(dtype: DType, shape: Shape, cell: (index: number) => number): NDArray {
  const result = NDArray.zeros(dtype, shape);
  const big = isBigInteger(dtype);
  for (let i = 0; i < result.data.length; i++) result.data[i] = big ? BigInt(cell(i)) : cell(i);
  return result;
}

/** Uniform values in [low, high), as far as the dtype reaches, that depend only on the seed. */
export function seeded(dtype: DType, shape: Shape, seed: number, low = -2, high = 2): NDArray {
  const next = uniformSource(seed);
  if (isInexact(dtype)) return tabulate(dtype, shape, () => low + (high - low) * next());
  const [least, greatest] = integerRange(dtype).map(Number);
  const from = Math.max(low, least);
  const to = Math.min(high, greatest + 1);
  return tabulate(dtype, shape, () => Math.floor(from + (to - from) * next()));
}

/** Whether no element is NaN or infinite. */
export function allFinite({ dtype, data }: NDArray): boolean {
  return !isInexact(dtype) || (data as Float64Array).every(Number.isFinite);
}
