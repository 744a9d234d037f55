import {
  GradientError,
  isFloat,
  isInexact,
  literal,
  param,
  postorder,
  prim,
  traced,
  type Variable,
} from "@tensorloom/ir";
import { asVariable } from "../core/operands.ts";
import { readOptions } from "../core/options.ts";
import { pullBack } from "./reverse.ts";

export interface GradOptions {
  /** What to do about a variable that the result does not depend on. */
  readonly disconnected?: "raise" | "zero";
}

/** One variable for one, and an array for an array. */
export type Like<W> = W extends Variable ? Variable : { -readonly [K in keyof W]: Variable };

/** The gradient of a real scalar with respect to one variable or to several. */
export const grad = traced(
  "grad",
  <const W extends Variable | readonly Variable[]>(cost: Variable, wrt: W, options?: GradOptions): Like<W> => {
    const { disconnected } = readOptions(options, { disconnected: param.oneOf("raise", "zero") });
    const { type } = asVariable(cost);
    if (type.ndim > 0 || !isFloat(type.dtype))
      throw new GradientError(`the cost must be a real float scalar, got ${type}`);
    const variables = [wrt].flat() as Variable[];
    const ancestors = new Set(postorder([cost], (variable) => variable.owner?.inputs ?? []));
    for (const variable of variables) {
      if (!isInexact(variable.type.dtype))
        throw new GradientError(`${variable} is not differentiable: it is not a float`);
      if (disconnected !== "zero" && !ancestors.has(variable)) {
        throw new GradientError(`${variable} is not connected to the cost; pass { disconnected: "zero" } to get zeros`);
      }
    }
    const gradients = pullBack([cost], [literal(1, type.dtype)], variables).map((gradient, i) =>
      gradient ? prim.narrow(gradient, variables[i].type) : prim.zerosLike(variables[i]),
    );
    return (Array.isArray(wrt) ? gradients : gradients[0]) as Like<W>;
  },
);
