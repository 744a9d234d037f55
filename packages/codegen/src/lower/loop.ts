import { DTYPE_INFO, isFloat } from "@tensorloom/ir/internal";
import { and, ceilDiv, eq, levelOf, maximum, mul, product, type Size } from "../sizes/index.ts";
import {
  buffersOf,
  type Combiner,
  type Dimension,
  denseStrides,
  denseView,
  isBareCopy,
  type Loop,
  type LoopStep,
  type Nest,
  nodesOf,
  type Step,
  type Tiled,
  type TotalsStep,
  type View,
} from "../steps/index.ts";
import type { Lowering } from "./lowering.ts";
import { NestBuilder } from "./nest.ts";
import { jumps, orderDimensions } from "./ordering.ts";
import { chooseTiles } from "./tiling.ts";

/** Whether the order in which a nest visits its positions can show in its results. */
function roundsInOrder({ totals, accesses }: Nest, dimensions: readonly Dimension[]): boolean {
  return totals.some(({ access }) => isFloat(accesses[access].dtype)) || dimensions.filter((d) => d.serial).length > 1;
}

export function pinnedDimension({ pin }: Lowering, dimension: Dimension): Dimension {
  return { ...dimension, size: pin(dimension.size), strides: dimension.strides.map(pin) };
}

/** The steps that run a fused loop: the loop itself, cut into tiles, and then whatever combines the tiles' totals. */
export function loopSteps(lowering: Lowering, loop: Loop): Step[] {
  const builder = new NestBuilder(lowering, loop);
  const { nest } = builder;
  const isOrderFixed = roundsInOrder(nest, builder.dimensions);
  const dimensions = isOrderFixed
    ? builder.dimensions
    : builder.dimensions.map((dimension) => pinnedDimension(lowering, dimension)).filter(({ size }) => size !== 1);
  const { usual, other } = orderDimensions(lowering, nest, dimensions);
  const inOrder = (order: readonly Dimension[]) => (inner: Lowering) =>
    withoutStretching(inner, nest, order, (innermost, final) => tiledSteps(innermost, loop, builder, final));
  // Any other loop has been ordered with its pinned sizes in view, and a size that varies is seldom that short.
  const steps =
    other && isOrderFixed
      ? lowering.choose(other.condition, inOrder(other.dimensions), inOrder(usual))
      : inOrder(usual)(lowering);
  // Every method reads and writes the same positions, so the loop may work in place whichever runs.
  return steps.map((step, i) => (i === 0 ? { ...step, overwrites: builder.overwrites() } : step));
}

/** An operand that may be stretched along the inner dimension seldom is, so there is code for when none is. */
function withoutStretching(
  lowering: Lowering,
  nest: Nest,
  dimensions: readonly Dimension[],
  stepsFor: (lowering: Lowering, dimensions: readonly Dimension[]) => Step[],
): Step[] {
  const inner = dimensions[dimensions.length - 1];
  const plain = inner.strides.map((stride, i) => {
    const { role, dtype } = nest.accesses[i];
    return role === "load" && levelOf(stride) > 0 && !jumps(nest, inner, i) ? DTYPE_INFO[dtype].bytes : stride;
  });
  return lowering.choose(
    and(...plain.map((stride, i) => eq(stride, inner.strides[i]))),
    (each) => stepsFor(each, dimensions.with(-1, { ...inner, strides: plain })),
    (each) => stepsFor(each, dimensions),
  );
}

function tiledSteps(lowering: Lowering, loop: Loop, builder: NestBuilder, order: readonly Dimension[]): Step[] {
  const { nest, views } = builder;
  const tiles = chooseTiles(lowering, nest, order);
  const dimensions = order.map((dimension) => pinnedDimension(lowering, dimension));
  // An empty reduced dimension still takes a tile, which writes the identity.
  const counts = dimensions.map(({ size, reduced }, i) => maximum(ceilDiv(size, tiles[i]), Number(reduced)));
  // Each tile along the reduced dimensions writes its own row of partial totals.
  const partCounts = counts.map((count, i) => (dimensions[i].reduced ? count : 1));
  const partStrides = denseStrides(partCounts);
  const length = nest.totals.length ? product(dimensions.map(({ size, reduced }) => (reduced ? 1 : size))) : 0;
  const tiled = dimensions.map((dimension, i): Tiled => {
    const tileStrides = nest.accesses.map(({ role, dtype }, access): Size => {
      if (counts[i] === 1) return 0;
      if (role === "total" && dimension.reduced) return product([partStrides[i], length, DTYPE_INFO[dtype].bytes]);
      return mul(dimension.strides[access], tiles[i]);
    });
    return { ...dimension, tile: tiles[i], tiles: counts[i], tileStrides };
  });

  const direct: LoopStep = {
    kind: "loop",
    kernel: lowering.context.kernels.of({ nest, dimensions: tiled }),
    views,
    cost: { count: product(dimensions.map(({ size }) => size)), cyclesEach: nest.cycles / nest.laneCount },
    isCopy: loop.instructions.length === 1 && isBareCopy(loop.instructions[0]),
    reads: builder.buffersFor("load", "positions"),
    writes: builder.buffersFor("store", "total"),
    nodes: nodesOf(loop.instructions),
  };
  const parts = product(partCounts);
  const inParts = (inner: Lowering): Step[] => {
    const totals = nest.totals.map(({ access, combine }) => {
      const { dtype, buffer } = views[access];
      return totalsStep(combine, inner.allocate(dtype, [parts, length]), denseView(dtype, [length], buffer), direct);
    });
    const redirected = nest.totals.reduce((all, { access }, i) => all.with(access, totals[i].partials), views);
    const writes = [...builder.buffersFor("store"), ...totals.flatMap(({ reads }) => reads)];
    return [{ ...direct, views: redirected, writes }, ...totals];
  };
  return lowering.choose(eq(parts, 1), () => [direct], inParts);
}

export function totalsStep(combine: Combiner, partials: View, out: View, { nodes }: Pick<Step, "nodes">): TotalsStep {
  return { kind: "totals", combine, partials, out, reads: buffersOf([partials]), writes: buffersOf([out]), nodes };
}
