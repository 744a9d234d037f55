import type { Results } from "./workload.ts";

/** Wide enough for a float32 library beside a float64 one, relative to a result's largest element. */
const TOLERANCE = 1e-3;

/** Throws unless two libraries computed the same thing. */
export function checkAgreement(what: string, ours: Results, theirs: Results): void {
  const lengths = (results: Results): string => results.map(({ length }) => length).join();
  if (lengths(ours) !== lengths(theirs))
    throw new Error(`${what}: results of ${lengths(theirs)} elements, not ${lengths(ours)}`);
  for (const [position, expected] of ours.entries()) {
    const scale = Array.from(expected).reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    for (let i = 0; i < expected.length; i++) {
      if (Math.abs(theirs[position][i] - expected[i]) <= TOLERANCE * scale) continue;
      throw new Error(`${what}: element ${i} of result ${position} is ${theirs[position][i]}, not ${expected[i]}`);
    }
  }
}
