import { Allocator } from "../lower/allocator.ts";
import { type Atom, levelOf, type Size, typicalOf } from "../sizes/index.ts";
import type { Buffer } from "../steps/index.ts";

// A call works in a frame, which has three parts in this order:
//   - the buffers whose sizes the code has built in;
//   - a table of 8-byte entries: addresses, the values of sizes, and the details of a failure;
//   - regions for the buffers whose sizes follow from the call's shapes, which the caller lays out.
// A region for buffers of measured sizes lies outside the frame, and the running code asks for it to grow.

export const ENTRY_BYTES = 8;

/** Room that buffers of unknown size take turns in. The table has its address. */
export interface Region {
  readonly entry: number;
  /** Whether the running code makes it grow. If so, the next entry is its capacity. */
  readonly grows: boolean;
  /** The sizes of its buffers, in bytes. */
  readonly sizes: Set<Size>;
}

const pileOf = ({ grows, sizes }: Region): string => `${grows} ${[...sizes]}`;

/** Hands out the places of one program's frame. */
export class Frame {
  readonly regions: Region[] = [];
  /** For each atom that the code reads, its entry. */
  readonly atoms: Map<Atom, number> = new Map();
  /** The number of entries in the table. */
  entries = 0;
  readonly #pin: (size: Size) => Size;
  readonly #fixed = new Allocator(0);
  /** Idle regions that have held the same sizes are alike, and a deep graph has thousands, so they are kept in piles. */
  readonly #idle = new Map<string, Region[]>();
  readonly #regionAt = new Map<number, Region>();

  constructor(pin: (size: Size) => Size) {
    this.#pin = pin;
  }

  /** Where the table starts. It is settled once every buffer has its place. */
  get tableOffset(): number {
    return this.#fixed.peak;
  }

  /** The first of some new entries. */
  addEntries(count = 1): number {
    this.entries += count;
    return this.entries - count;
  }

  entryOf(atom: Atom): number {
    if (!this.atoms.has(atom)) this.atoms.set(atom, this.addEntries());
    return this.atoms.get(atom) as number;
  }

  /** Whether the running code must make room for the buffer. */
  isGrown({ bytes, isSelfReserving }: Buffer): boolean {
    return isSelfReserving || levelOf(this.#pin(bytes)) > 0;
  }

  place(buffer: Buffer): void {
    const bytes = this.#pin(buffer.bytes);
    const grows = this.isGrown(buffer);
    if (typeof bytes === "number" && !grows) {
      buffer.place = { offset: this.#fixed.allocate(bytes) };
      return;
    }
    const region = this.#takeIdle(bytes, grows) ?? this.#addRegion(grows);
    region.sizes.add(bytes);
    buffer.place = { entry: region.entry };
  }

  release({ place, bytes }: Buffer): void {
    if ("offset" in place) this.#fixed.free(place.offset, this.#pin(bytes) as number);
    else this.#makeIdle(this.#regionAt.get(place.entry) as Region);
  }

  #makeIdle(region: Region): void {
    const key = pileOf(region);
    if (!this.#idle.get(key)?.push(region)) this.#idle.set(key, [region]);
  }

  /** The idle region that has held the most similar size. */
  #takeIdle(bytes: Size, grows: boolean): Region | undefined {
    const mismatch = ({ sizes }: Region): number =>
      sizes.has(bytes) ? -1 : Math.abs(Math.max(...Array.from(sizes, typicalOf)) - typicalOf(bytes));
    let best: Region[] | undefined;
    for (const pile of this.#idle.values()) {
      if (pile[0].grows === grows && (!best || mismatch(pile[0]) <= mismatch(best[0]))) best = pile;
    }
    if (best?.length === 1) this.#idle.delete(pileOf(best[0]));
    return best?.pop();
  }

  #addRegion(grows: boolean): Region {
    const region = { entry: this.addEntries(grows ? 2 : 1), grows, sizes: new Set<Size>() };
    this.regions.push(region);
    this.#regionAt.set(region.entry, region);
    return region;
  }
}
