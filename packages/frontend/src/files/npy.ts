import {
  type ArrayData,
  DTYPE_INFO,
  DTYPES,
  type DType,
  describeValue,
  elementCount,
  FormatError,
  formatShape,
  NDArray,
  range,
  type Shape,
  stridesOf,
} from "@tensorloom/ir/internal";
import { define } from "../core/lift.ts";
import { array } from "../core/variables.ts";
import { asBytes, type Bytes, startsWith } from "./bytes.ts";
import { MAGIC, type NpyHeader, parseHeader, withHeader } from "./npy-header.ts";

const codeOf = (dtype: DType): string => `${DTYPE_INFO[dtype].kind[0]}${DTYPE_INFO[dtype].bytes}`;

const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/^O/, "object arrays hold pickled Python, and are not supported"],
  [/^[SU]\d/, "text is not a tensor; in a .npz file the option text reads it, and the option names skips it"],
  [/^[Mm]8/, 'datetime64 and timedelta64 are not supported; save them with astype("int64")'],
  [/^(f1[26]|c24|c32)$/, "long doubles are not supported; save them in double precision"],
];

/** Calls `visit` with the place in the file of each element, in row-major order. */
function forEachInFortranOrder(shape: Shape, visit: (stored: number, position: number) => void): void {
  const strides = stridesOf(shape.toReversed()).reverse();
  const index = shape.map(() => 0);
  for (let position = 0, stored = 0, count = elementCount(shape); position < count; position++) {
    visit(stored, position);
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      stored += strides[axis];
      if (++index[axis] < shape[axis]) break;
      stored -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
  }
}

/** A row-major, little-endian copy of elements of `width` bytes, which hold numbers of `unit` bytes. */
function elementsOf(
  { shape, body, bigEndian, fortranOrder }: NpyHeader,
  width: number,
  unit: number,
): Uint8Array<ArrayBuffer> {
  const length = shape.includes(0) ? 0 : elementCount(shape) * width;
  // NumPy can save several arrays to one file in turn, and then loads the first.
  if (body.length !== length && !(body.length > length && startsWith(body.subarray(length), MAGIC))) {
    const fault = body.length < length ? "the file is cut short or damaged" : "the file is damaged";
    throw new FormatError(`${fault}: the shape ${formatShape(shape)} needs ${length} bytes, and it has ${body.length}`);
  }
  const bytes = body.slice(0, length);
  if (fortranOrder && length) {
    forEachInFortranOrder(shape, (stored, position) => {
      for (let i = 0; i < width; i++) bytes[position * width + i] = body[stored * width + i];
    });
  }
  for (let start = 0; bigEndian && start < length; start += unit) {
    for (let i = start, j = start + unit - 1; i < j; i++, j--) [bytes[i], bytes[j]] = [bytes[j], bytes[i]];
  }
  return bytes;
}

function widenHalf(bits: number): number {
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
}

/** The numbers that follow a header. */
export function decodeArray(header: NpyHeader): NDArray {
  const { code, shape } = header;
  if (code === "f2")
    return new NDArray(
      "float32",
      shape,
      Float32Array.from(new Uint16Array(elementsOf(header, 2, 2).buffer), widenHalf),
    );
  const dtype = DTYPES.find((each) => codeOf(each) === code);
  if (!dtype)
    throw new FormatError(
      REFUSED.find(([pattern]) => pattern.test(code))?.[1] ?? `the dtype ${describeValue(code)} is not supported`,
    );
  const { bytes: width, storage } = DTYPE_INFO[dtype];
  const bytes = elementsOf(header, width, storage.BYTES_PER_ELEMENT);
  if (dtype === "bool")
    return new NDArray(
      dtype,
      shape,
      bytes.map((byte) => Math.min(byte, 1)),
    );
  return new NDArray(dtype, shape, new storage(bytes.buffer, 0, bytes.length / storage.BYTES_PER_ELEMENT));
}

/** The text that follows a header, if it is text: one string for a scalar, and else a row-major list. */
export function decodeText(header: NpyHeader): string | string[] | undefined {
  const [, kind, digits] = /^([SU])([1-9]\d*)$/.exec(header.code) ?? [];
  if (!kind) return undefined;
  const length = Number(digits);
  const unit = kind === "U" ? 4 : 1;
  const bytes = elementsOf(header, length * unit, unit);
  const points = kind === "U" ? new Uint32Array(bytes.buffer) : bytes;
  if (points.some((point) => point > 0x10ffff)) throw new FormatError("the text is damaged");
  const strings = range(points.length / length).map((i) => {
    const padded = points.subarray(i * length, (i + 1) * length);
    return Array.from(padded.subarray(0, padded.findLastIndex(Boolean) + 1), (point) =>
      String.fromCodePoint(point),
    ).join("");
  });
  return header.shape.length ? strings : strings[0];
}

/** A file that holds one string. */
export function encodeText(text: string): Uint8Array<ArrayBuffer> {
  const points = Uint32Array.from([...(text || "\0")], (character) => character.codePointAt(0) as number);
  return withHeader(`<U${points.length}`, [], asBytes(points));
}

/** The array in a `.npy` file. float16 is widened to float32. */
export const readNpy = define("readNpy", (bytes: Bytes): NDArray => decodeArray(parseHeader(asBytes(bytes))));

/** The bytes of a `.npy` file that holds the array. */
export const writeNpy = define("writeNpy", (data: ArrayData): Uint8Array<ArrayBuffer> => {
  const { dtype, shape, data: elements } = data instanceof NDArray ? data : array(data);
  return withHeader(`${DTYPE_INFO[dtype].bytes === 1 ? "|" : "<"}${codeOf(dtype)}`, shape, asBytes(elements));
});
