import type { Allocator } from "../allocator.ts";
import { type Buffer, eachBuffer } from "./view.ts";
import type { Block, Commit } from "./work.ts";

/** The first and the last step that touch a buffer. An input is there from -1. */
interface Span {
  readonly first: number;
  last: number;
}

function spansOf({ steps, commits, kept }: Block, inputs: readonly Buffer[]): Map<Buffer, Span> {
  const spans = new Map<Buffer, Span>();
  const touch = (buffer: Buffer, position: number): void => {
    const span = spans.get(buffer);
    if (span) span.last = position;
    else spans.set(buffer, { first: position, last: position });
  };
  for (const input of inputs) touch(input, -1);
  for (const [position, { reads, writes }] of steps.entries()) {
    for (const view of [...reads, ...writes]) eachBuffer(view, (buffer) => touch(buffer, position));
  }
  for (const buffer of [...kept, ...commits.map(({ source }) => source)]) touch(buffer, steps.length);
  return spans;
}

/** Gives each temporary buffer its place in the frame, for no longer than it is in use. */
export function placeBuffers(block: Block, frame: Allocator, inputs: readonly Buffer[] = []): void {
  const { steps, owner } = block;
  const spans = spansOf(block, inputs);
  const spanOf = (buffer: Buffer): Span => spans.get(buffer) ?? { first: -1, last: -1 };
  /** What `result` can be written over by the step that first writes it. */
  const dying = (result: Buffer): Buffer[] => {
    const { first } = spanOf(result);
    return (steps[first]?.reusable?.(result) ?? []).filter((buffer) => spanOf(buffer).last === first);
  };

  // A shared value may change only once nothing can fail any more.
  const lastFallible = steps.findLastIndex((step) => step.fallible);
  /** Computes the new value in its target, through a chain of in-place steps, if the old one is done with by then. */
  const commitInPlace = ({ target, source }: Commit): void => {
    const earliest = target.slot === undefined ? 0 : lastFallible + 1;
    const chain: Buffer[] = [];
    for (let link: Buffer | undefined = source; link && spanOf(link).first >= earliest; ) {
      const candidates = dying(link);
      if (spanOf(link).first <= spanOf(target).last && !candidates.includes(target)) break;
      chain.push(link);
      link = candidates.find((buffer) => buffer.owner === owner && !buffer.home && !overwritten.has(buffer));
    }
    for (const link of chain) {
      link.home = target;
      overwritten.add(link);
    }
  };
  const overwritten = new Set<Buffer>();
  for (const commit of block.commits) commitInPlace(commit);

  const born: Buffer[][] = Array.from({ length: steps.length + 2 }, () => []);
  const dead: Buffer[][] = Array.from({ length: steps.length + 2 }, () => []);
  for (const [buffer, { first, last }] of spans) {
    if (buffer.owner !== owner || buffer.home) continue;
    born[first + 1].push(buffer);
    dead[last + 1].push(buffer);
  }
  for (let position = -1; position <= steps.length; position++) {
    for (const buffer of born[position + 1]) {
      const donor = dying(buffer).find((other) => other.owner === owner && !overwritten.has(other));
      if (donor) overwritten.add(donor);
      if (donor) buffer.home = donor.root;
      else buffer.offset = frame.allocate(buffer.bytes);
    }
    for (const inner of steps[position]?.blocks ?? []) placeBuffers(inner, frame);
    for (const buffer of dead[position + 1]) if (!overwritten.has(buffer)) frame.free(buffer.root.offset, buffer.bytes);
  }
}
