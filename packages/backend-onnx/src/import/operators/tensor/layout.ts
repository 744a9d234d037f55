import { type Extent, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { flag, int, ints, since, until, word } from "../../attributes.ts";
import { axesIn, axisIn, demandRank, isNumber, stretchedTo, whenEqual } from "../../helpers.ts";
import { dropAxes, insertAxes, sizeVector } from "../../open-axes.ts";
import { arityFrom, fromOpset, type Operators, operator } from "../../operator.ts";
import { demand, Unsupported } from "../../refusal.ts";

const mayBeNegative = (extent: Extent): boolean => (isNumber(extent) ? extent < 0 : extent.term.kind !== "dim");

/** Without the factors that both have, so that a size stays known beside an unknown batch. */
function quotientOf(numerator: readonly Extent[], denominator: readonly Extent[]): Extent {
  const above = [...numerator];
  const below = [] as Extent[];
  for (const factor of denominator) {
    if (factor !== 0 && above.includes(factor)) above.splice(above.indexOf(factor), 1);
    else below.push(factor);
  }
  return size.floorDiv(size.product(above), size.product(below));
}

/** A 0 copies the input's size unless `allowzero`, and a -1 is what the others leave. */
function reshape(x: Variable, requested: readonly Extent[], allowzero: boolean): Variable {
  const old = size.shapeOf(x);
  demand(requested.filter((length) => length === -1).length <= 1, "only one size may be -1");
  const copied = requested.map((length, axis) =>
    allowzero || axis >= x.ndim || length === old[axis] ? length : whenEqual(length, 0, old[axis], length),
  );
  // Where one size is plainly the -1, no other can be.
  const isOpen = requested.map((length) => (requested.includes(-1) ? length === -1 : mayBeNegative(length)));
  const settled = (replacement: Extent): Extent[] =>
    copied.map((length, axis) => (isOpen[axis] ? whenEqual(length, -1, replacement, length) : length));
  return prim.reshape(x, settled(quotientOf(old, settled(1))));
}

function split(x: Variable, axis: number, given: readonly Extent[] | undefined, count: number): Variable[] {
  const whole = size.of(x, axis);
  const part = size.ceilDiv(whole, count);
  const lengths = given ?? range(count).map((i) => (i < count - 1 ? part : size.sub(whole, size.mul(part, i))));
  demand(lengths.length === count, `there are ${lengths.length} parts for ${count} outputs`);
  const total = lengths.reduce((sum, length) => size.add(sum, length), 0);
  demand(!isNumber(total) || !isNumber(whole) || total === whole, `the parts add up to ${total}, not ${whole}`);
  let start: Extent = 0;
  return lengths.map((length) => {
    const piece = prim.window(x, axis, start, length);
    start = size.add(start, length);
    return piece;
  });
}

function tile(x: Variable, repeats: readonly Extent[]): Variable {
  demand(repeats.length === x.ndim, `${x.type} needs ${x.ndim} repeats`);
  return repeats.reduce((tiled: Variable, count, axis) => {
    const shape = size.shapeOf(tiled);
    if (count === 1) return tiled;
    const copies = prim.broadcast(prim.expandDims(tiled, [axis]), shape.toSpliced(axis, 0, count));
    return prim.reshape(copies, shape.with(axis, size.mul(count, shape[axis])));
  }, x);
}

function imageShape(x: Variable, blocksize: number): Extent[] {
  demandRank(x, 4, 4);
  demand(blocksize > 0, "blocksize must be positive");
  return size.shapeOf(x);
}

export const layoutOperators: Operators = {
  Shape: operator(1, { start: since(15, int(0)), end: since(15, int(undefined)) }, ([x], { start, end }) =>
    sizeVector(size.shapeOf(x).slice(start, end)),
  ),
  Size: operator(1, {}, ([x]) => prim.sizeVariable(size.product(size.shapeOf(x)))),

  Reshape: fromOpset(
    5,
    operator(2, { allowzero: since(14, flag()) }, ([x, shape], { allowzero }, context) =>
      reshape(x, context.sizes(shape), allowzero),
    ),
  ),

  Flatten: operator(1, { axis: int(1) }, ([x], { axis }) => {
    const shape = size.shapeOf(x);
    const cut = axis === x.ndim ? axis : axisIn(axis, x.ndim);
    return prim.reshape(x, [size.product(shape.slice(0, cut)), size.product(shape.slice(cut))]);
  }),

  Squeeze: operator(
    arityFrom(13, [1, 2], 1),
    { axes: until(12, ints(undefined)) },
    ([x, listed], settings, context) => {
      const axes = listed ? context.sizes(listed) : settings.axes;
      if (axes?.length) return axes.every(isNumber) ? prim.squeeze(x, axesIn(axes, x.ndim)) : dropAxes(x, axes);
      if (!x.type.isStatic) throw new Unsupported("leaving out the axes for a tensor of unknown sizes");
      return prim.squeeze(
        x,
        range(x.ndim).filter((axis) => x.type.shape[axis] === 1),
      );
    },
  ),

  Unsqueeze: operator(arityFrom(13, 2, 1), { axes: until(12, ints(undefined)) }, ([x, listed], settings, context) => {
    const axes = listed ? context.sizes(listed) : settings.axes;
    demand(axes, "the attribute axes is missing");
    return axes.every(isNumber) ? prim.expandDims(x, axesIn(axes, x.ndim + axes.length)) : insertAxes(x, axes);
  }),

  Transpose: operator(1, { perm: ints(undefined) }, ([x], { perm = range(x.ndim).reverse() }) => {
    demand(perm.length === x.ndim, `perm [${perm}] does not fit ${x.type}`);
    return prim.dimshuffle(x, axesIn(perm, x.ndim));
  }),

  Concat: operator([1, Infinity], { axis: int() }, (parts, { axis }) => {
    demand(parts.every(Boolean), "an input is left out");
    return prim.concat(parts, axisIn(axis, parts[0].ndim));
  }),

  Split: operator(
    arityFrom(13, [1, 2], 1),
    { axis: int(0), split: until(12, ints(undefined)), num_outputs: since(18, int(undefined)) },
    ([x, listed], settings, { sizes, outputCount, opset }) => {
      const axis = axisIn(settings.axis, x.ndim);
      const given = listed ? sizes(listed) : settings.split;
      const whole = size.of(x, axis);
      demand(
        outputCount > 0 && (settings.num_outputs ?? outputCount) === outputCount,
        "the number of outputs is wrong",
      );
      const mayBeUneven = given || opset >= 18 || !isNumber(whole);
      demand(mayBeUneven || whole % outputCount === 0, `${whole} does not divide into ${outputCount} equal parts`);
      return split(x, axis, given, outputCount);
    },
  ),

  Expand: operator(2, {}, ([x, shape], _, context) => stretchedTo(x, context.sizes(shape))),

  Tile: fromOpset(
    6,
    operator(2, {}, ([x, repeats], _, context) => tile(x, context.sizes(repeats))),
  ),

  DepthToSpace: operator(
    1,
    { blocksize: int(), mode: since(11, word("DCR", "CRD")) },
    ([x], { blocksize: b, mode }) => {
      const [batch, depth, height, width] = imageShape(x, b);
      const channels = size.floorDiv(depth, b * b);
      const blocks =
        mode === "DCR"
          ? prim.dimshuffle(prim.reshape(x, [batch, b, b, channels, height, width]), [0, 3, 4, 1, 5, 2])
          : prim.dimshuffle(prim.reshape(x, [batch, channels, b, b, height, width]), [0, 1, 4, 2, 5, 3]);
      return prim.reshape(blocks, [batch, channels, size.mul(height, b), size.mul(width, b)]);
    },
  ),

  SpaceToDepth: operator(1, { blocksize: int() }, ([x], { blocksize: b }) => {
    const [batch, channels, ...plane] = imageShape(x, b);
    const [height, width] = plane.map((length) => size.floorDiv(length, b));
    const blocks = prim.dimshuffle(prim.reshape(x, [batch, channels, height, b, width, b]), [0, 3, 5, 1, 2, 4]);
    return prim.reshape(blocks, [batch, size.mul(channels, b * b), height, width]);
  }),
};
