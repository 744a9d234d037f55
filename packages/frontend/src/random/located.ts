import { type FloatDType, prim, type Variable } from "@tensorloom/ir/internal";
import type { Located } from "./options.ts";
import { batchOf, FINITE, floatType, NON_NEGATIVE, parameter } from "./parameters.ts";
import type { Sizes } from "./source.ts";

/** `loc + scale * standard(shape, dtype)`, so that derivatives in both are the plain ones. */
export function located(
  { loc = 0, scale = 1, ...rest }: Located,
  standard: (shape: Sizes, dtype: FloatDType) => Variable,
  names = ["loc", "scale"],
): Variable {
  const dtype = floatType(rest.dtype, [loc, scale]);
  const given = [parameter(names[0], loc, dtype, FINITE), parameter(names[1], scale, dtype, NON_NEGATIVE)];
  const [shape, centre, spread] = batchOf(rest.size, given);
  return prim.add(centre, prim.mul(spread, standard(shape, dtype)));
}
