import { applyAll } from "../graph/apply.ts";
import type { Variable } from "../graph/variable.ts";
import { svdOps } from "./svd-ops.ts";

/** `[u, s, vh]`. */
export const svd = (a: Variable, full: boolean): readonly Variable[] => applyAll(svdOps.svd, [a], { full });
