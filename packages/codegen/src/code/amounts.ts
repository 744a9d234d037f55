import { exprOf, select, word } from "./instructions.ts";
import type { Word } from "./syntax.ts";

/** A count or a distance: a number if it is known when the code is written. Arithmetic on numbers leaves no code. */
export type Amount = number | Word;

export const asWord = (amount: Amount): Word => exprOf("word", amount);

export function plus(a: Amount, b: Amount): Amount {
  if (typeof a === "number" && typeof b === "number") return a + b;
  return a === 0 ? b : b === 0 ? a : word.add(a, b);
}

export function minus(a: Amount, b: Amount): Amount {
  return typeof b === "number" ? plus(a, 0 - b) : word.sub(a, b);
}

export function times(a: Amount, b: Amount): Amount {
  if (a === 0 || b === 0) return 0;
  if (typeof a === "number" && typeof b === "number") return a * b;
  return a === 1 ? b : b === 1 ? a : word.mul(a, b);
}

export function quotient(a: Amount, b: Amount): Amount {
  if (typeof a === "number" && typeof b === "number") return Math.floor(a / b);
  return a === 0 || b === 1 ? a : word.divU(a, b);
}

export function remainder(a: Amount, b: Amount): Amount {
  if (typeof a === "number" && typeof b === "number") return a % b;
  return a === 0 || b === 1 ? 0 : word.remU(a, b);
}

/** The lesser of two counts. Each is computed twice, so both should be locals or numbers. */
export function lesser(a: Amount, b: Amount): Amount {
  if (typeof a === "number" && typeof b === "number") return Math.min(a, b);
  return select(word.ltU(a, b), asWord(a), b);
}

/** The address `base + index * scale`. */
export function offsetBy(base: Word, index: Amount, scale: Amount = 1): Word {
  return plus(base, times(index, scale)) as Word;
}
