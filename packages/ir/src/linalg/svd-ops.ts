import { opDef } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import * as size from "../graph/size.ts";
import { matrixDType } from "./factorization-ops.ts";
import { svd } from "./jacobi.ts";

export const svdOps = {
  /**
   * From `[..., m, n]`, gives `u` `[..., m, k]`, the descending `s` `[..., k]` and `vh` `[..., k, n]`, where `k` is
   * `min(m, n)`. With `full`, `u` and `vh` are completed to squares. A pair of vectors may have either sign.
   * All three are NaN for a matrix that is not finite.
   */
  svd: opDef<{ full: boolean }>({
    name: "svd",
    arity: 1,
    params: { full: param.boolean },
    types: (inputs) => Array(3).fill(matrixDType(inputs)),
    shapes([{ shape }], { full }) {
      const batch = shape.slice(0, -2);
      const [m, n] = shape.slice(-2);
      const k = size.minimum(m, n);
      return [
        [...batch, m, full ? m : k],
        [...batch, k],
        [...batch, full ? n : k, n],
      ];
    },
    decompose: ([a], { full }) => svd(a, full),
  }),
};
