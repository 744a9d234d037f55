import { postorder } from "@tensorloom/ir/internal";
import { ON_NUMBERS } from "./arithmetic.ts";
import { type Atom, atomsOf, type Size } from "./polynomial.ts";

/** By the id of an atom, its value in one call. */
export type AtomValues = Float64Array;

/** The atoms that some sizes and some other atoms are made of, each after its operands. */
export function atomsUnder(sizes: readonly Size[], others: readonly Atom[] = []): Atom[] {
  return postorder([...sizes.flatMap(atomsOf), ...others], ({ operands }) => operands.flatMap(atomsOf));
}

/** The value of a size whose atoms have theirs. */
export function numberOf(size: Size, values: AtomValues): number {
  if (typeof size === "number") return size;
  let total = 0;
  for (const { coefficient, atoms } of size.terms) {
    let term = coefficient;
    for (const { id } of atoms) term *= values[id];
    total += term;
  }
  return total;
}

/** Works out the operators among `atoms`. Tells whether every operand was small enough to be exact. */
export function evaluate(atoms: readonly Atom[], values: AtomValues): boolean {
  let isExact = true;
  for (const { id, kind, operands } of atoms) {
    if (kind === "given" || kind === "measured") continue;
    const a = numberOf(operands[0], values);
    const b = numberOf(operands[1], values);
    values[id] = ON_NUMBERS[kind](a, b, numberOf(operands[2] ?? 0, values));
    isExact &&= Number.isSafeInteger(a) && Number.isSafeInteger(b) && Number.isSafeInteger(values[id]);
  }
  return isExact;
}
