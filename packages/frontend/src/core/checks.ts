import {
  type CheckParams,
  checkFailure,
  type Extent,
  isConstant,
  LIMITS,
  prim,
  requireEqual,
  ShapeError,
  size,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";

export { requireAtMost, requireEqual } from "@tensorloom/ir/internal";

// Each check throws at once if it can tell, and otherwise returns `x` tied to a check at the call.

const isKnown = (extent: Extent): extent is number => typeof extent === "number";

/** `x`, if all its elements are from `least` to `most`. */
export function requireWithin(
  x: Variable,
  least: number,
  most: Extent,
  message: string,
  error: CheckParams["error"] = "value",
): Variable {
  const failure = { error, message };
  if (isConstant(x) && isKnown(most)) {
    if (x.value.data.every((cell) => cell >= least && cell <= most)) return x;
    throw checkFailure(failure, []);
  }
  const above = prim.le(least, x);
  const inside =
    most === Infinity ? above : prim.and(above, prim.le(x, isKnown(most) ? most : prim.sizeVariable(most)));
  return prim.check(x, prim.all(inside), failure);
}

/** `x`, if none of its elements is negative. */
export function requireNonNegative(x: Variable, message: string): Variable {
  return requireWithin(x, 0, Infinity, message);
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

/** A number of results or steps that are each built as nodes, if it is not so large that building would run away. */
export function checkParts(count: number): number {
  if (count <= LIMITS.parts) return count;
  throw new ValueError(`at most ${LIMITS.parts} parts or steps can be built, got ${count}; use reshape or scan`);
}
