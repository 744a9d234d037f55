import { elementCount, type Shape, sameShape } from "@tensorloom/ir/internal";
import { type Buffer, eachBuffer, isWhole, keyOf, reshaped, type View } from "./view.ts";
import { type Instruction, isPlain, type Loop, type Product, type Step, type Work } from "./work.ts";

/** Bounds on one loop, past which it would spill registers and compile slowly. */
const MOST_INSTRUCTIONS = 300;
const MOST_OPERANDS = 32;
/** Loops this small are fused even if they share nothing, to save the call. */
const TINY = 64;

/** A loop while it grows, from its last instruction backward. */
class Group {
  readonly shape: Shape;
  readonly reversed: Instruction[] = [];
  readonly stored = new Set<Buffer>();
  /** The buffers that it reads and does not compute. */
  readonly inputs = new Set<Buffer>();
  #reducedAxes: string | undefined;
  #revisits = false;

  constructor(shape: Shape) {
    this.shape = shape;
  }

  admits(instruction: Instruction): boolean {
    const { out, combine, revisits } = instruction;
    if (!sameShape(out.shape, this.shape) || revisits?.includes(true)) return false;
    if (this.reversed.length >= MOST_INSTRUCTIONS || this.inputs.size + this.stored.size >= MOST_OPERANDS) return false;
    return !combine || (!this.#revisits && (this.#reducedAxes ?? reducedAxesOf(out)) === reducedAxesOf(out));
  }

  add(instruction: Instruction): void {
    this.reversed.push(instruction);
    this.inputs.delete(instruction.out.buffer as Buffer);
    for (const { buffer } of instruction.args) if (buffer) this.inputs.add(buffer);
    if (instruction.combine) this.#reducedAxes = reducedAxesOf(instruction.out);
    this.#revisits ||= instruction.revisits?.includes(true) === true;
  }

  toLoop(): Loop {
    return { shape: this.shape, instructions: this.reversed.toReversed(), stored: this.stored };
  }
}

const reducedAxesOf = ({ strides }: View): string => strides.map((stride) => Number(stride === 0)).join("");

/** A later use of a buffer. `rank` counts from the end; `key` is that of the view, if a loop reads it plainly. */
interface Use {
  readonly rank: number;
  readonly key?: string;
}

function viewsOf(work: Product | Step): { reads: readonly View[]; writes: readonly View[] } {
  return "emit" in work ? work : { reads: [work.a.origins, work.b.origins], writes: [work.out] };
}

/**
 * Groups instructions into loops and drops unused work. Going backward, each instruction sinks into the loop that
 * first uses its result, if that loop reads it at the very position at which it is computed. Work only ever moves later,
 * and never past a use, so the order stays valid. `live` is what is read afterwards.
 */
export function fuse(work: readonly Work[], live: (buffer: Buffer) => boolean): (Loop | Product | Step)[] {
  const ranked: (Group | Product | Step)[] = [];
  const uses = new Map<Buffer, Use[]>();
  const use = (buffer: Buffer, entry: Use): void => {
    const list = uses.get(buffer);
    if (list) list.push(entry);
    else uses.set(buffer, [entry]);
  };
  const isUsed = ({ buffer }: View): boolean => uses.has(buffer as Buffer) || live(buffer as Buffer);
  const useOpaquely = (view: View, rank: number): void => eachBuffer(view, (buffer) => use(buffer, { rank }));

  const rankFor = (instruction: Instruction, later: readonly Use[]): number => {
    const first = later.reduce((most, { rank }) => Math.max(most, rank), -1);
    const key = keyOf(instruction.out);
    const admitted = (rank: number): boolean => ranked[rank] instanceof Group && ranked[rank].admits(instruction);
    if (isPlain(instruction) && admitted(first) && later.every((entry) => entry.rank < first || entry.key === key))
      return first;
    const next = ranked.length - 1;
    if (next > first && admitted(next) && isWorthSharing(instruction, ranked[next] as Group)) return next;
    return ranked.push(new Group(instruction.out.shape)) - 1;
  };

  for (const item of work.toReversed()) {
    if (!("op" in item)) {
      const { reads, writes } = viewsOf(item);
      if (!writes.some(isUsed) && !(item as Step).fallible) continue;
      const rank = ranked.push(item) - 1;
      for (const view of [...reads, ...writes]) useOpaquely(view, rank);
    } else if (isUsed(item.out)) {
      const result = item.out.buffer as Buffer;
      const later = uses.get(result) ?? [];
      const rank = rankFor(item, later);
      const group = ranked[rank] as Group;
      group.add(item);
      if (live(result) || later.some((entry) => entry.rank !== rank)) group.stored.add(result);
      if (item.write) useOpaquely(item.out, rank);
      for (const arg of item.args) {
        if (arg.index || arg.shifts.length) useOpaquely(arg, rank);
        else if (arg.buffer) use(arg.buffer, { rank, key: keyOf(arg) });
      }
    }
  }
  return withEpilogues(ranked, uses, live);
}

/** A bare copy is left alone, since the memory planner can often do without it. */
function isWorthSharing(instruction: Instruction, group: Group): boolean {
  if (elementCount(group.shape) <= TINY) return true;
  if (isBareCopy(instruction) || group.reversed.every(isBareCopy)) return false;
  return instruction.args.some(({ buffer, strides }) => buffer && !strides.includes(0) && group.inputs.has(buffer));
}

export function isBareCopy(instruction: Instruction): boolean {
  return instruction.op === "copy" && isPlain(instruction) && isWhole(instruction.args[0]);
}

/** Moves each matrix product into the loop that first uses its result, where that loop can run a piece at a time. */
function withEpilogues(
  ranked: readonly (Group | Product | Step)[],
  uses: ReadonlyMap<Buffer, readonly Use[]>,
  live: (buffer: Buffer) => boolean,
): (Loop | Product | Step)[] {
  const items: (Loop | Product | Step | undefined)[] = ranked.map((item) =>
    item instanceof Group ? item.toLoop() : item,
  );
  for (const [rank, product] of ranked.entries()) {
    if (!("a" in product)) continue;
    const result = product.out.buffer as Buffer;
    const later = (uses.get(result) ?? []).filter((entry) => entry.rank < rank);
    const first = later.reduce((most, entry) => Math.max(most, entry.rank), -1);
    const loop = items[first];
    const epilogue = loop && "instructions" in loop ? asEpilogue(loop, product.out) : undefined;
    if (!epilogue) continue;
    const isReadLater = live(result) || later.some((entry) => entry.rank !== first);
    items[first] = {
      ...product,
      epilogue: isReadLater ? { ...epilogue, stored: new Set([...epilogue.stored, result]) } : epilogue,
    };
    items[rank] = undefined;
  }
  return items.filter((item) => item !== undefined).reverse();
}

/** The loop over the shape of `result`, if it is elementwise and reads the result only position for position. */
function asEpilogue({ shape, instructions, stored }: Loop, result: View): Loop | undefined {
  if (elementCount(shape) !== elementCount(result.shape)) return undefined;
  const fit = (view: View): View | undefined => {
    if (view.index || (view.buffer === result.buffer && !isWhole(view))) return undefined;
    return view.buffer === result.buffer ? result : reshaped(view, result.shape);
  };
  const fitted: Instruction[] = [];
  for (const instruction of instructions) {
    const [out, ...args] = [instruction.out, ...instruction.args].map(fit);
    if (instruction.combine || instruction.revisits?.includes(true) || !out || args.includes(undefined))
      return undefined;
    fitted.push({ ...instruction, out, args: args as View[] });
  }
  return { shape: result.shape, instructions: fitted, stored };
}
