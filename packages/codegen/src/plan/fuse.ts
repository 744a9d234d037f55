import { product } from "../sizes/index.ts";
import {
  type Buffer,
  buffersOf,
  type Instruction,
  isBareCopy,
  isPlain,
  isWhole,
  type Loop,
  type Product,
  readAlike,
  reshaped,
  type Sizes,
  type Step,
  sameSizes,
  type View,
  type Work,
} from "../steps/index.ts";

/** Bounds on one loop, past which it would spill registers and compile slowly. */
const MOST_INSTRUCTIONS = 300;
const MOST_OPERANDS = 32;
/** Loops this small are fused even if they share nothing, to save the call. */
const TINY = 64;

/** A loop while it grows, from its last instruction backward. */
class Group {
  readonly shape: Sizes;
  readonly reversed: Instruction[] = [];
  readonly stored = new Set<Buffer>();
  /** The buffers that it reads and does not compute. */
  readonly inputs = new Set<Buffer>();
  #reducedAxes: string | undefined;
  #revisits = false;

  constructor(shape: Sizes) {
    this.shape = shape;
  }

  admits(instruction: Instruction): boolean {
    const { out, combine, revisits } = instruction;
    if (!sameSizes(out.shape, this.shape) || revisits?.includes(true)) return false;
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

/** The later uses of a buffer. Ranks count from the end, so the first use has the highest. */
interface Uses {
  readonly first: number;
  readonly last: number;
  /** How the first user reads it, if that is a loop that reads it plainly and in one way. */
  readonly view: View | undefined;
}

const UNUSED: Uses = { first: -1, last: 2 ** 30, view: undefined };

function withUse(uses: Uses, rank: number, view: View | undefined): Uses {
  const last = Math.min(uses.last, rank);
  if (rank > uses.first) return { first: rank, last, view };
  const agrees = rank < uses.first || (view && uses.view && readAlike(view, uses.view));
  return agrees && last === uses.last ? uses : { first: uses.first, last, view: agrees ? uses.view : undefined };
}

function effectsOf(work: Product | Step): Pick<Step, "reads" | "writes" | "isEssential"> {
  return "kind" in work ? work : { reads: buffersOf([work.a.origins, work.b.origins]), writes: buffersOf([work.out]) };
}

/** Steps that only work with sizes, and that no loop needs to be kept apart by. */
const isBookkeeping = (item: Product | Step): boolean =>
  "kind" in item && (item.kind === "guard" || item.kind === "measure" || item.kind === "assign");

/**
 * Groups instructions into loops and drops unused work. Going backward, each instruction sinks into the loop that
 * first uses its result, if that loop reads it at the very position at which it is computed. Work only ever moves later,
 * and never past a use, so the order stays valid. `live` is what is read afterwards.
 */
export function fuse(work: readonly Work[], live: (buffer: Buffer) => boolean): (Loop | Product | Step)[] {
  const ranked: (Group | Product | Step)[] = [];
  const uses = new Map<Buffer, Uses>();
  const usesOf = (buffer: Buffer | undefined): Uses => uses.get(buffer as Buffer) ?? UNUSED;
  const use = (buffer: Buffer, rank: number, view?: View): void => {
    uses.set(buffer, withUse(usesOf(buffer), rank, view));
  };
  /** By the rank of a product, the uses of its result. */
  const products = new Map<number, Uses>();
  const isUsed = (buffer: Buffer): boolean => uses.has(buffer) || live(buffer);
  /** By buffer, the rank of the copy that is to take its place. */
  const successors = new Map<Buffer | undefined, number>();
  /** The rank of the earliest real work so far. */
  let next = -1;

  const admits = (rank: number, instruction: Instruction): boolean => {
    const item = rank < 0 ? undefined : ranked[rank];
    if (!(item instanceof Group) || !item.admits(instruction)) return false;
    return successors.size === 0 || instruction.args.every(({ buffer }) => rank > (successors.get(buffer) ?? -1));
  };
  const rankFor = (instruction: Instruction, { first, view }: Uses): number => {
    if (isPlain(instruction) && view && readAlike(view, instruction.out) && admits(first, instruction)) return first;
    if (next > first && admits(next, instruction) && isWorthSharing(instruction, ranked[next] as Group)) return next;
    next = ranked.push(new Group(instruction.out.shape)) - 1;
    return next;
  };

  for (const item of work.toReversed()) {
    if (!("op" in item)) {
      const { reads, writes, isEssential } = effectsOf(item);
      if (!isEssential && !writes.some(isUsed)) continue;
      const rank = ranked.push(item) - 1;
      if (!isBookkeeping(item)) next = rank;
      if ("a" in item) products.set(rank, usesOf(item.out.buffer));
      for (const buffer of [...reads, ...writes]) use(buffer, rank);
    } else if (isUsed(item.out.buffer as Buffer)) {
      const result = item.out.buffer as Buffer;
      const later = usesOf(result);
      const rank = rankFor(item, later);
      const group = ranked[rank] as Group;
      group.add(item);
      if (live(result) || later.last < rank) group.stored.add(result);
      if (item.succeeds) successors.set(item.args[0].buffer, rank);
      if (item.write) for (const buffer of buffersOf([item.out])) use(buffer, rank);
      for (const arg of item.args) {
        if (arg.index) for (const buffer of buffersOf([arg])) use(buffer, rank);
        else if (arg.buffer) use(arg.buffer, rank, arg);
      }
    }
  }
  return withEpilogues(ranked, products, live);
}

/** A bare copy is left alone, since the memory planner can often do without it. */
function isWorthSharing(instruction: Instruction, group: Group): boolean {
  const count = product(group.shape);
  if (typeof count === "number" && count <= TINY) return true;
  if (isBareCopy(instruction) || group.reversed.every(isBareCopy)) return false;
  return instruction.args.some(({ buffer, strides }) => buffer && !strides.includes(0) && group.inputs.has(buffer));
}

/** Moves each matrix product into the loop that first uses its result, where that loop can run a piece at a time. */
function withEpilogues(
  ranked: readonly (Group | Product | Step)[],
  products: ReadonlyMap<number, Uses>,
  live: (buffer: Buffer) => boolean,
): (Loop | Product | Step)[] {
  const items: (Loop | Product | Step | undefined)[] = ranked.map((item) =>
    item instanceof Group ? item.toLoop() : item,
  );
  for (const [rank, { first, last }] of products) {
    const item = ranked[rank] as Product;
    const result = item.out.buffer as Buffer;
    const loop = items[first];
    const epilogue = loop && "instructions" in loop ? asEpilogue(loop, item.out) : undefined;
    if (!epilogue) continue;
    const isReadLater = live(result) || last < first;
    items[first] = {
      ...item,
      epilogue: isReadLater ? { ...epilogue, stored: new Set([...epilogue.stored, result]) } : epilogue,
    };
    items[rank] = undefined;
  }
  return items.filter((item) => item !== undefined).reverse();
}

/** The loop over the shape of `result`, if it is elementwise and reads the result only position for position. */
function asEpilogue({ shape, instructions, stored }: Loop, result: View): Loop | undefined {
  if (product(shape) !== product(result.shape)) return undefined;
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
