import { DTYPE_GROUPS } from "../arrays/dtype.ts";
import { type NoParams, opDef } from "../graph/op.ts";
import { checkSameRank, commonDType } from "../graph/type-rules.ts";
import { fourierTransform } from "../special/fft.ts";

export const fourierOps = {
  /**
   * `(real, imag)`, of one shape: both parts of `sum(z[j] * exp(-2πi * j * k / n))` along the last axis.
   * With the parts exchanged before and after, it is `n` times the inverse.
   */
  fft: opDef<NoParams>({
    name: "fft",
    arity: 2,
    params: {},
    types(inputs) {
      checkSameRank(inputs, 1);
      return Array(2).fill(commonDType(inputs, DTYPE_GROUPS.float));
    },
    shapes([real, imag], _, must) {
      const shape = real.shape.map((own, axis) => must.equal(own, imag.shape[axis], "the two parts differ in shape"));
      must.atMost(1, shape[shape.length - 1], "a transform needs at least one point");
      return [shape, shape];
    },
    decompose: ([real, imag]) => fourierTransform([real, imag]),
  }),
};
