import { NDArray } from "@tensorloom/frontend";

/** Images stay as bytes, a quarter the size of floats, until a batch needs them. */
export interface Dataset {
  readonly pixels: Uint8Array;
  readonly labels: Uint8Array;
  readonly height: number;
  readonly width: number;
}

export interface Batch {
  /** float32 `[count, 1, height, width]`, from 0 to 1. */
  readonly images: NDArray;
  /** int32 `[count]`. */
  readonly labels: NDArray;
}

/** The examples from `start` up to `end`. */
export function subset(data: Dataset, start: number, end: number): Dataset {
  const area = data.height * data.width;
  return { ...data, pixels: data.pixels.subarray(start * area, end * area), labels: data.labels.subarray(start, end) };
}

/** The examples at these positions. */
export function batchOf({ pixels, labels, height, width }: Dataset, positions: readonly number[]): Batch {
  const area = height * width;
  const scaled = new Float32Array(positions.length * area);
  for (const [row, position] of positions.entries()) {
    for (let i = 0; i < area; i++) scaled[row * area + i] = pixels[position * area + i] / 255;
  }
  return {
    images: new NDArray("float32", [positions.length, 1, height, width], scaled),
    labels: new NDArray(
      "int32",
      [positions.length],
      Int32Array.from(positions, (position) => labels[position]),
    ),
  };
}

/** Every example once, in order. The last batch may be short. */
export function* batchesInOrder(data: Dataset, size: number): Generator<Batch> {
  const positions = [...data.labels.keys()];
  for (let start = 0; start < positions.length; start += size)
    yield batchOf(data, positions.slice(start, start + size));
}

/** Batches without end, each pass over the data in the order that `shuffle` gives. */
export function* shuffledBatches(
  data: Dataset,
  size: number,
  shuffle: () => Iterable<number>,
): Generator<Batch, never> {
  let waiting: number[] = [];
  while (true) {
    while (waiting.length < size) waiting = [...shuffle(), ...waiting];
    yield batchOf(data, waiting.splice(-size));
  }
}
