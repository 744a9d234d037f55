import {
  type Extent,
  param,
  prim,
  ShapeError,
  size,
  ValueError,
  type Variable,
  withSize,
} from "@tensorloom/ir/internal";
import { requireAtMost, requireWithin } from "../../core/checks.ts";
import { config } from "../../core/config.ts";
import { define } from "../../core/lift.ts";
import { asIntegers, asSize, type SizeArgument, type TensorLike } from "../../core/operands.ts";
import { readOptions } from "../../core/options.ts";
import { asShape, countOf, type ShapeArgument } from "../../core/shapes.ts";
import type { DTypeOptions } from "../creation/creation.ts";
import { confined, type IndexMode } from "../indexing/indexing.ts";
import { unstack } from "../layout/joining.ts";
import type { OrderOptions } from "../layout/reshaping.ts";

/** The indices along each axis of row-major positions. */
export function coordinatesOf(positions: Variable, shape: readonly Extent[]): Variable[] {
  let rest = positions;
  const inner = prim.sizeVariables(shape.slice(1).reverse()).map((length) => {
    const index = prim.mod(rest, length);
    rest = prim.floorDiv(rest, length);
    return index;
  });
  return [rest, ...inner.reverse()];
}

/** The indices, if they are from 0 to `length - 1`. */
export function requireBelow(indices: Variable, length: Extent, what: string): Variable {
  const range = typeof length === "number" ? `a size of ${length}` : "its size";
  return requireWithin(indices, 0, size.sub(length, 1), `${what} is out of range for ${range}`, "index");
}

function asDims(dims: ShapeArgument): Extent[] {
  const shape = asShape(dims);
  const known = shape.filter((extent) => typeof extent === "number");
  if (known.some((extent) => extent < 0)) throw new ShapeError("a size cannot be negative");
  if (known.reduce((total, extent) => total * BigInt(extent), 1n) >= 2n ** 63n)
    throw new ShapeError("the shape has too many elements for int64");
  return shape;
}

const inOrder = <T>(items: readonly T[], order: OrderOptions["order"]): readonly T[] =>
  order === "F" ? items.toReversed() : items;

/** The indices along each axis of positions in a flattened tensor of this shape. */
export const unravelIndex = define(
  "unravelIndex",
  (indices: TensorLike, dims: ShapeArgument, options?: OrderOptions): Variable[] => {
    const { order } = readOptions(options, { order: param.oneOf("C", "F") });
    const shape = asDims(dims);
    const positions = requireBelow(asIntegers(indices), size.product(shape), "an index");
    return shape.length ? [...inOrder(coordinatesOf(positions, inOrder(shape, order)), order)] : [];
  },
);

export interface RavelOptions extends OrderOptions {
  /** For all axes or for each; "raise" by default, which also refuses negative indices. */
  readonly mode?: IndexMode | readonly IndexMode[];
}

/** The positions in a flattened tensor of this shape, from indices along each axis. */
export const ravelMultiIndex = define(
  "ravelMultiIndex",
  (multiIndex: TensorLike, dims: ShapeArgument, options?: RavelOptions): Variable => {
    const word = param.oneOf("raise", "wrap", "clip");
    const modeSpec = param.spec(`${word.expected}, or a list of those`, (value) => [value].flat().every(word.accepts));
    const { mode = "raise", order } = readOptions(options, { mode: modeSpec, order: param.oneOf("C", "F") });
    const shape = asDims(dims);
    const modes = typeof mode === "string" ? shape.map(() => mode) : mode;
    const rows = (matrix: Variable): Variable[] =>
      unstack(prim.assertShape(matrix, withSize(matrix.type.shape, 0, shape.length)));
    const indices = Array.isArray(multiIndex)
      ? multiIndex.map((each) => asIntegers(each))
      : rows(asIntegers(multiIndex));
    if (indices.length !== shape.length || modes.length !== shape.length) {
      throw new ValueError(
        `${shape.length} axes need as many indices and modes, got ${indices.length} and ${modes.length}`,
      );
    }
    const terms = shape.map((length, axis) => {
      if (modes[axis] === "raise")
        return { length, index: requireBelow(indices[axis], length, `an index of axis ${axis}`) };
      const index = requireAtMost(
        indices[axis],
        size.minimum(countOf(indices[axis]), 1),
        length,
        `axis ${axis} is empty`,
        "index",
      );
      return { length, index: confined(index, length, modes[axis]) };
    });
    return inOrder(terms, order).reduce(
      (total, { length, index }) => prim.add(prim.mul(total, prim.sizeVariable(length)), index),
      prim.sizeVariable(0),
    );
  },
);

/** Adds a last axis of size `classes` that holds 1 at each label and 0 elsewhere, of `floatX` by default. */
export const toOneHot = define(
  "toOneHot",
  (labels: TensorLike, classes: SizeArgument, options?: DTypeOptions): Variable => {
    const { dtype = config.floatX } = readOptions(options, { dtype: param.dtype });
    const count = asSize(classes, "the number of classes");
    const checked = requireBelow(asIntegers(labels, "labels"), count, "a label");
    return prim.cast(prim.eq(prim.expandDims(checked, [checked.ndim]), prim.iota(count)), dtype);
  },
);
