import { type Binary, builder, type Unary } from "../ops/elementwise.ts";
import { scalarCompositeOps } from "../ops/scalar-composites.ts";

export const gt: Binary = builder(scalarCompositeOps.gt);
export const ge: Binary = builder(scalarCompositeOps.ge);
export const isnan: Unary = builder(scalarCompositeOps.isnan);
export const sign: Unary = builder(scalarCompositeOps.sign);
export const sigmoid: Unary = builder(scalarCompositeOps.sigmoid);
export const softplus: Unary = builder(scalarCompositeOps.softplus);
