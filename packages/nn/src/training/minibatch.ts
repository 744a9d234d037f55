import * as tl from "@tensorloom/frontend";
import { type ArrayData, describeValue, NDArray, param, ShapeError, ValueError } from "@tensorloom/ir/internal";
import { isRecord, readSettings, seedFor, within } from "../core/settings.ts";

export interface MinibatchOptions {
  readonly batchSize: number;
  /** The number of batches. By default they never end. */
  readonly maxIter?: number;
  /** If false, every pass is in the given order. */
  readonly shuffle?: boolean;
  readonly seed?: number;
}

/** Batches that are the same each time they are read, and can be read from any position. */
export interface Batches<Batch = Record<string, NDArray>> extends Iterable<Batch> {
  /** The batches after the first `count`. */
  skip(count: number): Iterable<Batch>;
}

/** Plain arrays stay plain, so that each input of a graph converts them to its own dtype. */
export type BatchOf<Data> = { [Name in keyof Data]: Data[Name] extends readonly unknown[] ? Data[Name] : NDArray };

type Column = NDArray | readonly unknown[];

function rowsOf(column: Column, rows: readonly number[]): Column {
  if (!(column instanceof NDArray)) return rows.map((row) => column[row]);
  const batch = NDArray.zeros(column.dtype, [rows.length, ...column.shape.slice(1)]);
  const width = batch.data.length / rows.length;
  for (const [i, row] of rows.entries()) {
    batch.data.set(column.data.subarray(row * width, (row + 1) * width) as never, i * width);
  }
  return batch;
}

function countRows(columns: readonly (readonly [string, Column])[]): number {
  const counts = columns.map(([, column]) => (column instanceof NDArray ? (column.shape[0] ?? 0) : column.length));
  if (counts[0] && counts.every((count) => count === counts[0])) return counts[0];
  const found = columns.map(([name], i) => `${counts[i]} in ${name}`).join(", ");
  throw new ShapeError(`minibatch needs equally many rows in each array, and at least one; got ${found}`);
}

/**
 * Batches of rows from arrays that are named as a graph's inputs are. Each pass visits every row once, in a new
 * order, and a batch runs on into the next pass. Only typed arrays are copied first.
 */
export function minibatch<Data extends Readonly<Record<string, ArrayData>>>(
  data: Data,
  options: MinibatchOptions,
): Batches<BatchOf<Data>> {
  const { batchSize, maxIter, shuffle, seed } = readSettings("minibatch", options, {
    batchSize: param.positive,
    maxIter: [param.natural, Infinity],
    shuffle: [param.boolean, true],
    seed: [param.natural, 0],
  });
  if (!isRecord(data) || data instanceof NDArray || !Object.keys(data).length) {
    throw new ValueError(`minibatch takes arrays by name, such as { data, labels }, got ${describeValue(data)}`);
  }
  const columns = Object.entries<ArrayData>(data).map(
    ([name, values]) =>
      [
        name,
        values instanceof NDArray || Array.isArray(values) ? values : within(name, () => tl.array(values)),
      ] as const,
  );
  const count = countRows(columns);
  const rng = new tl.RandomStream(seed);
  const permute = tl.compile([], shuffle ? rng.permutation(count) : tl.arange(count));
  function* skip(skipped: number): Generator<BatchOf<Data>> {
    let pass = -1;
    let order = [] as number[];
    const rowAt = (position: number): number => {
      if (pass !== Math.floor(position / count)) {
        pass = Math.floor(position / count);
        rng.seed(seedFor(`pass ${pass}`, seed));
        order = permute().toArray<number[]>();
      }
      return order[position % count];
    };
    for (let batch = skipped; batch < maxIter; batch++) {
      const rows = Array.from({ length: batchSize }, (_, i) => rowAt(batch * batchSize + i));
      yield Object.fromEntries(columns.map(([name, column]) => [name, rowsOf(column, rows)])) as BatchOf<Data>;
    }
  }
  return { skip, [Symbol.iterator]: () => skip(0) };
}
