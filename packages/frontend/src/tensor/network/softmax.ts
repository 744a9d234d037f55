import { prim, size, type Variable } from "@tensorloom/ir/internal";
import { define } from "../../core/lift.ts";
import { type Axes, asInexact, asStored, normalizeAxes, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { mergeAxes } from "../../core/shapes.ts";
import { reduction } from "../reductions/reducing.ts";

export type Normalizer = (x: TensorLike, options?: { readonly axis?: Axes }) => Variable;

/** @__NO_SIDE_EFFECTS__ */
function normalizer(name: string, build: typeof prim.softmax): Normalizer {
  return define<Normalizer>(name, (x, options) => {
    const input = asInexact(x);
    const { merged, axis, restore } = mergeAxes(
      input,
      normalizeAxes(readOptions(options, { axis: unchecked }).axis, input.ndim),
    );
    return restore(build(merged, axis));
  });
}

/** `exp(x) / sum(exp(x))`, without overflow. As in SciPy the sum is over all axes unless `axis` is given. */
export const softmax = normalizer("softmax", prim.softmax);
/** `log(softmax(x))`, accurate where the softmax underflows. */
export const logSoftmax = normalizer("logSoftmax", prim.logSoftmax);

function unweighted(x: Variable, axes: readonly number[]): Variable {
  const { merged, axis } = mergeAxes(x, axes);
  return prim.logsumexp(merged, axis);
}

/** `log(sum(b * exp(x)))`, without overflow. The weights `b` are 1 by default, and stretch to the shape of `x`. */
export const logsumexp = reduction<{ readonly b?: TensorLike }>("logsumexp", { b: unchecked }, (given, axes, { b }) => {
  const x = asInexact(given);
  if (b === undefined) return unweighted(x, axes);
  const weights = prim.broadcast(asStored(b, x.type.dtype), size.shapeOf(x));
  // A term of weight 0 neither sets the scale nor overflows.
  const isUnused = prim.eq(weights, 0);
  const scale = unweighted(prim.where(isUnused, -Infinity, x), axes);
  const shift = prim.where(prim.lt(prim.abs(scale), Infinity), prim.floor(scale), 0);
  const exponents = prim.sub(x, prim.expandDims(shift, axes));
  const safe = prim.where(prim.and(isUnused, prim.not(prim.lt(prim.exp(exponents), Infinity))), 0, exponents);
  return prim.add(prim.log(prim.sum(prim.mul(weights, prim.exp(safe)), axes)), shift);
});
