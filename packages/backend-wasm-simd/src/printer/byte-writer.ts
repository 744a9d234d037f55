import type { Code } from "../asm/encoding.ts";

/** Bytes, written one after another into room that grows. */
export class ByteWriter {
  #room = new Uint8Array(1024);
  #length = 0;

  byte(value: number): void {
    if (this.#length === this.#room.length) this.#grow();
    this.#room[this.#length++] = value;
  }

  /** Unsigned LEB128. */
  unsigned(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) this.byte((rest & 0x7f) | 0x80);
    this.byte(rest);
  }

  code(code: Code): void {
    if (typeof code === "number") this.byte(code);
    else for (let i = 0; i < code.length; i++) this.code(code[i]);
  }

  /** What has been written. It is good until the next write, which starts afresh. */
  take(): Uint8Array {
    const written = this.#room.subarray(0, this.#length);
    this.#length = 0;
    return written;
  }

  #grow(): void {
    const room = new Uint8Array(2 * this.#length);
    room.set(this.#room);
    this.#room = room;
  }
}
