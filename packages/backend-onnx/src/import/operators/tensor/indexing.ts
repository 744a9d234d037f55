import { type Extent, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { flag, int, since, word } from "../../attributes.ts";
import {
  along,
  axisIn,
  demandRank,
  itemOf,
  merged,
  positionsAlong,
  stack,
  take,
  truePositions,
} from "../../helpers.ts";
import { type Operators, operator } from "../../operator.ts";
import { demand, Unsupported } from "../../refusal.ts";

const COMBINE = { mul: prim.mul, max: prim.maximum, min: prim.minimum };
type Reduction = "none" | "add" | keyof typeof COMBINE;
const reduction = since(16, word<Reduction>("none", "add", "mul", "max", "min"));

/** Row-major offsets. Looking each coordinate up in `iota` wraps the negative ones and refuses those out of range. */
function offsets(coordinates: readonly Variable[], sizes: readonly Extent[]): Variable {
  return coordinates
    .map((coordinate, i) => take(prim.iota(sizes[i]), coordinate, 0))
    .reduce((outer, own, i) => prim.add(prim.mul(outer, prim.sizeVariable(sizes[i])), own));
}

/** The entries of index tuples that lie along the last axis. */
function coordinatesIn(indices: Variable, most: number): Variable[] {
  demandRank(indices, 1);
  const count = indices.type.shape[indices.ndim - 1];
  if (count === null) throw new Unsupported("index tuples whose length is known only at run time");
  demand(count >= 1 && count <= most, `index tuples have 1 to ${most} entries, got ${count}`);
  return range(count).map((i) => itemOf(indices, i, indices.ndim - 1));
}

/** Writes the slices of `values` along the first axis to the slices of `x` that the vector `rows` names. */
function scatterRows(x: Variable, rows: Variable, values: Variable, how: Reduction): Variable {
  const indices = along(rows, 0, x.ndim);
  if (how === "none" || how === "add") return prim.scatter(x, indices, values, 0, how === "add" ? "add" : "set");
  const spec = { steps: size.of(rows, 0), carries: [x], sequences: [indices, values] };
  return prim.loop(spec, ([current], slices) => {
    const [index, value] = slices.map((slice) => prim.expandDims(slice, [0]));
    return { carries: [prim.scatter(current, index, COMBINE[how](prim.gather(current, index, 0), value), 0, "set")] };
  }).carries[0];
}

/** Off the axis, the indices may cover only the start of `x`. */
function scatterElements([x, indices, values]: readonly Variable[], position: number, how: Reduction): Variable {
  const axis = axisIn(position, x.ndim);
  const shape = size.shapeOf(x);
  demandRank(indices, x.ndim, x.ndim);
  const coversAll = shape.every((length, other) => other === axis || length === size.of(indices, other));
  if (coversAll && (how === "none" || how === "add")) {
    return prim.scatter(x, indices, values, axis, how === "add" ? "add" : "set");
  }
  const coordinates = shape.map((_, other) => (other === axis ? indices : positionsAlong(indices, other)));
  return prim.reshape(scatterRows(merged(x, 0), merged(offsets(coordinates, shape), 0), merged(values, 0), how), shape);
}

/** The order that sorts the rows of a matrix, first column first. Equal rows keep their order. */
function rowOrder(rows: Variable): Variable {
  if (rows.type.shape[1] === 1) return prim.argsort(itemOf(rows, 0, 1), 0);
  const carries = [prim.iota(size.of(rows, 0))];
  const spec = { steps: size.of(rows, 1), carries, sequences: [prim.matrixTranspose(rows)], reverse: true };
  return prim.loop(spec, ([order], [keys]) => ({
    carries: [take(order, prim.argsort(take(keys, order, 0), 0), 0)],
  })).carries[0];
}

function unique(x: Variable, axis: number, sorted: boolean): Variable[] {
  const rows = merged(prim.moveAxis(x, axis, 0), 1);
  const order = rowOrder(rows);
  const inOrder = take(rows, order, 0);
  const positions = prim.iota(size.of(rows, 0));
  const differs = prim.any(prim.ne(inOrder, take(inOrder, prim.sub(positions, 1), 0)), [1]);
  const startsGroup = prim.or(differs, prim.eq(positions, 0));
  const firsts = take(order, truePositions(startsGroup), 0);
  const groups = take(prim.sub(prim.cumsum(prim.cast(startsGroup, "int64"), 0), 1), prim.argsort(order, 0), 0);
  const indices = sorted ? firsts : prim.sort(firsts, 0);
  const inverse = sorted ? groups : take(prim.argsort(prim.argsort(firsts, 0), 0), groups, 0);
  const counts = prim.scatter(prim.zerosLike(indices), inverse, prim.full(size.shapeOf(inverse), 1, "int64"), 0, "add");
  return [take(x, indices, axis), indices, inverse, counts];
}

/** An operator with no `axis` works on the flattened tensor. */
const onAxis = (x: Variable, axis: number | undefined): [Variable, number] =>
  axis === undefined ? [merged(x, 0), 0] : [x, axisIn(axis, x.ndim)];

export const indexingOperators: Operators = {
  Gather: operator(2, { axis: int(0) }, ([x, indices], { axis }) => take(x, indices, axisIn(axis, x.ndim))),

  GatherElements: operator(2, { axis: int(0) }, ([x, indices], settings) => {
    const axis = axisIn(settings.axis, x.ndim);
    demandRank(indices, x.ndim, x.ndim);
    const others = range(x.ndim).toSpliced(axis, 1);
    const covered = others.reduce((part, other) => prim.window(part, other, 0, size.of(indices, other)), x);
    return prim.gather(covered, indices, axis);
  }),

  GatherND: operator(2, { batch_dims: since(12, int(0)) }, ([x, indices], { batch_dims: batches }) => {
    demand(batches >= 0 && batches < Math.min(x.ndim, indices.ndim), `batch_dims cannot be ${batches}`);
    const own = coordinatesIn(indices, x.ndim - batches);
    const coordinates = [...range(batches).map((axis) => positionsAlong(own[0], axis)), ...own];
    return take(merged(x, 0, coordinates.length), offsets(coordinates, size.shapeOf(x)), 0);
  }),

  Scatter: operator(3, { axis: int(0) }, (inputs, { axis }) => scatterElements(inputs, axis, "none")),
  ScatterElements: operator(3, { axis: int(0), reduction }, (inputs, settings) =>
    scatterElements(inputs, settings.axis, settings.reduction),
  ),

  ScatterND: operator(3, { reduction }, ([x, indices, values], settings) => {
    const coordinates = coordinatesIn(indices, x.ndim);
    const shape = size.shapeOf(x);
    const rows = merged(offsets(coordinates, shape), 0);
    const slices = merged(values, 0, indices.ndim - 1);
    return prim.reshape(scatterRows(merged(x, 0, coordinates.length), rows, slices, settings.reduction), shape);
  }),

  Compress: operator(2, { axis: int(undefined) }, ([data, condition], settings) => {
    demandRank(condition, 1, 1);
    const [x, axis] = onAxis(data, settings.axis);
    return take(x, truePositions(condition), axis);
  }),

  NonZero: operator(1, {}, ([x]) => {
    const found = truePositions(merged(prim.cast(x, "bool"), 0));
    const shape = size.shapeOf(x);
    if (!x.ndim) return prim.full([0, size.of(found, 0)], 0, "int64");
    const coordinate = (length: Extent, axis: number): Variable =>
      prim.mod(prim.floorDiv(found, prim.sizeVariable(size.product(shape.slice(axis + 1)))), prim.sizeVariable(length));
    return stack(shape.map(coordinate), 0);
  }),

  Unique: operator(1, { axis: int(undefined), sorted: flag(true) }, ([x], { axis, sorted }) =>
    unique(...onAxis(x, axis), sorted),
  ),
};
