import { type DType, DTYPE_GROUPS as G } from "../arrays/dtype.ts";
import { type NoParams, type OpDef, opDef } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { broadcastShapes } from "../graph/shape-rules.ts";
import { checkAxes, checkSameRank, commonDType } from "../graph/type-rules.ts";

export type AxesParams = { readonly axes: readonly number[] };
export type AxisParams = { readonly axis: number };
export type CumulativeParams = { readonly axis: number; readonly reverse: boolean };

const EMPTY = "an empty axis has no greatest or least element";

/** An op that removes `axes`, listed in increasing order, and keeps the dtype. */
export function reduction(name: string, dtypes: readonly DType[], needsElements = false): OpDef<AxesParams> {
  return {
    name,
    arity: 1,
    params: { axes: param.listOf(param.natural) },
    types([x], { axes }) {
      checkAxes(x, ...axes);
      return [commonDType([x], dtypes)];
    },
    shapes([{ shape }], { axes }, must) {
      if (needsElements) for (const axis of axes) must.atMost(1, shape[axis], EMPTY);
      return [shape.filter((_, axis) => !axes.includes(axis))];
    },
  };
}

/** An op that works along one axis and keeps the shape. */
export function alongAxis(name: string, dtypes: readonly DType[], result?: DType): OpDef<AxisParams> {
  return {
    name,
    arity: 1,
    params: { axis: param.natural },
    types([x], { axis }) {
      checkAxes(x, axis);
      const dtype = commonDType([x], dtypes);
      return [result ?? dtype];
    },
    shapes: ([x]) => [x.shape],
  };
}

function position(name: string): OpDef<AxisParams> {
  return {
    ...alongAxis(name, G.real, "int64"),
    shapes([{ shape }], { axis }, must) {
      must.atMost(1, shape[axis], EMPTY);
      return [shape.toSpliced(axis, 1)];
    },
  };
}

function cumulative(name: string): OpDef<CumulativeParams> {
  return { ...alongAxis(name, G.number), params: { axis: param.natural, reverse: param.boolean } };
}

/** Primitives that combine the elements along axes. */
export const reductionOps = {
  /** Float sums must be blocked or pairwise, so that a long one does not stall. */
  sum: opDef({ ...reduction("sum", G.number), linear: true }),
  prod: reduction("prod", G.number),
  /** NaN if any element is. */
  max: opDef({ ...reduction("max", G.realNumber, true), exact: true }),
  min: opDef({ ...reduction("min", G.realNumber, true), exact: true }),
  all: reduction("all", G.bool),
  any: reduction("any", G.bool),
  /** The first of tied elements, and the first NaN if there is one. */
  argmax: position("argmax"),
  argmin: position("argmin"),
  /** Inclusive; from the end if `reverse`. */
  cumsum: opDef({ ...cumulative("cumsum"), linear: true }),
  cumprod: cumulative("cumprod"),
  /** Ascending and stable, with NaN last and -0 equal to 0. */
  argsort: alongAxis("argsort", G.real, "int64"),

  /** Both operands have one rank, of at least 2. Their leading axes broadcast. */
  matmul: opDef<NoParams>({
    name: "matmul",
    arity: 2,
    cost: "costly",
    params: {},
    types(inputs) {
      checkSameRank(inputs, 2);
      return [commonDType(inputs, G.number)];
    },
    shapes([a, b], _, must) {
      const [rows, inner] = a.shape.slice(-2);
      const [depth, columns] = b.shape.slice(-2);
      must.equal(inner, depth, "the inner sizes differ");
      return [[...broadcastShapes([a.shape.slice(0, -2), b.shape.slice(0, -2)], must), rows, columns]];
    },
  }),
};
