import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import * as tl from "@tensorloom/frontend";
import { batchesInOrder, type Dataset, shuffledBatches } from "./dataset.ts";
import type { Digits } from "./load.ts";
import { BATCH_SIZE, buildNetwork } from "./network.ts";
import type { Progress } from "./progress.ts";

const EARLY_REPORT_STEP = 500;
/** Bounds the memory that validation takes. */
const VALIDATION_BATCH = 100;

export interface JobOptions {
  readonly backend: tl.Backend;
  readonly steps: number;
  readonly seed: number;
  /** The file that the trained function is saved to. */
  readonly out: string;
}

async function classify(predict: (images: tl.NDArray) => unknown, data: Dataset): Promise<number[]> {
  const classes: number[] = [];
  for (const { images } of batchesInOrder(data, VALIDATION_BATCH)) {
    classes.push(...((await predict(images)) as tl.NDArray).toArray<number[]>());
  }
  return classes;
}

const countEqual = (a: readonly number[], b: ArrayLike<number>): number => a.filter((x, i) => x === b[i]).length;

/** Trains, validates, saves and reloads. Every call is awaited, so the backend may be asynchronous. */
export async function runJob(
  digits: Digits,
  { backend, steps, seed, out }: JobOptions,
  progress: Progress,
): Promise<void> {
  const { train: data, validation, classes } = digits;
  const count = validation.labels.length;
  mkdirSync(dirname(out), { recursive: true });
  progress.print(
    `training on ${data.labels.length} images and validating on ${count}, with the ${backend.name} backend`,
  );
  const { images, labels, probabilities, loss, updates } = buildNetwork({ ...data, classes, seed });
  const train = tl.compile([images, labels], loss, { updates, backend, name: "train" });
  const predict = tl.compile([images], probabilities.argmax({ axis: 1 }), { backend, name: "predict" });
  const shuffle = tl.compile([], new tl.RandomStream(seed + 1).permutation(data.labels.length));
  const batches = shuffledBatches(data, BATCH_SIZE, () => shuffle().toArray<number[]>());

  let predictions: number[] = [];
  for (let step = 1; step <= steps; step++) {
    const batch = batches.next().value;
    progress.update(step, (await train(batch.images, batch.labels)).item());
    if (step !== EARLY_REPORT_STEP && step !== steps) continue;
    predictions = await classify(predict, validation);
    const error = 1 - countEqual(predictions, validation.labels) / count;
    progress.print(`validation error: ${(100 * error).toFixed(2)}% at step ${step}`);
  }

  writeFileSync(out, await tl.saveAsync(predict));
  progress.print(`saved the trained function to ${out}`);
  const agreed = countEqual(await classify(tl.load(readFileSync(out), { backend }), validation), predictions);
  if (agreed < count) throw new tl.ValueError(`the reloaded function differs on ${count - agreed} of ${count} images`);
  progress.print(`reloaded it: the predictions agree on all ${count} images`);
}
