import type { FloatDType } from "@tensorloom/ir/internal";
import {
  and,
  ceilDiv,
  eq,
  floorDiv,
  le,
  lt,
  maximum,
  minimum,
  mul,
  or,
  product,
  roundUp,
  type Size,
  where,
} from "../sizes/index.ts";
import {
  type Buffer,
  broadcast,
  buffersOf,
  byteStrides,
  denseView,
  type Factor,
  literalView,
  loopOf,
  nodesOf,
  type Product,
  type ProductKernel,
  type Step,
  unitOf,
  type View,
} from "../steps/index.ts";
import { chooseBlocking, columnMultiple, depthMultiple, type ProductSizes, scratchFor } from "./blocking.ts";
import { loopSteps, pinnedDimension, totalsStep } from "./loop.ts";
import type { Lowering } from "./lowering.ts";
import { NestBuilder } from "./nest.ts";
import { flattened, listedSide } from "./sides.ts";

/** Products with no more multiplications than this are not worth packing. */
const TINY_PRODUCT = 512;
/** A product with too few tasks is cut along its depth into parts of at least this length. */
const LEAST_DEPTH_PER_PART = 512;
const MOST_PARTS = 16;
const ENOUGH_BLOCKS = 4;

/** Whether a product is better done as a plain sum of products, with no packing. */
export function isThin(m: Size, n: Size, k: Size): Size {
  return or(eq(m, 1), eq(n, 1), eq(k, 1), le(product([maximum(m, 1), maximum(n, 1), k]), TINY_PRODUCT));
}

function sizesOf({ a, b }: Product): ProductSizes {
  const [batch, m, n, k] = [a.origins, a.free, b.free, a.depth].map(({ shape }) => product(shape));
  return { batch, m, n, k };
}

/** For formulas, which give the same whether sizes are pinned before or after, and cost far less on numbers. */
function pinnedSizesOf({ pin }: Lowering, work: Product): ProductSizes {
  const { batch, m, n, k } = sizesOf(work);
  return { batch: pin(batch), m: pin(m), n: pin(n), k: pin(k) };
}

/** The steps of a batch of matrix products, by the method that suits its sizes. */
export function productSteps(lowering: Lowering, work: Product): Step[] {
  const { batch, m, n, k } = pinnedSizesOf(lowering, work);
  const { a, b, out, node, epilogue } = work;
  const thenEpilogue = (method: (inner: Lowering) => Step[]) => (inner: Lowering) => [
    ...method(inner),
    ...(epilogue ? loopSteps(inner, epilogue) : []),
  ];
  const blocks = product([
    batch,
    maximum(floorDiv(m, 64), 1),
    maximum(floorDiv(n, columnMultiple(lowering.target)), 1),
  ]);
  const isDeep = and(le(2 * LEAST_DEPTH_PER_PART, k), lt(blocks, ENOUGH_BLOCKS));
  const packed = (outer: Lowering): Step[] =>
    outer.choose(
      isDeep,
      thenEpilogue((inner) => stepsInParts(inner, work, isDeep)),
      (inner) => packedSteps(inner, work),
    );

  const sides = [a.free, a.depth, b.free, b.depth];
  // A convolution is seldom thin unless it always is, and code for the chance would be slow to compile.
  if (sides.every(({ shape }) => shape.length === 1) || (isThin(m, n, k) === 1 && sides.every(flattened))) {
    return lowering.choose(
      isThin(m, n, k),
      thenEpilogue((inner) => thinSteps(inner, work)),
      packed,
    );
  }
  const zeros = loopOf({ op: "copy", args: [literalView(out.dtype, 0, out.shape)], out, node });
  return lowering.choose(
    eq(k, 0),
    thenEpilogue((inner) => loopSteps(inner, zeros)),
    packed,
  );
}

/** A sum of products over the box `[...batch, m, k, n]`. */
function thinSteps(lowering: Lowering, work: Product): Step[] {
  const { a, b, out, node } = work;
  const { m, n, k } = sizesOf(work);
  const shape = [...a.origins.shape, m, k, n];
  const [rowsA, depthA, depthB, columnsB] = [a.free, a.depth, b.depth, b.free].map(
    (side) => (flattened(side) as View).strides[0],
  );
  const args = [
    { ...a.origins, shape, strides: [...a.origins.strides, rowsA, depthA, 0] },
    { ...b.origins, shape, strides: [...b.origins.strides, 0, depthB, columnsB] },
  ];
  const total = { ...out, shape, strides: out.strides.toSpliced(-1, 0, 0) };
  return loopSteps(lowering, loopOf({ op: "mul", args, out: total, combine: k === 1 ? undefined : "add", node }));
}

/** Cuts the depth into parts that tasks can share, and adds their results. */
function stepsInParts(lowering: Lowering, work: Product, isChosen: Size): Step[] {
  const { a, b, out, node } = work;
  const { k } = sizesOf(work);
  const wanted = minimum(floorDiv(k, LEAST_DEPTH_PER_PART), MOST_PARTS);
  const depthPerPart = lowering.pin(roundUp(ceilDiv(k, wanted), depthMultiple(lowering.target)));
  // Room is set aside for every method that a call might choose, so one that it does not choose must ask for none.
  const parts = lowering.pin(where(isChosen, ceilDiv(k, depthPerPart), 0));
  const inParts = (factor: Factor): Factor => ({
    ...factor,
    origins: broadcast(factor.origins, [parts, ...factor.origins.shape]),
  });
  const partials = lowering.allocate(out.dtype, [parts, ...out.shape]);
  const length = lowering.pin(product(out.shape));
  const rows = denseView(out.dtype, [parts, length], partials.buffer);
  return [
    ...packedSteps(lowering, { a: inParts(a), b: inParts(b), out: partials, node }, depthPerPart),
    totalsStep("add", rows, denseView(out.dtype, [length], out.buffer), { nodes: nodesOf([work]) }),
  ];
}

function packedSteps(lowering: Lowering, work: Product, depthPerPart?: Size): Step[] {
  const { target, pin } = lowering;
  const { a, b, out, epilogue } = work;
  const dtype = out.dtype as FloatDType;
  const bytes = unitOf(out);
  const whole = pinnedSizesOf(lowering, work);
  const sizes = { ...whole, k: depthPerPart ?? whole.k };
  const blocking = chooseBlocking(target, sizes, bytes);
  const grid = [...a.origins.shape.map(pin), ceilDiv(sizes.m, blocking.rows), ceilDiv(sizes.n, blocking.columns)];
  const scratch = scratchFor(target, blocking, bytes);
  const space = lowering.allocate(dtype, [product(grid) === 1 ? 1 : target.threads, scratch.bytes / bytes]);

  const block: View = {
    ...space,
    shape: out.shape,
    strides: [...a.origins.shape.map(() => 0), blocking.most.columns, 1],
  };
  const builder = new NestBuilder(lowering, {
    shape: out.shape,
    instructions: [{ op: "copy", args: [block], out }, ...(epilogue?.instructions ?? [])],
    stored: epilogue?.stored ?? new Set([out.buffer as Buffer]),
  });
  const sides = [a.free, a.depth, b.free, b.depth].map((side) => listedSide(lowering, side));
  const [freeA, depthA, freeB, depthB] = sides.map(({ side }) => side);
  const operands = [a.origins, b.origins, ...sides.map(({ table }) => table ?? space)];
  const kernel: ProductKernel = {
    dtype,
    a: { batchStrides: byteStrides(a.origins).map(pin), free: freeA, depth: depthA },
    b: { batchStrides: byteStrides(b.origins).map(pin), free: freeB, depth: depthB },
    grid,
    depthPerPart,
    blocking,
    scratch,
    epilogue: builder.nest,
    dimensions: builder.dimensions.map((dimension) => pinnedDimension(lowering, dimension)),
  };
  const multiplications = mul(product([sizes.batch, sizes.m, sizes.n]), sizes.k);
  const cyclesEach = (1 + builder.nest.cycles / blocking.most.depth) / (target.vectorBytes / bytes);
  const step: Step = {
    kind: "product",
    kernel: lowering.context.kernels.of(kernel),
    views: [...operands, ...builder.views],
    cost: { count: multiplications, cyclesEach },
    reads: [...buffersOf(operands), ...builder.buffersFor("load")],
    writes: [...buffersOf([space]), ...builder.buffersFor("store")],
    overwrites: builder.overwrites(buffersOf([...operands, space])),
    nodes: nodesOf([work, ...(epilogue?.instructions ?? [])]),
  };
  return [...sides.flatMap(({ steps }) => steps), step];
}
