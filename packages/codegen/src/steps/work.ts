// What translation makes of a graph: work on views, before it is fused and cut into tasks.
import { type Apply, range, type ScalarPrimitiveName } from "@tensorloom/ir/internal";
import type { Step } from "./step.ts";
import { type Buffer, isWhole, type Sizes, shuffled, type View } from "./view.ts";

export type Combiner = "add" | "mul" | "maximum" | "minimum" | "and" | "or";

/** One operation at every position of a shape. Instructions over the same shape fuse into one loop. */
export interface Instruction {
  readonly op: ScalarPrimitiveName | "copy";
  /** Like `out`, they have the whole shape, with no axis of size 1. */
  readonly args: readonly View[];
  readonly out: View;
  /** Makes it a reduction along the axes on which `out` has stride 0. */
  readonly combine?: Combiner;
  /** Makes it a write into part of a buffer that others write too. */
  readonly write?: "set" | "add";
  /** For a write: the axes along which it may come to the same element again. */
  readonly revisits?: readonly boolean[];
  /** For a copy: it is meant to take its source's place, so what read the source before it must stay before it. */
  readonly succeeds?: boolean;
  /** The node that it is part of. */
  readonly node?: Apply;
}

/** The instruction without its axes of size 1. */
export function squeezed(instruction: Instruction): Instruction {
  const { out, args, revisits } = instruction;
  if (!out.shape.includes(1)) return instruction;
  const axes = range(out.shape.length).filter((axis) => out.shape[axis] !== 1);
  return {
    ...instruction,
    out: shuffled(out, axes),
    args: args.map((arg) => shuffled(arg, axes)),
    revisits: revisits && axes.map((axis) => revisits[axis]),
  };
}

/** Whether the instruction's result can go to the next in a register. */
export const isPlain = ({ combine, write }: Instruction): boolean => !combine && !write;

export function isBareCopy(instruction: Instruction): boolean {
  return instruction.op === "copy" && isPlain(instruction) && isWhole(instruction.args[0]);
}

/** Fused instructions, in order. */
export interface Loop {
  readonly shape: Sizes;
  readonly instructions: readonly Instruction[];
  /** The results that something outside the loop reads. */
  readonly stored: ReadonlySet<Buffer>;
}

/** The loop of one instruction. */
export function loopOf(instruction: Instruction): Loop {
  const only = squeezed(instruction);
  return { shape: only.out.shape, instructions: [only], stored: new Set([only.out.buffer as Buffer]) };
}

/** One operand of a matrix product. Each side of a matrix may be several axes of a view, taken in row-major order. */
export interface Factor {
  /** The first element of each matrix, with the shape of the batch. */
  readonly origins: View;
  /** The side that the result keeps. */
  readonly free: View;
  readonly depth: View;
}

/** A batch of matrix products. */
export interface Product {
  readonly a: Factor;
  readonly b: Factor;
  /** A dense `[...batch, rows, columns]`. */
  readonly out: View;
  /** Runs on each piece of the result while that is in the cache. */
  readonly epilogue?: Loop;
  readonly node?: Apply;
}

export type Work = Instruction | Product | Step;

/** The nodes that some work is part of. */
export function nodesOf(work: readonly { readonly node?: Apply }[]): Apply[] {
  return [...new Set(work.map(({ node }) => node))].filter((node) => node !== undefined);
}
