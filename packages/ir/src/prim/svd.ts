import { applyAll } from "../apply.ts";
import { svdOps } from "../ops/svd.ts";
import type { Variable } from "../variable.ts";

/** `[u, s, vh]`. */
export const svd = (a: Variable, full: boolean): readonly Variable[] => applyAll(svdOps.svd, [a], { full });
