import { type Apply, isBuiltIn, type OpName, type Variable } from "@tensorloom/ir/internal";
import type { Size } from "../sizes/index.ts";
import * as sizes from "../sizes/index.ts";

type Operation = (a: Size, b: Size, c: Size) => Size;

const COMPARISONS: { readonly [N in OpName]?: Operation } = {
  eq: sizes.eq,
  ne: (a, b) => sizes.not(sizes.eq(a, b)),
  lt: sizes.lt,
  le: sizes.le,
  where: sizes.where,
};

/** By the dtype of their result, the scalar ops that are worked out as sizes, with no kernel. */
const OPERATIONS: Readonly<Record<string, { readonly [N in OpName]?: Operation }>> = {
  int64: {
    add: sizes.add,
    sub: sizes.sub,
    mul: sizes.mul,
    neg: (a) => sizes.sub(0, a),
    floorDiv: sizes.floorDiv,
    mod: sizes.mod,
    maximum: sizes.maximum,
    minimum: sizes.minimum,
    where: sizes.where,
    cast: (a) => a,
  },
  bool: {
    ...COMPARISONS,
    and: (a, b) => sizes.and(a, b),
    or: (a, b) => sizes.or(a, b),
    not: sizes.not,
    cast: (a) => sizes.not(sizes.eq(a, 0)),
  },
};

/** A measured size is computed afresh by each step that uses it, so a long formula is better left to a kernel. */
const MOST_HEIGHT = 16;
const MOST_TERMS = 32;

/** Whether a variable could be taken for a size. */
export const isSizeLike = ({ type }: Variable): boolean => type.ndim === 0 && Object.hasOwn(OPERATIONS, type.dtype);

/** What the node does to sizes, if it is arithmetic on them. */
export function operationOf({ op, inputs, outputs: [result] }: Apply): Operation | undefined {
  if (!isSizeLike(result) || !inputs.every(isSizeLike) || !isBuiltIn(op.def)) return undefined;
  return OPERATIONS[result.type.dtype][op.name as OpName];
}

/** Whether a result of such arithmetic is exact, and cheap to work out. */
export function isManageable(size: Size): boolean {
  const terms = sizes.termsOf(size);
  if (terms.length > MOST_TERMS || !terms.every(({ coefficient }) => Number.isSafeInteger(coefficient))) return false;
  return typeof size === "number" || size.level === 0 || size.height <= MOST_HEIGHT;
}
