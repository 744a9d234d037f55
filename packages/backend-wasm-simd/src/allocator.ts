/** Blocks start on cache lines, so that threads do not share one. */
const ALIGNMENT = 64;

export const aligned = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

/** Hands out ranges of an address space that grows upward, reusing the best-fitting gap. */
export class Allocator {
  /** The end of the highest range in use. */
  top: number;
  /** The most that `top` has been. */
  peak: number;
  /** In order of address, and never adjacent. */
  readonly #gaps: { start: number; bytes: number }[] = [];

  constructor(start: number) {
    this.top = this.peak = aligned(start);
  }

  allocate(wanted: number): number {
    const bytes = aligned(wanted);
    let best = -1;
    for (const [i, gap] of this.#gaps.entries()) {
      if (gap.bytes >= bytes && (best < 0 || gap.bytes < this.#gaps[best].bytes)) best = i;
    }
    if (best < 0) {
      this.top += bytes;
      this.peak = Math.max(this.peak, this.top);
      return this.top - bytes;
    }
    const gap = this.#gaps[best];
    gap.start += bytes;
    gap.bytes -= bytes;
    if (gap.bytes === 0) this.#gaps.splice(best, 1);
    return gap.start - bytes;
  }

  free(start: number, wanted: number): void {
    const gaps = this.#gaps;
    const gap = { start, bytes: aligned(wanted) };
    if (gap.bytes === 0) return;
    let position = gaps.findLastIndex((other) => other.start < start) + 1;
    if (gaps[position]?.start === start + gap.bytes) gap.bytes += gaps.splice(position, 1)[0].bytes;
    if (position > 0 && gaps[position - 1].start + gaps[position - 1].bytes === start) {
      const [before] = gaps.splice(--position, 1);
      gap.start = before.start;
      gap.bytes += before.bytes;
    }
    if (gap.start + gap.bytes === this.top) this.top = gap.start;
    else gaps.splice(position, 0, gap);
  }
}
