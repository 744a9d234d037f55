import { isComplex, realDType } from "./dtype.ts";
import { type NDArray, stridesOf } from "./ndarray.ts";

/** Past this many elements, only the ends of each axis are shown. */
const SHOWN_IN_FULL = 200;
const EDGE = 3;

/** The shortest decimal that rounds to this float32. */
function shortestSingle(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
  return Number(value.toPrecision(9));
}

/** One element, by its position in row-major order. */
export function formatElement({ dtype, data }: NDArray, position: number): string {
  const cell = (at: number): string =>
    String(realDType(dtype) === "float32" ? shortestSingle(data[at] as number) : data[at]);
  if (isComplex(dtype)) return `${cell(2 * position)}+${cell(2 * position + 1)}i`.replace("+-", "-");
  return dtype === "bool" ? String(data[position] !== 0) : cell(position);
}

/** The elements on one line, in nested brackets. */
export function formatArray(array: NDArray): string {
  const strides = stridesOf(array.shape);
  let left = 5 * SHOWN_IN_FULL;
  const show = (axis: number, start: number): string => {
    if (left-- <= 0) return "...";
    if (axis === array.ndim) return formatElement(array, start);
    const length = array.shape[axis];
    const run = (from: number, count: number): string[] =>
      Array.from({ length: count }, (_, i) => show(axis + 1, start + (from + i) * strides[axis]));
    const elided = length > 2 * EDGE && Math.max(array.size, length) > SHOWN_IN_FULL;
    return `[${(elided ? [...run(0, EDGE), "...", ...run(length - EDGE, EDGE)] : run(0, length)).join(", ")}]`;
  };
  return show(0, 0);
}

/** As `formatArray`, with a line for each row and the columns aligned. */
export function formatRows(array: NDArray): string {
  const text = formatArray(array);
  const cell = /(?!\.)[^[\], ]+(?<!\.)/g;
  const width = Math.max(0, ...(text.match(cell) ?? []).map(({ length }) => length));
  const indent = (closed: number): string => " ".repeat(Math.max(1, array.ndim - closed));
  return text
    .replace(cell, (digits) => digits.padStart(width))
    .replace(/(\]+), (\.\.\., )?/g, (_, closers: string, gap) => {
      const lineBreak = `,\n${indent(closers.length)}`;
      return `${closers}${lineBreak}${gap ? `...${lineBreak}` : ""}`;
    });
}

/** The text with escapes for the characters that would steer a terminal, reorder a line or be refused in XML. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufffe\uffff]/gu, (char) =>
    char === "\n" ? "\\n" : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
