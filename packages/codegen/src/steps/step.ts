// A compiled program as plain data: blocks of steps. A kernel's record says all that its code depends on.
import type { Apply, FloatDType } from "@tensorloom/ir/internal";
import type { Polynomial, Size } from "../sizes/index.ts";
import type { Failure } from "./failure.ts";
import type { Dimension, Nest } from "./nest.ts";
import type { Buffer, Sizes, View } from "./view.ts";
import type { Combiner } from "./work.ts";

interface Effects {
  readonly reads: readonly Buffer[];
  readonly writes: readonly Buffer[];
  /** Whether it must run even if nothing reads what it writes, as one that can throw must. */
  readonly isEssential?: boolean;
  /** For a result, the buffers that it may be written over if nothing reads them later. */
  readonly overwrites?: ReadonlyMap<Buffer, readonly Buffer[]>;
  /** The nodes whose work it does. */
  readonly nodes?: readonly Apply[];
}

/** How long a kernel takes on one thread. */
export interface Cost {
  readonly count: Size;
  readonly cyclesEach: number;
}

/** A dimension, cut into the pieces that tasks take. */
export interface Tiled extends Dimension {
  readonly tile: Size;
  readonly tiles: Size;
  /** By access, how far its pointer moves from one tile to the next. */
  readonly tileStrides: Sizes;
}

export interface LoopKernel {
  readonly nest: Nest;
  /** From the outermost: kept dimensions, reduced ones, and last the one that vectors run along. */
  readonly dimensions: readonly Tiled[];
}

/** Maps, reductions, gathers and scatters. It has a view for each access of its nest. */
export interface LoopStep extends Effects {
  readonly kind: "loop";
  readonly kernel: LoopKernel;
  readonly views: readonly View[];
  readonly cost: Cost;
  /** Whether it only copies its first view to its second, which is nothing to do if the two are one. */
  readonly isCopy: boolean;
}

/** Combines the rows of a dense `[parts, length]`, in an order that depends only on their number. */
export interface TotalsStep extends Effects {
  readonly kind: "totals";
  readonly combine: Combiner;
  readonly partials: View;
  readonly out: View;
}

/** One side of a matrix: evenly spaced, or with no stride at the offsets that a table lists. */
export interface Side {
  readonly size: Size;
  /** In bytes. */
  readonly stride: Size | undefined;
  /** About what share of its positions lie right after the one before. */
  readonly contiguity: number;
}

export interface PackedFactor {
  /** In bytes. */
  readonly batchStrides: Sizes;
  readonly free: Side;
  readonly depth: Side;
}

/** How a product is cut up, from the part that stays in registers to the part that a task takes. */
export interface Blocking {
  /** The tile of the result that stays in registers. */
  readonly tileRows: number;
  readonly tileVectors: number;
  /** The block of the result that a task makes, and the run of the depth that it packs at a time. */
  readonly rows: Size;
  readonly columns: Size;
  readonly depth: Size;
  /** The most that those can be, which lays out the scratch space. */
  readonly most: { readonly rows: number; readonly columns: number; readonly depth: number };
  /** Whether one run covers a task's depth, so that a strip is finished as soon as it is made. */
  readonly isOneRun: boolean;
}

/** Where things lie in one thread's scratch space, in bytes. */
export interface Scratch {
  readonly packedB: number;
  readonly packedA: number;
  readonly block: number;
  readonly bytes: number;
}

export interface ProductKernel {
  readonly dtype: FloatDType;
  readonly a: PackedFactor;
  readonly b: PackedFactor;
  /** The batch, then the blocks down and across. */
  readonly grid: Sizes;
  /** If given, the first batch axis counts parts of the depth of this length, whose results are added later. */
  readonly depthPerPart: Size | undefined;
  readonly blocking: Blocking;
  readonly scratch: Scratch;
  /** What is done with the product, which is its first access. It has a dimension for each axis of the result. */
  readonly epilogue: Nest;
  readonly dimensions: readonly Dimension[];
}

/** Its views are the two factors, the tables of their four sides, and one for each access of the epilogue. */
export interface ProductStep extends Effects {
  readonly kind: "product";
  readonly kernel: ProductKernel;
  readonly views: readonly View[];
  readonly cost: Cost;
}

/** Fills the table of a side whose sizes only the call knows. */
export interface OffsetsStep extends Effects {
  readonly kind: "offsets";
  readonly side: View;
  readonly table: View;
}

/** A kernel whose loops follow from the shapes and strides of its views, which are those read and then those written. */
interface OnViews<K extends string> extends Effects {
  readonly kind: K;
  readonly views: readonly View[];
}

/** Running sums or products along the middle axis of a dense `[outer, length, inner]`. */
export interface CumulativeStep extends OnViews<"cumulative"> {
  readonly combine: "add" | "mul";
  readonly reverse: boolean;
}

/** The stable order of each row of a dense matrix. With no `digitBits` it sorts by insertion. */
export interface SortStep extends OnViews<"sort"> {
  readonly digitBits?: number;
}

/** Lists the true positions of a dense bool vector. */
export type CompactionStep = OnViews<"compaction">;

/** Works in place on each matrix of a batch. */
export interface FactorizationStep extends OnViews<"factorization"> {
  readonly method: "cholesky" | "lu" | "substitute" | "substituteUnit";
}

/** A custom op's own code, on dense operands. */
export interface CustomStep extends OnViews<"custom"> {
  readonly node: Apply;
}

/** Throws unless the condition holds. */
export interface GuardStep extends Effects {
  readonly kind: "guard";
  readonly condition: Size;
  readonly failure: Failure;
  readonly details: Sizes;
}

/** Gives a measured size its value, from an int64 or bool scalar or from other sizes. */
export interface MeasureStep extends Effects {
  readonly kind: "measure";
  readonly size: Polynomial;
  readonly source: { readonly scalar: View } | { readonly value: Size };
}

/** Writes a size into an int64 or bool scalar. */
export interface AssignStep extends Effects {
  readonly kind: "assign";
  readonly scalar: View;
  readonly value: Size;
}

/** Makes room for a buffer whose size is measured. */
export interface ReserveStep extends Effects {
  readonly kind: "reserve";
  readonly buffer: Buffer;
  readonly bytes: Size;
  /** Whether what it holds so far must survive a move. */
  readonly keeps: boolean;
}

/** Runs its one block until `counter` reaches `end`, or a step sets `done`. */
export interface ScanStep extends Effects {
  readonly kind: "scan";
  readonly blocks: readonly Block[];
  /** The number of steps finished so far. */
  readonly counter: Polynomial;
  readonly end: Size;
  readonly done: View | undefined;
}

/** Runs its first block if the condition holds, else its second. */
export interface BranchStep extends Effects {
  readonly kind: "branch";
  readonly blocks: readonly Block[];
  readonly condition: Size;
}

export type Step =
  | LoopStep
  | TotalsStep
  | ProductStep
  | OffsetsStep
  | CumulativeStep
  | SortStep
  | CompactionStep
  | FactorizationStep
  | CustomStep
  | GuardStep
  | MeasureStep
  | AssignStep
  | ReserveStep
  | ScanStep
  | BranchStep;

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
}

/** What a step that runs these blocks shows of them to the block around it. */
export function effectsOf(blocks: readonly Block[]): Effects & { readonly blocks: readonly Block[] } {
  const outer = (pick: (block: Block) => Buffer[]): Buffer[] => [
    ...new Set(blocks.flatMap((block) => pick(block).filter(({ owner }) => owner !== block.owner))),
  ];
  return {
    blocks,
    reads: outer(({ steps }) => steps.flatMap((step) => step.reads)),
    writes: outer(({ steps, commits }) => [...steps.flatMap((step) => step.writes), ...commits.map((c) => c.target)]),
    isEssential: blocks.some(({ steps }) => steps.some((step) => step.isEssential)),
  };
}

/** Whether a step is a copy that the memory planner has done without, by making its two buffers one. */
export function isIdle(step: Step): boolean {
  return step.kind === "loop" && step.isCopy && step.reads[0].root === step.writes[0].root;
}

export function reserveStep(buffer: Buffer, bytes: Size, keeps: boolean): ReserveStep {
  return { kind: "reserve", buffer, bytes, keeps, reads: [], writes: [buffer] };
}
