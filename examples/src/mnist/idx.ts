import { FormatError, NDArray } from "@tensorloom/frontend";

const UNSIGNED_BYTE = 0x08;
const OTHER_TYPES: Readonly<Record<number, string>> = {
  9: "int8",
  11: "int16",
  12: "int32",
  13: "float32",
  14: "float64",
};
const MAX_RANK = 8;

/**
 * Reads an IDX file of unsigned bytes, without copying. The format is two zero bytes, a type, a rank,
 * a big-endian 32-bit size for each axis, and then the elements in row-major order.
 */
export function parseIdx(bytes: Uint8Array): NDArray {
  if (!bytes.length) throw new FormatError("the file is empty");
  const [first, second, type, rank] = bytes;
  if (bytes.length < 4 || first || second || (type !== UNSIGNED_BYTE && !OTHER_TYPES[type])) {
    throw new FormatError("not an IDX file");
  }
  if (type !== UNSIGNED_BYTE) throw new FormatError(`the elements are ${OTHER_TYPES[type]}, not unsigned bytes`);
  if (rank > MAX_RANK) throw new FormatError(`the header gives ${rank} axes, and at most ${MAX_RANK} are read`);
  const start = 4 + 4 * rank;
  if (bytes.length < start) throw new FormatError("the file ends inside its header");
  const header = new DataView(bytes.buffer, bytes.byteOffset, start);
  const shape = Array.from({ length: rank }, (_, axis) => header.getUint32(4 + 4 * axis));
  const promised = shape.reduce((count, size) => count * size, 1);
  const held = bytes.length - start;
  if (promised !== held) {
    throw new FormatError(
      `the header promises ${shape.join(" x ")} = ${promised} bytes of data, but there are ${held}`,
    );
  }
  return new NDArray("uint8", shape, new Uint8Array(bytes.buffer, bytes.byteOffset + start, held));
}
