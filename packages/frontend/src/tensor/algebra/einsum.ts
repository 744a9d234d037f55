import { einsum as contract, describeValue, traced, ValueError, type Variable } from "@tensorloom/ir/internal";
import { promote, type TensorLike } from "../../core/operands.ts";
import { isRecord } from "../../core/options.ts";

/** Einstein summation, such as `einsum("bij,bjk->bik", a, b)`, as a chain of matrix products in a greedy order. */
export const einsum = traced("einsum", (subscripts: string, ...operands: TensorLike[]): Variable => {
  if (typeof subscripts !== "string")
    throw new ValueError(`the subscripts come first, as a string, got ${describeValue(subscripts)}`);
  if (operands.some((each) => isRecord(each) && !("re" in each)))
    throw new ValueError("takes no options; it always picks an order of contraction");
  return contract(subscripts, promote(operands));
});
