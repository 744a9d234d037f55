import type { ByteBuffer } from "flatbuffers";
import { malformed } from "./records.ts";

/**
 * What the generated accessors read through, in place of the library's `ByteBuffer`, which checks nothing.
 * Every offset and length is checked as it is followed, at any alignment.
 */
export class CheckedBuffer {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #text = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  /** Each string and vector is read once, so their lengths can exceed the file's only if offsets alias. */
  #budget: number;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#budget = bytes.length;
  }

  /** Itself, typed for the generated code. */
  asByteBuffer(): ByteBuffer {
    return this satisfies Partial<ByteBuffer> as unknown as ByteBuffer;
  }

  #within(at: number, length: number): number {
    if (at < 0 || at + length > this.#bytes.length) throw malformed("an offset or a length points outside it");
    return at;
  }

  bytes(): Uint8Array {
    return this.#bytes;
  }

  position(): number {
    return 0;
  }

  readInt8(at: number): number {
    return this.#view.getInt8(this.#within(at, 1));
  }

  readUint8(at: number): number {
    return this.#view.getUint8(this.#within(at, 1));
  }

  readUint16(at: number): number {
    return this.#view.getUint16(this.#within(at, 2), true);
  }

  readInt32(at: number): number {
    return this.#view.getInt32(this.#within(at, 4), true);
  }

  readUint32(at: number): number {
    return this.#view.getUint32(this.#within(at, 4), true);
  }

  readInt64(at: number): bigint {
    return this.#view.getBigInt64(this.#within(at, 8), true);
  }

  readFloat64(at: number): number {
    return this.#view.getFloat64(this.#within(at, 8), true);
  }

  /** Where in the table at `table` a field lies, or 0 if it is absent. */
  __offset(table: number, slot: number): number {
    const vtable = table - this.readInt32(table);
    const vtableSize = this.readUint16(vtable);
    const tableSize = this.readUint16(vtable + 2);
    this.#within(vtable, vtableSize);
    this.#within(table, tableSize);
    const offset = slot < vtableSize ? this.readUint16(vtable + slot) : 0;
    if (vtableSize < 4 || vtableSize % 2 || (offset !== 0 && (offset < 4 || offset >= tableSize))) {
      throw malformed("a field lies outside its table");
    }
    return offset;
  }

  /** Offsets only point forwards, so they form no cycle. */
  __indirect(at: number): number {
    const offset = this.readUint32(at);
    if (offset < 4) throw malformed("an offset points at itself");
    return this.#within(at + offset, 4);
  }

  __vector(at: number): number {
    return this.__indirect(at) + 4;
  }

  __vector_len(at: number): number {
    const start = this.__indirect(at);
    const length = this.readUint32(start);
    this.#within(start + 4, length);
    this.#budget -= length;
    if (this.#budget < 0) throw malformed("its parts overlap");
    return length;
  }

  __string(at: number): string {
    const start = this.__vector(at);
    const end = start + this.__vector_len(at);
    if (this.readUint8(end) !== 0) throw malformed("a string has no end");
    try {
      // A copy, since browsers do not decode shared memory.
      return this.#text.decode(this.#bytes.slice(start, end));
    } catch (cause) {
      throw malformed("a string is not UTF-8", { cause });
    }
  }
}
