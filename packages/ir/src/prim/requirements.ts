// Each check throws at once if it can tell, and otherwise returns `x` tied to a check at the call.
import type { Extent } from "../graph/size.ts";
import type { Variable } from "../graph/variable.ts";
import { type CheckParams, checkFailure } from "../ops/sizes.ts";
import { eq, le } from "./scalar.ts";
import { check, sizeVariables } from "./sizes.ts";

function relation(holds: (a: number, b: number) => boolean, test: typeof eq) {
  return (x: Variable, a: Extent, b: Extent, message: string, error: CheckParams["error"] = "shape"): Variable => {
    if (a === b) return x;
    if (typeof a !== "number" || typeof b !== "number") {
      const [left, right] = sizeVariables([a, b]);
      return check(x, test(left, right), { error, message }, left, right);
    }
    if (holds(a, b)) return x;
    throw checkFailure({ error, message }, [a, b]);
  };
}

/** `x`, if two sizes are equal. In the message they are `{0}` and `{1}`. */
export const requireEqual = /* @__PURE__ */ relation((a, b) => a === b, eq);
/** `x`, if one size is at most another. In the message they are `{0}` and `{1}`. */
export const requireAtMost = /* @__PURE__ */ relation((a, b) => a <= b, le);
