import * as tl from "@tensorloom/frontend";
import { type ArrayData, describeValue, NDArray, param, ShapeError, ValueError } from "@tensorloom/ir";
import { isRecord, readSettings, seedFor, within } from "./settings.ts";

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

function rowsOf(array: NDArray, rows: readonly number[]): NDArray {
  const batch = NDArray.zeros(array.dtype, [rows.length, ...array.shape.slice(1)]);
  const width = batch.data.length / rows.length;
  for (const [i, row] of rows.entries())
    batch.data.set(array.data.subarray(row * width, (row + 1) * width) as never, i * width);
  return batch;
}

function countRows(columns: readonly (readonly [string, NDArray])[]): number {
  const count = columns[0][1].shape[0];
  if (count && columns.every(([, { shape }]) => shape[0] === count)) return count;
  const found = columns.map(([name, array]) => `${name}: ${array}`).join(", ");
  throw new ShapeError(`minibatch needs equally many rows in each array, and at least one; got ${found}`);
}

/**
 * Batches of rows from arrays that are named as a graph's inputs are. Each pass visits every row once, in a new
 * order, and a batch runs on into the next pass. An `NDArray` is not copied.
 */
export function minibatch<Name extends string>(
  data: Readonly<Record<Name, ArrayData>>,
  options: MinibatchOptions,
): Batches<Record<Name, NDArray>> {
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
    ([name, values]) => [name, values instanceof NDArray ? values : within(name, () => tl.array(values))] as const,
  );
  const count = countRows(columns);
  const rng = new tl.RandomStream(seed);
  const permute = tl.compile([], shuffle ? rng.permutation(count) : tl.arange(count));
  function* skip(skipped: number): Generator<Record<Name, NDArray>> {
    let [pass, order] = [-1, [] as number[]];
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
      yield Object.fromEntries(columns.map(([name, array]) => [name, rowsOf(array, rows)])) as Record<Name, NDArray>;
    }
  }
  return { skip, [Symbol.iterator]: () => skip(0) };
}
