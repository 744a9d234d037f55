import { describeValue, FormatError, LIMITS, type Shape } from "@tensorloom/ir/internal";
import { dataView, startsWith } from "./bytes.ts";

export const MAGIC = "\x93NUMPY";
const ALIGNMENT = 64;
/** NumPy leaves room for a first size of this many digits, so that a file can grow in place. */
const GROWTH_DIGITS = 21;
/** NumPy's own limit; only long lists of fields come near it. */
const LONGEST_HEADER = 10_000;

export interface NpyHeader {
  /** NumPy's code for the dtype without its byte order, such as "f8". */
  readonly code: string;
  readonly bigEndian: boolean;
  readonly fortranOrder: boolean;
  readonly shape: Shape;
  /** All that follows the header. */
  readonly body: Uint8Array;
}

const ENTRY = /\s*(['"])(?<key>\w+)\1\s*:\s*(?<value>'[^']*'|"[^"]*"|True|False|\([^()]*\))\s*(?:,|$)/gy;

/** The entries of the Python dictionary that describes the array, as text. It is matched, never evaluated. */
function entriesOf(text: string): Map<string, string> {
  if (/descr['"]\s*:\s*[[(]/.test(text))
    throw new FormatError("structured arrays are not supported; save each field by itself");
  const inside = text.startsWith("{") && text.endsWith("}") ? text.slice(1, -1).trimEnd() : "";
  const matches = [...inside.matchAll(ENTRY)];
  const isWhole = matches.map(([match]) => match).join("") === inside;
  if (!isWhole || `${matches.map(({ groups }) => groups?.key).sort()}` !== "descr,fortran_order,shape") {
    throw new FormatError(`the header is damaged: ${describeValue(text)}`);
  }
  return new Map(matches.map(({ groups = {} }) => [groups.key, groups.value]));
}

function shapeIn(tuple: string): Shape {
  const parts = tuple
    .slice(1, -1)
    .split(",")
    .map((part) => part.trim());
  // Python 2 marked long integers with an L.
  const sizes = (parts.at(-1) ? parts : parts.slice(0, -1)).map((part) => Number(/^(\d+)L?$/.exec(part)?.[1]));
  if (tuple.startsWith("(") && sizes.length <= LIMITS.rank && sizes.every(Number.isSafeInteger)) return sizes;
  throw new FormatError(`the header's shape ${describeValue(tuple)} is not a list of at most ${LIMITS.rank} sizes`);
}

/** Reads the header of format 1.0, 2.0 or 3.0. */
export function parseHeader(bytes: Uint8Array): NpyHeader {
  if (startsWith(bytes, "PK")) throw new FormatError("this is a zip archive; readNpz reads .npz files");
  if (!startsWith(bytes, MAGIC)) throw new FormatError("not a .npy file: it does not start with \\x93NUMPY");
  const cut = (): FormatError => new FormatError("the file is cut short inside its header");
  if (bytes.length < 12) throw cut();
  const [major, minor] = bytes.subarray(MAGIC.length);
  if (major < 1 || major > 3 || minor !== 0)
    throw new FormatError(`.npy format ${major}.${minor} is not supported, only 1.0 to 3.0`);
  const [start, length] =
    major === 1 ? [10, dataView(bytes).getUint16(8, true)] : [12, dataView(bytes).getUint32(8, true)];
  if (start + length > bytes.length) throw cut();
  const text = new TextDecoder().decode(bytes.slice(start, start + length)).trim();
  const entries = entriesOf(text.slice(0, LONGEST_HEADER));
  const order = entries.get("fortran_order");
  const [, endian, code] = /^['"]([<>|=]?)(.+)['"]$/.exec(entries.get("descr") as string) ?? [];
  if (!code || (order !== "True" && order !== "False"))
    throw new FormatError(`the header is damaged: ${describeValue(text)}`);
  const shape = shapeIn(entries.get("shape") as string);
  return {
    code,
    bigEndian: endian === ">",
    fortranOrder: order === "True",
    shape,
    body: bytes.subarray(start + length),
  };
}

/** A whole file of format 1.0, byte for byte as NumPy writes it. */
export function withHeader(descr: string, shape: Shape, body: Uint8Array): Uint8Array<ArrayBuffer> {
  const tuple = shape.length === 1 ? `(${shape[0]},)` : `(${shape.join(", ")})`;
  const dictionary = `{'descr': '${descr}', 'fortran_order': False, 'shape': ${tuple}, }`;
  const spare = shape.length ? GROWTH_DIGITS - `${shape[0]}`.length : 0;
  const start = (Math.floor((10 + dictionary.length + spare + 1) / ALIGNMENT) + 1) * ALIGNMENT;
  const bytes = new Uint8Array(start + body.length);
  bytes.set(
    Array.from(`${`${MAGIC}\x01\0\0\0${dictionary}`.padEnd(start - 1)}\n`, (character) => character.charCodeAt(0)),
  );
  dataView(bytes).setUint16(8, start - 10, true);
  bytes.set(body, start);
  return bytes;
}
