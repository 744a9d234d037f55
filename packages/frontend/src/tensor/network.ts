import { prim } from "@tensorloom/ir";
import { unary } from "../core/lift.ts";

/** `max(x, 0)`, with a gradient of 0 at 0. */
export const relu = unary("relu", (x) => prim.where(prim.le(x, 0), 0, x));
