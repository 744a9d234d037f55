import { param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import { asSize, asVariable, promote, type SizeArgument, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { accumulated } from "../reductions/reducing.ts";

/** The polynomial with these coefficients, highest power first, at each element of `x`, by Horner's rule. */
export const polyval = define("polyval", (coefficients: TensorLike, x: TensorLike): Variable => {
  const [p, points] = promote([coefficients, x]);
  const spec = {
    steps: size.of(requireRank(p, 1, 1, "the coefficients"), 0),
    carries: [prim.zerosLike(points)],
    sequences: [p],
  };
  return prim.loop(spec, ([total], [next]) => ({ carries: [prim.add(prim.mul(total, points), next)] })).carries[0];
});

export interface VanderOptions {
  /** The number of columns; that of the rows by default. */
  readonly n?: SizeArgument;
  /** Starts from the power 0 instead of ending with it. */
  readonly increasing?: boolean;
}

/** The Vandermonde matrix: a row of powers for each element of a vector. */
export const vander = define("vander", (x: TensorLike, options?: VanderOptions): Variable => {
  const { n, increasing } = readOptions(options, { n: unchecked, increasing: param.boolean });
  const vector = accumulated(requireRank(asVariable(x), 1));
  const powers = prim.iota(n === undefined ? size.of(vector, 0) : asSize(n, "n"));
  const matrix = prim.cumprod(prim.where(prim.eq(powers, 0), 1, prim.expandDims(vector, [1])), 1);
  return increasing ? matrix : prim.flip(matrix, 1);
});
