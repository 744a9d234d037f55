import {
  type CheckParams,
  checkFailure,
  type Extent,
  isConstant,
  prim,
  ShapeError,
  size,
  type Variable,
} from "@tensorloom/ir";

// Each check throws at once if it can tell, and otherwise returns `x` tied to a check at the call.

const isKnown = (extent: Extent): extent is number => typeof extent === "number";

function relation(holds: (a: number, b: number) => boolean, test: typeof prim.eq) {
  return (x: Variable, a: Extent, b: Extent, message: string, error: CheckParams["error"] = "shape"): Variable => {
    if (a === b) return x;
    if (!isKnown(a) || !isKnown(b)) {
      const [left, right] = prim.sizeVariables([a, b]);
      return prim.check(x, test(left, right), { error, message }, left, right);
    }
    if (holds(a, b)) return x;
    throw checkFailure({ error, message }, [a, b]);
  };
}

/** `x`, if two sizes are equal. In the message they are `{0}` and `{1}`. */
export const requireEqual = /* @__PURE__ */ relation((a, b) => a === b, prim.eq);
/** `x`, if one size is at most another. In the message they are `{0}` and `{1}`. */
export const requireAtMost = /* @__PURE__ */ relation((a, b) => a <= b, prim.le);

/** `x`, if none of its elements is negative. */
export function requireNonNegative(x: Variable, message: string): Variable {
  const failure = { error: "value", message } as const;
  if (!isConstant(x)) return prim.check(x, prim.all(prim.le(0, x)), failure);
  if (x.value.data.some((cell) => cell < 0)) throw checkFailure(failure, []);
  return x;
}

/** `x`, if it has exactly these sizes. */
export function requireShape(x: Variable, shape: readonly Extent[], message: string): Variable {
  requireRank(x, shape.length);
  return shape.reduce((checked, expected, axis) => requireEqual(checked, size.of(x, axis), expected, message), x);
}

/** `x`, if it has from `least` to `most` axes. */
export function requireRank(x: Variable, least: number, most = least, what = "the tensor"): Variable {
  if (x.ndim >= least && x.ndim <= most) return x;
  const wanted = least === most ? least : most === Infinity ? `at least ${least}` : `${least} to ${most}`;
  throw new ShapeError(`${what} must have ${wanted} ${wanted === 1 ? "axis" : "axes"}, got ${x.type}`);
}
