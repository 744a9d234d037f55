import { formatArray } from "../arrays/format.ts";
import { NDArray } from "../arrays/ndarray.ts";
import { opDef } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { kindOf } from "../graph/type-rules.ts";
import type { Variable } from "../graph/variable.ts";

const passOn = (_node: unknown, derivatives: readonly (Variable | undefined)[]): typeof derivatives => derivatives;

/**
 * `x`, logged each time it is computed. Only the host can log, so it stands outside the catalog that backends cover
 * and carries what a custom op does; but every reader of saved files knows it.
 */
export const printOp = {
  ...opDef<{ message: string }>({
    name: "print",
    arity: 1,
    params: { message: param.text },
    effectful: true,
    types: ([x]) => [kindOf(x)],
    shapes: ([x]) => [x.shape],
    perform(inputs, { message }) {
      const shown = inputs[0] instanceof NDArray ? formatArray(inputs[0]) : String(inputs[0]);
      console.log(message ? `${message}: ${shown}` : shown);
      return inputs;
    },
  }),
  grad: passOn,
  jvp: passOn,
};
