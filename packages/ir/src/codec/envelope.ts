// The identifier, version, size and checksum: the part of a file that is the same in every version.
import { describeValue, FormatError } from "../base/errors.ts";
import { CheckedBuffer } from "./checked-buffer.ts";
import { crc32 } from "./crc32.ts";
import * as wire from "./generated/tlir.ts";

/** The newest version of the `.tlir` format that this release reads, and the one it writes. */
export const FORMAT_VERSION = 1;

const IDENTIFIER = "TLIR";
const SIZE_FIELD = 4;
const CHECKSUM_FIELD = 8;

const textAt = (bytes: Uint8Array, start: number, end: number): string =>
  String.fromCharCode(...bytes.subarray(start, end));

/** What a file is, if it is something that people mistake for a saved program. */
function recognise(bytes: Uint8Array): string {
  const start = textAt(bytes, 0, 32);
  if (start.startsWith("\x1f\x8b")) return "; it is gzipped, so unpack it first";
  if (start.startsWith("PK\x03\x04")) return "; it is a zip archive";
  if (start.startsWith("\x93NUMPY")) return "; it is a NumPy array";
  if (start.startsWith("version https://git-lfs")) return "; it is a Git LFS pointer, so fetch the real file";
  if (/^\s*<(!doctype|html)/i.test(start)) return "; it is a web page, perhaps an error page";
  return start.replaceAll("\0", "").includes(IDENTIFIER) ? "; it may have been converted as text" : "";
}

function rootOf(bytes: Uint8Array): { file: wire.File; header: wire.Header } {
  try {
    const file = wire.File.getRootAsFile(new CheckedBuffer(bytes).asByteBuffer());
    const header = file.header() as wire.Header;
    header.checksum();
    return { file, header };
  } catch (cause) {
    throw new FormatError("the file is cut short or damaged: its header cannot be read", { cause });
  }
}

function checksumOf(bytes: Uint8Array, header: wire.Header): number {
  const field = header.bb_pos + CHECKSUM_FIELD;
  return crc32(bytes.subarray(field + 4), crc32(new Uint8Array(4), crc32(bytes.subarray(0, field))));
}

/** Fills in a file's size and checksum. */
export function seal(bytes: Uint8Array): void {
  const { header } = rootOf(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset + header.bb_pos);
  view.setUint32(SIZE_FIELD, bytes.length, true);
  view.setUint32(CHECKSUM_FIELD, checksumOf(bytes, header), true);
}

function asBytes(data: unknown): Uint8Array {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (/ArrayBuffer]$/.test(Object.prototype.toString.call(data))) return new Uint8Array(data as ArrayBuffer);
  const hint =
    typeof data === "string"
      ? "; read the file first, with no text encoding"
      : data instanceof Promise
        ? "; await it"
        : "";
  throw new FormatError(`expected the bytes of a .tlir file, got ${describeValue(data)}${hint}`);
}

/** The root table of a file that is whole, unaltered and not too new. */
export function unseal(data: unknown): wire.File {
  const bytes = asBytes(data);
  if (bytes.length < 8) throw new FormatError(`the file is ${bytes.length ? "cut short" : "empty"}`);
  if (textAt(bytes, 4, 8) !== IDENTIFIER) throw new FormatError(`this is not a .tlir file${recognise(bytes)}`);
  const { file, header } = rootOf(bytes);
  if (header.size() !== bytes.length) {
    const state = bytes.length < header.size() ? "cut short" : "longer than it was written";
    throw new FormatError(`the file is ${state}: it has ${bytes.length} bytes, and its header says ${header.size()}`);
  }
  if (header.checksum() !== checksumOf(bytes, header)) {
    throw new FormatError("the file is damaged or has been altered: its checksum does not match");
  }
  if (header.version() > FORMAT_VERSION) {
    throw new FormatError(
      `the file has format version ${header.version()}, and this release reads up to ${FORMAT_VERSION}; it needs a newer Tensorloom`,
    );
  }
  if (header.version() === 0) throw new FormatError("the file has no format version");
  return file;
}
