import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../../test/support/scratch.ts";

export const IMAGES = "train-images-idx3-ubyte";
export const LABELS = "train-labels-idx1-ubyte";

export function idx(shape, cell = (i) => i, type = 8) {
  const header = Buffer.from([0, 0, type, shape.length, ...shape.flatMap((size) => [0, 0, size >> 8, size & 255])]);
  return Buffer.concat([header, Uint8Array.from({ length: shape.reduce((a, b) => a * b) }, (_, i) => cell(i))]);
}

/** 60 images of 10 x 12 in two classes: blank, and striped. */
export function dataFolder(files = {}) {
  const folder = scratch();
  const images = idx([60, 10, 12], (i) => (Math.floor(i / 120) % 2) * (i % 2) * 255);
  for (const [name, bytes] of Object.entries({ [IMAGES]: images, [LABELS]: idx([60], (i) => i % 2), ...files })) {
    if (bytes) writeFileSync(join(folder, name), bytes);
  }
  return folder;
}
