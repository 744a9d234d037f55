import { checkFailure, elementCount, indexOutOfRange, range } from "@tensorloom/ir/internal";
import { type I32, type I64, i32, i64 } from "../asm/index.ts";
import type { Failure } from "../kernels/driver.ts";
import { keyOf, type View } from "../plan/view.ts";
import type { Rules, Site } from "./rule.ts";

/** Throws at run time if `isBad` holds for the values of some int64 or bool scalars. */
function guard(
  { block, node }: Site<unknown>,
  scalars: readonly View[],
  isBad: (...values: I64[]) => I32,
  failure: Failure,
): void {
  // The error is kept as long as the compiled code is, so it must not hold on to the graph.
  const { origin } = node;
  block.push({
    reads: scalars,
    writes: [],
    fallible: true,
    emit(driver) {
      const values = scalars.map((scalar) => driver.f.let(driver.scalar(scalar)));
      driver.failIf(isBad(...values), values, (details) => failure(details).at(origin));
    },
  });
}

/** Checks all the indices before any is used, so that the loops that use them cannot fail. */
export function checkIndices(site: Site<unknown>, indices: View, length: number): void {
  const { block } = site;
  const key = `${keyOf(indices)} ${indices.shape} ${length}`;
  if (elementCount(indices.shape) === 0 || block.checked.has(key)) return;
  block.checked.add(key);
  const distinct = { ...indices, shape: indices.shape.map((size, axis) => (indices.strides[axis] === 0 ? 1 : size)) };
  const axes = range(indices.shape.length);
  guard(
    site,
    [block.reduce("minimum", "copy", [distinct], axes), block.reduce("maximum", "copy", [distinct], axes)],
    (least, greatest) => i32.or(i64.ltS(least, -length), i64.geS(greatest, length)),
    ([least, greatest]) => indexOutOfRange(least < -length ? least : greatest, length),
  );
}

/** Checks that `count` positions from `start` on lie within `length`. */
export function checkStart(site: Site<unknown>, start: View, count: number, step: number, length: number): void {
  const reach = (count - 1) * step;
  const least = Math.max(0, -reach);
  const greatest = length - 1 - Math.max(0, reach);
  if (count === 0 || (start.literal !== undefined && start.literal >= least && start.literal <= greatest)) return;
  guard(
    site,
    [start],
    (first) => i32.or(i64.ltS(first, least), i64.gtS(first, greatest)),
    ([first]) => indexOutOfRange(first < 0 || first >= length ? first : first + BigInt(reach), length),
  );
}

export const checkRules = {
  check(site, x, ...scalars) {
    const { params } = site;
    guard(site, scalars, i64.eqz, ([, ...details]) => checkFailure(params, details));
    return x;
  },
} satisfies Rules;
