import {
  type Apply,
  type AxisParams,
  apply,
  type CumulativeParams,
  decompose,
  elementCount,
  isOp,
  type NodeOf,
  OPS,
  type OpDef,
  type ParamsOf,
  prim,
  range,
  rebuild,
  Variable,
  withSize,
} from "@tensorloom/ir/internal";
import { GPU_LIMITS } from "../limits.ts";
import { type Combiner, identityOf } from "../shader/loops.ts";
import { countOf, shapeOf } from "../tensors.ts";

// One thread computes one element. These rewrites keep its loop short, so that many threads share the work,
// sums do not stall, and no driver's watchdog ends the kernel.

const LONGEST_REDUCTION = 512;
const LONGEST_INNER_PRODUCT = 4096;
const LONGEST_SEARCH = 4096;
const LONGEST_FILTER_SUM = 2 ** 14;
const LONGEST_RUNNING_TOTAL = 32;

/** Ops that have no kernel, and are written in terms of those that do. */
export const SPLIT_OPS: readonly string[] = ["argmax", "argmin", "argsort"];

const REDUCTIONS = { sum: "add", prod: "mul", max: "maximum", min: "minimum", all: "and", any: "or" } as const;
type ReductionName = keyof typeof REDUCTIONS;

/** `x` with one axis cut into blocks, as two axes. The last block is filled up. */
function inBlocks(x: Variable, axis: number, block: number, fill: number): Variable {
  const shape = shapeOf(x);
  const blocks = Math.ceil(shape[axis] / block);
  const padded = prim.pad(x, axis, 0, blocks * block - shape[axis], fill);
  return prim.reshape(padded, shape.toSpliced(axis, 1, blocks, block));
}

/** A reduction in as many stages as its length takes. */
export function reduceInStages(name: ReductionName, x: Variable, axes: readonly number[] = range(x.ndim)): Variable {
  const shape = shapeOf(x);
  const length = elementCount(axes.map((axis) => shape[axis]));
  if (length <= LONGEST_REDUCTION) return prim[name](x, axes);
  const kept = range(x.ndim).filter((axis) => !axes.includes(axis));
  const lanes = prim.reshape(prim.dimshuffle(x, [...kept, ...axes]), [...kept.map((axis) => shape[axis]), length]);
  const block = Math.min(Math.ceil(Math.sqrt(length)), LONGEST_REDUCTION);
  const blocks = inBlocks(lanes, kept.length, block, identityOf(REDUCTIONS[name], x.type.dtype));
  return reduceInStages(name, prim[name](blocks, [kept.length + 1]), [kept.length]);
}

/** A long inner product, as a batch of shorter ones that are then added. */
function matmul(a: Variable, b: Variable, result: Variable): Variable {
  const rows = a.ndim - 2;
  const depth = shapeOf(b)[rows];
  const wanted = Math.ceil(depth / LONGEST_REDUCTION);
  const blocks = Math.min(wanted, Math.floor(GPU_LIMITS.elements / countOf(result)));
  const block = Math.ceil(depth / blocks);
  const left = prim.moveAxis(inBlocks(a, rows + 1, block, 0), rows + 1, rows);
  return reduceInStages("sum", prim.matmul(left, inBlocks(b, rows, block, 0)), [rows]);
}

/** Running totals within blocks, each combined with the total of the blocks before it. */
function runningTotal(name: "cumsum" | "cumprod", x: Variable, { axis, reverse }: CumulativeParams): Variable {
  const length = shapeOf(x)[axis];
  if (length <= LONGEST_RUNNING_TOTAL) return prim[name](x, axis, reverse);
  const combiner: Combiner = name === "cumsum" ? "add" : "mul";
  const identity = identityOf(combiner, x.type.dtype);
  const within = prim[name](inBlocks(x, axis, LONGEST_RUNNING_TOTAL, identity), axis + 1, reverse);
  const blocks = shapeOf(within)[axis];
  const totals = prim.window(within, axis + 1, reverse ? 0 : LONGEST_RUNNING_TOTAL - 1, 1);
  const earlier = runningTotal(name, prim.window(totals, axis, Number(reverse), blocks - 1), { axis, reverse });
  const whole = prim[combiner](prim.pad(earlier, axis, Number(!reverse), Number(reverse), identity), within);
  return prim.window(prim.reshape(whole, withSize(shapeOf(x), axis, blocks * LONGEST_RUNNING_TOTAL)), axis, 0, length);
}

/** 0, 1, 2 and so on along one axis, in a shape that broadcasts with `x`. */
function positionsIn(x: Variable, axis: number): Variable {
  const others = range(x.ndim).filter((other) => other !== axis);
  return prim.expandDims(prim.iota(shapeOf(x)[axis]), others);
}

/** The first position that holds the extreme, or a NaN. */
function positionOf(extreme: "max" | "min", x: Variable, axis: number): Variable {
  const values = prim.cast(x, "float32");
  const best = prim.expandDims(reduceInStages(extreme, values, [axis]), [axis]);
  const isBest = prim.or(prim.eq(values, best), prim.ne(values, values));
  return reduceInStages("min", prim.where(isBest, positionsIn(x, axis), shapeOf(x)[axis] - 1), [axis]);
}

function argsort(x: Variable, axis: number): Variable {
  const sortedPlace: OpDef<AxisParams> = { ...OPS.argsort, name: "sortedPlace" };
  const positions = prim.broadcast(positionsIn(x, axis), shapeOf(x));
  return scatter([positions, apply(sortedPlace, [x], { axis }), positions], { axis, mode: "set" });
}

/** The writes in several rounds, in their order. */
function scatter([x, indices, values]: readonly Variable[], { axis, mode }: ParamsOf<"scatter">): Variable {
  const count = shapeOf(indices)[axis];
  return range(Math.ceil(count / LONGEST_SEARCH)).reduce((soFar, round) => {
    const start = round * LONGEST_SEARCH;
    const part = (whole: Variable): Variable =>
      prim.window(whole, axis, start, Math.min(LONGEST_SEARCH, count - start));
    return prim.scatter(soFar, part(indices), part(values), axis, mode);
  }, x);
}

/** Its decomposition takes each example by itself, and then adds them up. */
function convFilterGrad(node: Apply, inputs: readonly Variable[]): Variable | undefined {
  const [batch, , ...places] = shapeOf(inputs[1]);
  const isLong = batch * elementCount(places) > LONGEST_FILTER_SUM;
  if (!isLong || batch * countOf(node.outputs[0]) > GPU_LIMITS.elements) return undefined;
  const standIns = inputs.map((input) => (input.owner ? new Variable(input.type) : input));
  return rebuild(
    splitLongWork(decompose(node, standIns) as readonly Variable[]),
    standIns.map((standIn, i) => [standIn, inputs[i]]),
  )[0];
}

function concat(parts: readonly Variable[], axis: number): Variable {
  const most = GPU_LIMITS.buffersPerKernel;
  if (parts.length <= most) return prim.concat(parts, axis);
  const groups = range(Math.ceil(parts.length / most)).map((i) => parts.slice(i * most, (i + 1) * most));
  return concat(
    groups.map((group) => prim.concat(group, axis)),
    axis,
  );
}

function split(node: Apply, inputs: readonly Variable[]): Variable | undefined {
  const [x, y] = inputs;
  if (isOp(node, "concat")) return concat(inputs, node.op.params.axis);
  if (isOp(node, "scatter")) return scatter(inputs, node.op.params);
  if (isOp(node, "convFilterGrad")) return convFilterGrad(node, inputs);
  if (isOp(node, "argsort")) return argsort(x, node.op.params.axis);
  if (isOp(node, "argmax")) return positionOf("max", x, node.op.params.axis);
  if (isOp(node, "argmin")) return positionOf("min", x, node.op.params.axis);
  if (isOp(node, "cumsum")) return runningTotal("cumsum", x, node.op.params);
  if (isOp(node, "cumprod")) return runningTotal("cumprod", x, node.op.params);
  if (isOp(node, "matmul")) {
    return shapeOf(x)[x.ndim - 1] > LONGEST_INNER_PRODUCT ? matmul(x, y, node.outputs[0]) : undefined;
  }
  const { name, params } = (node as NodeOf<ReductionName>).op;
  return Object.hasOwn(REDUCTIONS, name) ? reduceInStages(name, x, params.axes) : undefined;
}

/** The same outputs from nodes that each fit a kernel. */
export function splitLongWork(outputs: readonly Variable[]): Variable[] {
  return rebuild(outputs, [], (node, inputs) => {
    const result = split(node, inputs);
    return result && [result];
  });
}
