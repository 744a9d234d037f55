import type { Call } from "./workload.ts";

/** Calls are timed in batches of about this length, so that the clock's own cost does not count. */
const BATCH_MS = 2;
const WARM_UP_MS = 300;
const ROUNDS = 5;
const ROUND_MS = 120;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs batches for about `duration` ms, and one at least. Gives the time of a call in each. */
async function sample(call: Call, batch: number, duration: number): Promise<number[]> {
  const times: number[] = [];
  for (const end = performance.now() + duration; times.length === 0 || performance.now() < end; ) {
    const start = performance.now();
    for (let i = 0; i < batch; i++) {
      const results = call();
      if (results instanceof Promise) await results;
    }
    times.push((performance.now() - start) / batch);
  }
  return times;
}

/** The median time of each call in ms. They take turns, so that a drift of the machine affects all alike. */
export async function timeInterleaved(calls: readonly Call[]): Promise<number[]> {
  const batches: number[] = [];
  for (const call of calls) batches.push(Math.ceil(BATCH_MS / median(await sample(call, 1, WARM_UP_MS))));
  const times = calls.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, call] of calls.entries()) times[i].push(...(await sample(call, batches[i], ROUND_MS)));
  }
  return times.map(median);
}
