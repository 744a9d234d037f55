// An engine compiles a loop for the functions and the kinds of array that it has met there. A loop that all ops share
// meets them all, and takes some 20 times as long as an addition. So each cheap op writes out a loop of its own, even
// where two tables spell it alike, and the loops meet only registers, which come in few kinds.
import type { ScalarPrimitiveName } from "@tensorloom/ir/internal";

type Elements<T> = { [index: number]: T };

/** Computes the first `n` elements of `out` from those of up to three operands. A truth value is 0 or 1. */
export type Loop<T> = (n: number, out: Elements<T | number>, a: Elements<T>, b: Elements<T>, c: Elements<T>) => void;

export type LoopTable<T> = { readonly [N in ScalarPrimitiveName]?: Loop<T> };

/** The shared loop, for an op that is rare or costs more than a call. */
export function each<T>(compute: (a: T, b: T) => T | number): Loop<T> {
  return (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = compute(a[i], b[i]);
  };
}
