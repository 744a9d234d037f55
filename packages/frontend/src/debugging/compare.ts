import { isInexact, NDArray, realDType, sameShape, type Tolerance, type Type } from "@tensorloom/ir/internal";
import { type Outcome, Unavailable } from "./evaluation.ts";
import { RoundingNoise } from "./noise.ts";
import { atCell } from "./report.ts";

const TRIALS = 4;
/** A difference may be this many times what the noise caused. */
const NOISE_MARGIN = 8;

/** `make` for each of the noisy trials, computed on first use. */
export function noisyTrials<T>(make: (noise: RoundingNoise) => T): () => readonly T[] {
  let made: T[] | undefined;
  return () => {
    made ??= Array.from({ length: TRIALS }, (_, seed) => make(new RoundingNoise(seed)));
    return made;
  };
}

export interface Comparison {
  readonly type: Type;
  readonly expected: NDArray;
  readonly actual: NDArray;
  readonly tolerance: Tolerance;
  /** Whether an expected NaN or infinity must be met too. */
  readonly nonFinite: boolean;
  /** `expected` again under rounding noise. It is asked for only if the values differ. */
  noisy(): readonly Outcome[];
  /** Likewise for `actual`, where that can be had. */
  noisyActual?(): readonly Outcome[];
}

/** How far a cell moved under noise. It is NaN where a trial failed or lost the value. */
function spread(base: NDArray, trials: readonly Outcome[], cell: number): number {
  const moves = trials.map((trial) =>
    trial instanceof Unavailable || !sameShape(trial.shape, base.shape)
      ? Number.NaN
      : Math.abs(Number(trial.data[cell]) - Number(base.data[cell])),
  );
  return Math.max(0, ...moves);
}

/** Says how `actual` differs from `expected` by more than rounding explains, if it does. */
export function discrepancy({
  type,
  expected,
  actual,
  tolerance,
  nonFinite,
  noisy,
  noisyActual,
}: Comparison): string | undefined {
  if (!(expected instanceof NDArray && actual instanceof NDArray)) {
    return type.valuesEqApprox(actual, expected, tolerance) ? undefined : `${actual} instead of ${expected}`;
  }
  if (actual.dtype !== expected.dtype) return `${actual} instead of ${expected}`;
  if (!sameShape(actual.shape, expected.shape)) {
    const isFirm = noisy().every((trial) => trial instanceof NDArray && sameShape(trial.shape, expected.shape));
    return isFirm ? `${actual} instead of ${expected}` : undefined;
  }
  const single = realDType(expected.dtype) === "float32";
  const { rtol = single ? 1e-4 : 1e-8, atol = single ? 1e-5 : 1e-10 } = tolerance;
  const inexact = isInexact(expected.dtype);
  const nearOverflow = single ? 2 ** 126 : 2 ** 1022;
  let trials: readonly (readonly Outcome[])[] | undefined;
  for (let cell = 0; cell < expected.data.length; cell++) {
    if (expected.data[cell] === actual.data[cell]) continue;
    const want = Number(expected.data[cell]);
    const got = Number(actual.data[cell]);
    if (Number.isFinite(want)) {
      const excess = Math.abs(got - want) - (inexact ? atol + rtol * Math.abs(want) : -1);
      if (excess <= 0) continue;
      trials ??= [noisy(), noisyActual?.() ?? []];
      const moved = spread(expected, trials[0], cell);
      if (!Number.isFinite(moved) || excess <= NOISE_MARGIN * (moved + (spread(actual, trials[1], cell) || 0)))
        continue;
    } else if (!nonFinite || Object.is(want, got) || got * Math.sign(want) > nearOverflow) continue;
    return `${actual.data[cell]} instead of ${expected.data[cell]}${atCell(expected, cell)}`;
  }
  return undefined;
}
