import { type DType, describeValue, integerRange, isInexact, realDType } from "@tensorloom/ir/internal";

export type DecimalMark = "." | ",";

const WORDS = new Map([
  ["true", "1"],
  ["false", "0"],
  ["nan", "NaN"],
  ...["inf", "+inf", "infinity", "+infinity"].map((word) => [word, "Infinity"] as const),
  ...["-inf", "-infinity"].map((word) => [word, "-Infinity"] as const),
]);

/** Thousands are grouped by the other mark, an apostrophe or a space, the same one throughout. */
const grammar = (mark: DecimalMark, group: DecimalMark): RegExp =>
  new RegExp(
    `^([-+−]?)(?=[${mark}]?\\d)(\\d*|[1-9]\\d{0,2}([${group}'’\\s])\\d{3}(?:\\3\\d{3})*)(?:[${mark}](\\d*))?(e[-+]?\\d+)?$`,
    "i",
  );
const GRAMMARS = { ".": grammar(".", ","), ",": grammar(",", ".") };

/** A number as JavaScript spells it, if the text is one with this decimal mark. */
export function spelling(text: string, mark: DecimalMark): string | undefined {
  const match = GRAMMARS[mark].exec(text);
  if (!match) return WORDS.get(text.toLowerCase());
  const [, sign, whole, , fraction = "", exponent = ""] = match;
  const decimals = /[1-9]/.test(fraction) ? `.${fraction}` : "";
  return `${sign && sign !== "+" ? "-" : ""}${whole.replace(/\D/g, "") || 0}${decimals}${exponent}`;
}

export const isNumber = (text: string): boolean => (spelling(text, ".") ?? spelling(text, ",")) !== undefined;

/** The element that a number in JavaScript's spelling stands for. It is an error if the dtype cannot hold it. */
export function elementOf(text: string, dtype: DType): number | bigint {
  const value = Number(text);
  if (isInexact(dtype)) {
    const rounded = realDType(dtype) === "float32" ? Math.fround(value) : value;
    if (Number.isFinite(rounded) || !/\d/.test(text)) return value;
  } else if (/^-?\d{1,20}$/.test(text) || Number.isSafeInteger(value)) {
    const whole = Number.isSafeInteger(value) ? value : BigInt(text);
    const [least, greatest] = integerRange(dtype);
    if (whole >= least && whole <= greatest) return whole;
  }
  throw new Error(`${describeValue(text)} does not fit ${dtype}`);
}
