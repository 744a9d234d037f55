import { add, le, lt, mul, where } from "../sizes/index.ts";
import { buffersOf, type SortStep, type Step } from "../steps/index.ts";
import type { Lowering } from "./lowering.ts";

/** Up to this length, insertion beats clearing and summing a radix sort's counts. */
const SHORT = 40;
/** From this length on, fewer passes are worth more counts. */
const LONG = 4096;

/** Picks a sort's method by the length of its rows, and gives each thread room for a row's entries and counts. */
export function sortSteps(lowering: Lowering, step: SortStep): Step[] {
  const [rows, length] = step.views[0].shape;
  const byDigits = (digitBits: number) => (inner: Lowering) => {
    const bytes = add(mul(length, 8), inner.target.pointerBytes * 2 ** digitBits);
    const scratch = inner.allocate("uint8", [where(lt(1, rows), inner.target.threads, 1), bytes]);
    return [{ ...step, digitBits, views: [...step.views, scratch], writes: [...step.writes, ...buffersOf([scratch])] }];
  };
  return lowering.choose(
    le(length, SHORT),
    () => [step],
    (inner) => inner.choose(lt(length, LONG), byDigits(8), byDigits(11)),
  );
}
