import { apply, isVariable, param, printOp, traced, type Variable } from "@tensorloom/ir/internal";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { readOptions } from "../core/options.ts";

export interface PrintOptions {
  /** Shown before the value. The variable's name by default. */
  readonly message?: string;
}

/** `x` itself, logged to the console each time a call computes it. Use the result in place of `x`. */
export const print = traced("print", (x: TensorLike, options?: PrintOptions): Variable => {
  const variable = isVariable(x) ? x : asVariable(x);
  const { message = variable.name ?? "" } = readOptions(options, { message: param.text });
  return apply(printOp, [variable], { message });
});
