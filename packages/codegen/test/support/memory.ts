/** Each allocation starts at a multiple of this, so an address that has passed through 32 bits points nowhere. */
const SPACING = 2 ** 36;
/** Fresh memory reads as NaN, or as -1. */
const RUBBISH = 255;

/** Memory with 8-byte addresses, in which any access outside an allocation throws. */
export class Memory {
  #allocations = [undefined];

  allocate(length) {
    return BigInt((this.#allocations.push(new Uint8Array(length).fill(RUBBISH)) - 1) * SPACING);
  }

  free(address) {
    this.#allocations[Number(address) / SPACING] = undefined;
  }

  /** The bytes at an address, not copied. A run of none may lie anywhere. */
  at(address, length) {
    if (length === 0) return new Uint8Array(0);
    const start = Number(address) % SPACING;
    const bytes = this.#allocations[Math.floor(Number(address) / SPACING)];
    if (!bytes || start + length > bytes.length) {
      throw new RangeError(`${length} bytes at 0x${address.toString(16)} lie outside every allocation`);
    }
    return bytes.subarray(start, start + length);
  }

  /** A copy of `count` elements, in a typed array of this kind. */
  read(address, Storage, count) {
    return new Storage(this.at(address, count * Storage.BYTES_PER_ELEMENT).slice().buffer);
  }

  write(address, { buffer, byteOffset, byteLength }) {
    this.at(address, byteLength).set(new Uint8Array(buffer, byteOffset, byteLength));
  }
}
