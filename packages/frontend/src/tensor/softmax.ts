import { prim, type Variable } from "@tensorloom/ir";
import { define } from "../core/lift.ts";
import { type Axes, asInexact, normalizeAxes, type TensorLike } from "../core/operands.ts";
import { readOptions, unchecked } from "../core/options.ts";
import { mergeAxes } from "../core/shapes.ts";
import { reduction } from "./reducing.ts";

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
/** `log(sum(exp(x)))`, without overflow. */
export const logsumexp = reduction("logsumexp", {}, (x, axes) => {
  const { merged, axis } = mergeAxes(asInexact(x), axes);
  return prim.logsumexp(merged, axis);
});
