import { describeValue, FormatError, TensorloomError, ValueError } from "@tensorloom/ir/internal";

/** The contents of a file, at any alignment. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** A view of the bytes, with no copy. */
export function asBytes(source: Bytes): Uint8Array {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (typeof source?.byteLength === "number") return new Uint8Array(source);
  throw new ValueError(`expected the bytes of a file, got ${describeValue(source)}`);
}

/** For reading numbers out of bytes. */
export function dataView(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether the bytes start with these Latin-1 characters. */
export function startsWith(bytes: Uint8Array, text: string): boolean {
  return [...text].every((character, i) => bytes[i] === character.charCodeAt(0));
}

/** Runs `read`, and names the file or entry in what it finds wrong. */
export function within<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (!(cause instanceof TensorloomError)) throw cause;
    throw new FormatError(`${JSON.stringify(name)}: ${cause.message}`, { cause });
  }
}
