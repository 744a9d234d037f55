import {
  describeValue,
  formatElement,
  isComplex,
  LIMITS,
  type NDArray,
  type TensorType,
  toNDArray,
} from "@tensorloom/ir/internal";
import { messageOf } from "../text.ts";
import { elementOf, spelling } from "./numbers.ts";

const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*"?)(\s*:)?|[{}]|[-\w.+]+/g;
/** What `JSON.parse` would round, or refuse although Python writes it. */
const NEEDS_QUOTES = /^(?:-?[1-9]\d{15,}|-?[\d.]+e\+?\d{3,}|NaN|-?Infinity)$/i;

/** As `JSON.parse`, but long integers, NaN and infinities come as text, and a repeated key is an error. */
export function parseJson(text: string): unknown {
  const lineAt = (offset: number, source = text): string => `line ${source.slice(0, offset).split("\n").length}`;
  const open: Set<string>[] = [];
  const quoted = text.replace(TOKEN, (token, key: string, colon: string | undefined, offset: number) => {
    if (token === "{") open.push(new Set());
    if (token === "}") open.pop();
    if (colon && open.at(-1)?.has(key)) throw new Error(`${lineAt(offset)}: the key ${key} is repeated`);
    if (colon) open.at(-1)?.add(key);
    return NEEDS_QUOTES.test(token) ? `"${token}"` : token;
  });
  try {
    return JSON.parse(quoted);
  } catch (cause) {
    const reason = messageOf(cause).replace(/ at position (\d+).*/, (_, at) => ` at ${lineAt(Number(at), quoted)}`);
    throw new Error(`not valid JSON: ${reason}`, { cause });
  }
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const isComplexNumber = (value: unknown): value is { re: unknown; im: unknown } =>
  isObject(value) && `${Object.keys(value).sort()}` === "im,re";

/** The named values of a JSON object, or nothing if the value is one array. */
export const entriesOf = (value: unknown): [string, unknown][] | undefined =>
  isObject(value) && !isComplexNumber(value) ? Object.entries(value) : undefined;

/** Parsed JSON as an array for an input of this type. */
export function jsonArray(json: unknown, { dtype, shape }: TensorType): NDArray {
  const position: number[] = [];
  const real = (value: unknown): number | bigint => {
    if (typeof value === "boolean") return Number(value);
    if (typeof value === "number") return value === 0 ? value : elementOf(String(value), dtype);
    // Within JSON a comma or a space is never part of a number.
    const text = typeof value === "string" && /^[-+.\w]+$/.test(value.trim()) && spelling(value.trim(), ".");
    if (text) return elementOf(text, dtype);
    throw new Error(`${isObject(value) ? "an object" : describeValue(value)} is not a number`);
  };
  const convert = (value: unknown): unknown => {
    if (isComplexNumber(value)) return { re: Number(real(value.re)), im: Number(real(value.im)) };
    if (!Array.isArray(value)) return real(value);
    if (position.length >= LIMITS.rank) throw new Error(`arrays nest at most ${LIMITS.rank} deep`);
    return value.map((item, i) => {
      position.push(i);
      const converted = convert(item);
      position.pop();
      return converted;
    });
  };
  let cells: unknown;
  try {
    cells = convert(json);
  } catch (cause) {
    throw new Error(`${position.length ? `at [${position.join(", ")}]: ` : ""}${messageOf(cause)}`, { cause });
  }
  const array = toNDArray(cells, { dtype });
  if (array.size) return array;
  // Empty brackets cannot show the axes within them.
  return toNDArray(array, { shape: [...array.shape, ...shape.slice(array.ndim).map((size) => size ?? 0)] });
}

/** An array as nested lists. What JSON's numbers cannot hold is written as text. */
export function toJson(array: NDArray): unknown {
  const real = (text: string): number | string => {
    const value = Number(text);
    const isExact = typeof array.data[0] === "bigint" ? Number.isSafeInteger(value) : Number.isFinite(value);
    return isExact ? value : text;
  };
  const element = (i: number): unknown => {
    if (array.dtype === "bool") return array.data[i] !== 0;
    if (!isComplex(array.dtype)) return real(formatElement(array, i));
    return { re: real(String(array.data[2 * i])), im: real(String(array.data[2 * i + 1])) };
  };
  let next = 0;
  const build = (axis: number): unknown =>
    axis === array.ndim ? element(next++) : Array.from({ length: array.shape[axis] }, () => build(axis + 1));
  return build(0);
}
