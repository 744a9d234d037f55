// Lets the interpreter update a loop's carry in place. An array that a write made belongs to the run that made it. At
// its last use it is handed to the next write, or to the loop or branch that holds one, which hands its result back.
import { NDArray } from "../arrays/ndarray.ts";
import { isBuiltIn, isOp } from "../catalog/ops.ts";
import { scanInputs } from "../control/control-ops.ts";
import type { Apply } from "../graph/apply.ts";
import { allNodes } from "../passes/expand.ts";

/** Arrays between two owners. Nothing else refers to their storage. */
const inTransit = new WeakSet<NDArray>();

/** Gives up an array that the caller owns. */
export function handOver(array: NDArray): void {
  inTransit.add(array);
}

/** Whether the array was handed over. If so, the caller now owns it. */
export function takeOver(array: NDArray): boolean {
  return inTransit.delete(array);
}

/** For the kernel of a write: its target if the interpreter has handed that over, and otherwise a copy. */
export function writable(target: NDArray): NDArray {
  return inTransit.has(target) ? target : target.copy();
}

export const isWrite = (node: Apply): boolean => isOp(node, "putWindow") || isOp(node, "scatter");

/** The positions of the inputs that a node can take over. */
export function takablePositions(node: Apply): readonly number[] {
  if (isOp(node, "scan")) return scanInputs([...node.inputs.keys()], node.op.params).carries;
  if (isOp(node, "cond")) return [...node.inputs.keys()].slice(1);
  return isWrite(node) ? [0] : [];
}

const shareStorage = (a: NDArray, b: NDArray): boolean => b instanceof NDArray && a.data.buffer === b.data.buffer;

/** What running one node does to `owned`, the set of slots whose arrays belong to the run. */
export class Transfer {
  readonly #reads: readonly number[];
  readonly #writes: readonly number[];
  /** For each input, whether this is its one last use. */
  readonly #isLast: readonly boolean[];
  readonly #offered: readonly number[];
  readonly #isWrite: boolean;
  readonly #canTake: boolean;
  /** A custom op may keep what it is given. */
  readonly #mayKeep: boolean;

  /** `frees` has each slot that the node is the last to use, once for each use. */
  constructor(node: Apply, reads: readonly number[], writes: readonly number[], frees: readonly number[]) {
    const uses = new Map<number, number>();
    for (const slot of frees) uses.set(slot, (uses.get(slot) ?? 0) + 1);
    const takable = takablePositions(node);
    this.#reads = reads;
    this.#writes = writes;
    this.#isLast = reads.map((slot) => uses.get(slot) === 1);
    this.#offered = takable.filter((position) => this.#isLast[position]);
    this.#isWrite = isWrite(node);
    this.#canTake = this.#isWrite || isOp(node, "scan") || isOp(node, "cond");
    this.#mayKeep = !allNodes([node]).every(({ op }) => isBuiltIn(op.def));
  }

  before(owned: Set<number>, inputs: readonly NDArray[]): void {
    for (const position of this.#offered) if (owned.delete(this.#reads[position])) handOver(inputs[position]);
  }

  after(owned: Set<number>, inputs: readonly NDArray[], results: readonly NDArray[]): void {
    if (this.#canTake) for (const [i, slot] of this.#writes.entries()) if (takeOver(results[i])) owned.add(slot);
    if (this.#isWrite && !inputs.some((input) => shareStorage(results[0], input))) owned.add(this.#writes[0]);
    if (owned.size === 0) return;
    for (const [position, slot] of this.#reads.entries()) {
      if (!owned.has(slot)) continue;
      // A kernel may return its input's storage, as `reshape` does.
      const heirs = this.#writes.filter((_, i) => shareStorage(inputs[position], results[i]));
      if (heirs.length > 0 || this.#mayKeep) owned.delete(slot);
      if (heirs.length === 1 && this.#isLast[position] && !this.#mayKeep) owned.add(heirs[0]);
    }
  }
}
