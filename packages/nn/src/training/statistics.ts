/** Of a run of losses. All but `count` are NaN if there are none. */
export interface LossStatistics {
  readonly count: number;
  readonly last: number;
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  readonly std: number;
}

export function statisticsOf(losses: readonly number[]): LossStatistics {
  const count = losses.length;
  const average = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / count;
  const extreme = (pick: typeof Math.min): number => losses.reduce((a, b) => pick(a, b), losses[0] ?? NaN);
  const mean = average(losses);
  const std = Math.sqrt(average(losses.map((loss) => (loss - mean) ** 2)));
  return { count, last: losses.at(-1) ?? NaN, min: extreme(Math.min), max: extreme(Math.max), mean, std };
}
