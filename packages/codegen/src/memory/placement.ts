import { levelOf } from "../sizes/index.ts";
import { type Block, type Buffer, type Commit, reserveStep, type Step } from "../steps/index.ts";
import type { Frame } from "./frame.ts";

/** The first and the last step that touch a buffer. An input is there from -1. */
interface Span {
  readonly first: number;
  last: number;
}

/** The buffers that hold a value before a block starts, and those that are read after it ends. */
export interface Boundary {
  readonly inputs: readonly Buffer[];
  readonly outputs: readonly Buffer[];
}

const CLOSED: Boundary = { inputs: [], outputs: [] };
const UNTOUCHED: Span = { first: -1, last: -1 };

function spansOf({ steps, commits }: Block, { inputs, outputs }: Boundary): Map<Buffer, Span> {
  const spans = new Map<Buffer, Span>();
  const touch = (buffers: readonly Buffer[], position: number): void => {
    for (const buffer of buffers) {
      const span = spans.get(buffer);
      if (span) span.last = position;
      else spans.set(buffer, { first: position, last: position });
    }
  };
  touch(inputs, -1);
  for (const [position, { reads, writes }] of steps.entries()) {
    touch(reads, position);
    touch(writes, position);
  }
  touch([...outputs, ...commits.map(({ source }) => source)], steps.length);
  return spans;
}

/** Whether a step can throw, for a failed guard or for want of memory. */
function mayFail(step: Step, frame: Frame): boolean {
  if (step.kind === "guard" || step.writes.some((buffer) => frame.isGrown(buffer))) return true;
  return "blocks" in step && step.blocks.some(({ steps }) => steps.some((inner) => mayFail(inner, frame)));
}

/** Gives each temporary buffer of one block its place, for no longer than it is in use. */
class Placement {
  readonly #block: Block;
  readonly #frame: Frame;
  readonly #spans: Map<Buffer, Span>;
  /** The buffers whose bytes have gone to another. */
  readonly #overwritten = new Set<Buffer>();

  constructor(block: Block, frame: Frame, boundary: Boundary) {
    this.#block = block;
    this.#frame = frame;
    this.#spans = spansOf(block, boundary);
  }

  #spanOf(buffer: Buffer): Span {
    return this.#spans.get(buffer) ?? UNTOUCHED;
  }

  /** What `result` can be written over by the step that first writes it. */
  #dying(result: Buffer): Buffer[] {
    const { first } = this.#spanOf(result);
    const candidates = this.#block.steps[first]?.overwrites?.get(result) ?? [];
    return candidates.filter((buffer) => this.#spanOf(buffer).last === first);
  }

  #isAvailable(buffer: Buffer): boolean {
    return buffer.owner === this.#block.owner && !this.#overwritten.has(buffer);
  }

  /** Computes the new value in its target, through a chain of in-place steps, if the old one is done with by then. */
  #commitInPlace({ target, source }: Commit, earliest: number): void {
    // Measured sizes are compared only at the block's end, too late to keep a larger value out of the target.
    if (source.bytes !== target.bytes && levelOf(source.bytes) + levelOf(target.bytes) > 0) return;
    let link: Buffer | undefined = source;
    while (link && !link.isSelfReserving && this.#spanOf(link).first >= earliest) {
      const candidates = this.#dying(link);
      if (this.#spanOf(link).first <= this.#spanOf(target).last && !candidates.includes(target)) return;
      link.home = target;
      this.#overwritten.add(link);
      link = candidates.find((buffer) => this.#isAvailable(buffer) && !buffer.home);
    }
  }

  /** Gives the step that reserves the buffer's room, if it needs one. */
  #place(buffer: Buffer): Step[] {
    const donor = this.#dying(buffer).find((other) => this.#isAvailable(other));
    if (donor) {
      this.#overwritten.add(donor);
      buffer.home = donor.root;
      return [];
    }
    this.#frame.place(buffer);
    return this.#frame.isGrown(buffer) && !buffer.isSelfReserving ? [reserveStep(buffer, buffer.bytes, false)] : [];
  }

  /** The block, with the steps that reserve room added. */
  placed(): Block {
    const { steps, commits, owner } = this.#block;
    const frame = this.#frame;
    // A shared value may change only once nothing can fail any more.
    const safeFrom = steps.findLastIndex((step) => mayFail(step, frame)) + 1;
    for (const commit of commits) {
      if (!commit.target.isSelfReserving) this.#commitInPlace(commit, commit.target.owner ? 0 : safeFrom);
    }

    const born: Buffer[][] = Array.from({ length: steps.length + 2 }, () => []);
    const dead: Buffer[][] = Array.from({ length: steps.length + 2 }, () => []);
    for (const [buffer, { first, last }] of this.#spans) {
      if (buffer.owner !== owner || buffer.home) continue;
      born[first + 1].push(buffer);
      dead[last + 1].push(buffer);
    }
    const placed: Step[] = [];
    for (let position = -1; position <= steps.length; position++) {
      for (const buffer of born[position + 1]) placed.push(...this.#place(buffer));
      const step: Step | undefined = steps[position];
      if (step && "blocks" in step)
        placed.push({ ...step, blocks: step.blocks.map((inner) => placeBuffers(inner, frame)) });
      else if (step) placed.push(step);
      for (const buffer of dead[position + 1]) if (!this.#overwritten.has(buffer)) frame.release(buffer.root);
    }
    return { ...this.#block, steps: placed };
  }
}

/** Gives each temporary buffer its place in the frame. Gives the block with the steps that reserve room added. */
export function placeBuffers(block: Block, frame: Frame, boundary: Boundary = CLOSED): Block {
  return new Placement(block, frame, boundary).placed();
}
