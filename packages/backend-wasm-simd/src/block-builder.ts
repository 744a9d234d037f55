import {
  type Apply,
  type DType,
  elementCount,
  isConstant,
  NDArray,
  range,
  type ScalarPrimitiveName,
  type Shape,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import { productStep } from "./kernels/gemm.ts";
import { loopSteps } from "./kernels/loop.ts";
import { fuse } from "./plan/fuse.ts";
import {
  Buffer,
  broadcast,
  byteSize,
  denseView,
  isDense,
  isWhole,
  literalView,
  reshaped,
  type View,
} from "./plan/view.ts";
import { type Block, type Combiner, type Instruction, squeezed, type Work } from "./plan/work.ts";
import type { Target } from "./unit.ts";

/** What all the blocks of a program share. */
export interface ProgramContext {
  readonly target: Target;
  /** A view of constant data, which stays in linear memory between calls. */
  constant(value: NDArray): View;
  /** Adds the work of one node to a block, and gives its results. */
  translate(block: BlockBuilder, node: Apply, inputs: readonly View[]): readonly View[];
}

/** Collects the work of one block. Views cost nothing; only what is pushed here becomes code. */
export class BlockBuilder {
  readonly context: ProgramContext;
  /** The index checks made so far, so that a scatter need not repeat its gather's. */
  readonly checked = new Set<string>();
  readonly #views = new Map<Variable, View>();
  readonly #work: Work[] = [];
  readonly #claimed = new Set<Buffer>();

  constructor(context: ProgramContext) {
    this.context = context;
  }

  bind(variable: Variable, view: View): void {
    this.#views.set(variable, view);
  }

  /** The views of these variables, adding the work of every node that they need and that is not there yet. */
  evaluate(variables: readonly Variable[]): View[] {
    for (const node of toposort(variables, this.#views)) {
      const results = this.context.translate(this, node, node.inputs.map(this.#viewOf));
      for (const [i, output] of node.outputs.entries()) this.bind(output, results[i]);
    }
    return variables.map(this.#viewOf);
  }

  readonly #viewOf = (variable: Variable): View => {
    if (!isConstant(variable)) return this.#views.get(variable) as View;
    const { dtype, shape, data } = variable.value;
    return data.length > 1 ? this.context.constant(variable.value) : literalView(dtype, data[0] ?? 0, shape);
  };

  /** A new temporary. */
  allocate(dtype: DType, shape: Shape): View {
    return denseView(dtype, shape, new Buffer(byteSize(dtype, shape), { owner: this }));
  }

  push(work: Work): void {
    if (!("op" in work)) this.#work.push(work);
    else if (elementCount(work.out.shape) > 0) this.#work.push(squeezed(work));
  }

  /** A scalar op over broadcast operands. Along an axis on which none varies, it is computed once. */
  map(op: ScalarPrimitiveName, args: readonly View[], dtype: DType, shape: Shape): View {
    const stretched = args.map((arg) => broadcast(arg, shape));
    const varying = shape.map((size, axis) =>
      stretched.some((arg) => arg.strides[axis] !== 0) ? size : Math.min(size, 1),
    );
    const out = this.allocate(dtype, varying);
    this.push({ op, args: stretched.map((arg) => ({ ...arg, shape: varying })), out });
    return broadcast(out, shape);
  }

  /** Combines the results of `op` along `axes`, none of which may be empty. */
  reduce(combine: Combiner, op: Instruction["op"], args: readonly View[], axes: readonly number[]): View {
    const { dtype, shape } = args[0];
    const kept = range(shape.length).filter((axis) => !axes.includes(axis));
    const result = this.allocate(
      dtype,
      kept.map((axis) => shape[axis]),
    );
    const strides = shape.map((_, axis) => result.strides[kept.indexOf(axis)] ?? 0);
    const isTrivial = axes.every((axis) => shape[axis] === 1);
    this.push({ op, args, out: { ...result, shape, strides }, combine: isTrivial ? undefined : combine });
    return result;
  }

  /** A dense copy in a new temporary. */
  copy(view: View): View {
    const out = this.allocate(view.dtype, view.shape);
    this.push({ op: "copy", args: [view], out });
    return out;
  }

  /** Writes into part of a temporary that nothing has read yet. */
  write(out: View, values: View, write: "set" | "add" = "set", revisits?: readonly boolean[]): void {
    this.push({ op: "copy", args: [values], out, write, revisits });
  }

  /** The view, copied unless it is in memory. */
  stored(view: View): View {
    return view.buffer ? view : this.copy(view);
  }

  /** The view, copied unless it is dense. */
  dense(view: View): View {
    return isDense(view) ? view : this.copy(view);
  }

  reshape(view: View, shape: Shape): View {
    return reshaped(view, shape) ?? (reshaped(this.copy(view), shape) as View);
  }

  /** A temporary that holds exactly this value, and is handed out only once. */
  claim(view: View): Buffer {
    const isFree = view.buffer?.owner === this && isWhole(view) && !this.#claimed.has(view.buffer);
    const buffer = (isFree ? view : this.copy(view)).buffer as Buffer;
    this.#claimed.add(buffer);
    return buffer;
  }

  /** Ends the block. Each value goes into its target, all at once; `kept` buffers stay readable afterwards. */
  finish(assignments: readonly (readonly [target: View, value: View])[], kept: readonly Buffer[] = []): Block {
    const commits = assignments
      .filter(([target, value]) => target.buffer?.bytes && !(value.buffer === target.buffer && isWhole(value)))
      .map(([target, value]) => ({ target: target.buffer as Buffer, source: this.claim(value) }));
    const steps = fuse(this.#work, (buffer) => buffer.owner !== this || this.#claimed.has(buffer)).flatMap((item) => {
      if ("emit" in item) return item;
      return "instructions" in item ? loopSteps(this, item) : productStep(this, item);
    });
    return { owner: this, steps, commits, kept };
  }

  /** A table of integers for a kernel. */
  table(entries: Int32Array): View {
    return this.context.constant(new NDArray("int32", [entries.length], entries));
  }
}
