import { type Apply, type DType, range, type ScalarPrimitiveName } from "@tensorloom/ir/internal";
import { type Context, Lowering, lowered } from "../lower/index.ts";
import type { Polynomial, Size } from "../sizes/index.ts";
import {
  type Block,
  type Buffer,
  broadcast,
  buffersOf,
  type Combiner,
  denseView,
  effectsOf,
  type Fault,
  type Instruction,
  isDense,
  isWhole,
  literalView,
  type MeasureStep,
  reshaped,
  type Sizes,
  squeezed,
  temporary,
  type View,
  type Work,
} from "../steps/index.ts";
import { fuse } from "./fuse.ts";

/** Collects the work of one block. Views cost nothing; only what is pushed here becomes code. */
export class BlockBuilder {
  readonly context: Context;
  /** The node whose work is being added. */
  node: Apply | undefined;
  /** The checks made so far, so that a scatter need not repeat its gather's. */
  readonly checked: Set<unknown> = new Set();
  readonly #work: Work[] = [];
  readonly #claimed = new Set<Buffer>();

  constructor(context: Context, node?: Apply) {
    this.context = context;
    this.node = node;
  }

  /** A builder for the body of a loop or branch. */
  nested(): BlockBuilder {
    return new BlockBuilder(this.context, this.node);
  }

  /** A new temporary. */
  allocate(dtype: DType, shape: Sizes): View {
    return temporary(dtype, shape, this);
  }

  push(work: Work): void {
    if (!("op" in work)) this.#work.push(work);
    else if (!work.out.shape.includes(0)) this.#work.push(squeezed(work));
  }

  /** A scalar op over broadcast operands. Along an axis on which none varies, it is computed once. */
  map(op: ScalarPrimitiveName, args: readonly View[], dtype: DType, shape: Sizes): View {
    const stretched = args.map((arg) => broadcast(arg, shape));
    const varies = (size: Size, axis: number): boolean =>
      size === 0 || stretched.some((arg) => arg.strides[axis] !== 0);
    const varying = shape.every(varies) ? shape : shape.map((size, axis) => (varies(size, axis) ? size : 1));
    const out = this.allocate(dtype, varying);
    const operands = varying === shape ? stretched : stretched.map((arg) => ({ ...arg, shape: varying }));
    this.push({ op, args: operands, out, node: this.node });
    return broadcast(out, shape);
  }

  /** Combines the results of `op` along `axes`, none of which may be empty in every call. */
  reduce(combine: Combiner, op: Instruction["op"], args: readonly View[], axes: readonly number[]): View {
    const { dtype, shape } = args[0];
    const kept = range(shape.length).filter((axis) => !axes.includes(axis));
    const result = this.allocate(
      dtype,
      kept.map((axis) => shape[axis]),
    );
    const strides = shape.map((_, axis) => result.strides[kept.indexOf(axis)] ?? 0);
    const isTrivial = axes.every((axis) => shape[axis] === 1);
    const out = { ...result, shape, strides };
    this.push({ op, args, out, combine: isTrivial ? undefined : combine, node: this.node });
    return result;
  }

  /** A dense copy in a new temporary. One that `succeeds` its source is to be written over it where that is safe. */
  copy(view: View, succeeds = false): View {
    const out = this.allocate(view.dtype, view.shape);
    this.push({ op: "copy", args: [view], out, succeeds, node: this.node });
    return out;
  }

  /** A new temporary of zeros. */
  zeros(dtype: DType, shape: Sizes): View {
    return this.copy(literalView(dtype, 0, shape));
  }

  /** Fills a temporary with zeros. */
  clear(view: View): void {
    this.write(view, literalView(view.dtype, 0, view.shape));
  }

  /** Writes into part of a temporary that nothing has read yet. */
  write(out: View, values: View, write: "set" | "add" = "set", revisits?: readonly boolean[]): void {
    this.push({ op: "copy", args: [{ ...values, shape: out.shape }], out, write, revisits, node: this.node });
  }

  /** The view, copied unless it is in memory. */
  stored(view: View): View {
    return view.buffer ? view : this.copy(view);
  }

  /** The view, copied unless it is dense. */
  dense(view: View): View {
    return isDense(view) ? view : this.copy(view);
  }

  reshape(view: View, shape: Sizes): View {
    return reshaped(view, shape) ?? denseView(view.dtype, shape, this.copy(view).buffer);
  }

  /** An int64 or bool scalar that holds a size. */
  scalar(dtype: DType, value: Size): View {
    if (typeof value === "number") return literalView(dtype, dtype === "bool" ? value : BigInt(value));
    const scalar = this.allocate(dtype, []);
    this.push({ kind: "assign", scalar, value, reads: [], writes: buffersOf([scalar]) });
    return scalar;
  }

  /** From here on, `size` has this value. */
  measure(size: Polynomial, source: MeasureStep["source"]): void {
    const reads = "scalar" in source ? buffersOf([source.scalar]) : [];
    this.push({ kind: "measure", size, source, reads, writes: [], isEssential: true });
  }

  /** Throws here unless the condition holds. */
  guard(condition: Size, fault: Fault, details: Sizes): void {
    if (condition === 1 || this.checked.has(condition)) return;
    this.checked.add(condition);
    const failure = { fault, origin: this.node?.origin, detailCount: details.length };
    this.push({ kind: "guard", condition, failure, details, reads: [], writes: [], isEssential: true });
  }

  /** Runs one of two blocks, which the functions fill and finish. */
  branch(condition: Size, ...arms: ((arm: BlockBuilder) => Block)[]): void {
    this.push({ kind: "branch", condition, ...effectsOf(arms.map((fill) => fill(this.nested()))) });
  }

  /** A temporary that holds exactly this value, and is handed out only once. */
  claim(view: View): Buffer {
    const isFree = view.buffer?.owner === this && isWhole(view) && !this.#claimed.has(view.buffer);
    const buffer = (isFree ? view : this.copy(view)).buffer as Buffer;
    this.#claimed.add(buffer);
    return buffer;
  }

  /** Ends the block. Each value goes into its target, all at once. */
  finish(assignments: readonly (readonly [target: View, value: View])[] = []): Block {
    const commits = assignments
      .filter(([target, value]) => target.buffer?.bytes !== 0 && !(value.buffer === target.buffer && isWhole(value)))
      .map(([target, value]) => ({ target: target.buffer as Buffer, source: this.claim(value) }));
    const fused = fuse(this.#work, (buffer) => buffer.owner !== this || this.#claimed.has(buffer));
    const lowering = new Lowering(this.context, this);
    return { owner: this, steps: fused.flatMap((item) => lowered(lowering, item)), commits };
  }
}
