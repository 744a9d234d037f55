import { range, type ScalarPrimitiveName, type Shape } from "@tensorloom/ir/internal";
import type { Driver } from "../kernels/driver.ts";
import { type Buffer, shuffled, type View } from "./view.ts";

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

/** Fused instructions, in order. */
export interface Loop {
  readonly shape: Shape;
  readonly instructions: readonly Instruction[];
  /** The results that something outside the loop reads. */
  readonly stored: ReadonlySet<Buffer>;
}

/** Where the positions along one axis of a matrix lie: evenly spaced, or at listed offsets. Both count elements. */
export type Axis =
  { readonly size: number; readonly stride: number } | { readonly size: number; readonly offsets: Int32Array };

/** One operand of a matrix product. */
export interface Factor {
  /** The first element of each matrix, with the shape of the batch. */
  readonly origins: View;
  /** The axis that the result keeps. */
  readonly free: Axis;
  readonly depth: Axis;
}

/** A batch of matrix products. */
export interface Product {
  readonly a: Factor;
  readonly b: Factor;
  /** A dense `[...batch, rows, columns]`. */
  readonly out: View;
  /** If given, the first batch axis counts runs of the depth of this length, whose results are added later. */
  readonly depthPerPart?: number;
  /** Runs on each piece of the result while that is in the cache. */
  readonly epilogue?: Loop;
}

/** Work whose code is settled, and whose buffers are not yet placed. */
export interface Step {
  readonly reads: readonly View[];
  readonly writes: readonly View[];
  /** Whether it may throw. Such a step runs even if nothing reads its results. */
  readonly fallible?: boolean;
  /** The bodies of a loop or branch. */
  readonly blocks?: readonly Block[];
  /** The buffers that a result may be written over, if nothing reads them later. */
  reusable?(result: Buffer): readonly Buffer[];
  emit(driver: Driver): void;
}

export type Work = Instruction | Product | Step;

/** A value that must be in a buffer of an outer block when the block ends. */
export interface Commit {
  readonly target: Buffer;
  readonly source: Buffer;
}

/** A program, or the body of a loop or branch. */
export interface Block {
  /** What its temporary buffers name as their owner. */
  readonly owner: object;
  readonly steps: readonly Step[];
  readonly commits: readonly Commit[];
  /** Buffers that are read after it ends. */
  readonly kept: readonly Buffer[];
}
