import { type Binary, builder, type Unary } from "../ops/elementwise.ts";
import { scalarCompositeOps } from "./scalar-ops.ts";

/** `a > b`. */
export const gt: Binary = builder(scalarCompositeOps.gt);
/** `a >= b`. */
export const ge: Binary = builder(scalarCompositeOps.ge);
/** Whether it is NaN. */
export const isnan: Unary = builder(scalarCompositeOps.isnan);
/** -1, 0 or 1; NaN for NaN. */
export const sign: Unary = builder(scalarCompositeOps.sign);
/** `1 / (1 + exp(-x))`. */
export const sigmoid: Unary = builder(scalarCompositeOps.sigmoid);
/** `log(1 + exp(x))`. */
export const softplus: Unary = builder(scalarCompositeOps.softplus);
