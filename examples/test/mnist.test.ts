import { existsSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { FormatError } from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { uniformSource } from "../../packages/conformance/src/values.ts";
import { batchOf, shuffledBatches } from "../src/mnist/dataset.ts";
import { parseIdx } from "../src/mnist/idx.ts";
import { loadDigits } from "../src/mnist/load.ts";
import { Progress } from "../src/mnist/progress.ts";
import { dataFolder, IMAGES, idx, LABELS } from "./idx-files.ts";
import { runExample } from "./support.ts";

describe("the data", () => {
  test("MNIST is split 50,000 to 10,000, with its known first labels", () => {
    const { train, validation, classes } = loadDigits();
    expect([train.labels.length, validation.labels.length, classes]).toEqual([50_000, 10_000, 10]);
    expect([...train.labels.subarray(0, 5)]).toEqual([5, 0, 4, 1, 9]);
    expect([...validation.labels.subarray(0, 5)]).toEqual([3, 8, 6, 9, 6]);
    const { images } = batchOf(train, [0]);
    expect([images.shape, Math.min(...images.data), Math.max(...images.data)]).toEqual([[1, 1, 28, 28], 0, 1]);
  });

  test.each([`${LABELS}.gz`, LABELS, "train-labels.idx1-ubyte"])("gzipped labels are found as %s", (name) => {
    const { validation } = loadDigits(dataFolder({ [LABELS]: undefined, [name]: gzipSync(idx([60])) }));
    expect([...validation.labels]).toEqual([50, 51, 52, 53, 54, 55, 56, 57, 58, 59]);
  });

  test.each([
    [LABELS, undefined, "no such file"],
    [IMAGES, Buffer.alloc(0), "the file is empty"],
    [IMAGES, Buffer.from("<html>404</html>"), "not an IDX file"],
    [IMAGES, idx([60, 10, 12]).subarray(0, 9), "ends inside its header"],
    [IMAGES, idx([60, 10, 12]).subarray(0, 99), "7200 bytes of data, but there are 83"],
    [IMAGES, idx([60, 10, 12], undefined, 13), "float32, not unsigned bytes"],
    [IMAGES, idx([60]), "should have rank 3"],
    [IMAGES, gzipSync(idx([60, 10, 12])).subarray(0, 50), "damaged gzip data"],
    [LABELS, idx([59]), "59 labels for 60 images"],
  ])("a bad %s is named (%#)", (name, bytes, reason) => {
    expect(() => loadDigits(dataFolder({ [name]: bytes }))).toThrow(new RegExp(`${name}: .*${reason}`));
  });

  test("a damaged IDX file gives a FormatError or an array that fits its shape", () => {
    const random = uniformSource(1);
    const below = (count) => Math.floor(random() * count);
    const outcomes = { read: 0, refused: 0 };
    for (let trial = 0; trial < 5000; trial++) {
      const bytes = idx([3, 2, 4]).subarray(0, random() < 0.2 ? below(40) : 40);
      for (let edits = below(3); edits >= 0; edits--) bytes[below(24)] = [0, 1, 255, below(256)][below(4)];
      try {
        const array = parseIdx(bytes);
        expect(array.data.length).toBe(array.size);
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        outcomes.refused++;
      }
    }
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(500);
  });

  test("each pass of batches has every image once", () => {
    const data = { pixels: new Uint8Array(5), labels: Uint8Array.of(0, 1, 2, 3, 4), height: 1, width: 1 };
    const batches = shuffledBatches(data, 2, () => [3, 0, 4, 1, 2]);
    const seen = Array.from({ length: 5 }, () => batches.next().value.labels.toArray()).flat();
    expect(seen.sort()).toEqual([0, 0, 1, 1, 2, 2, 3, 3, 4, 4]);
  });
});

test("on a terminal the bar is redrawn in place, within the width", () => {
  const written = [];
  const progress = new Progress({ isTTY: true, columns: 44, write: (text) => written.push(text) }, 10);
  progress.update(5, 1);
  progress.print("note");
  expect(written).toEqual([`\r\x1b[K[${"#".repeat(15)}${"-".repeat(15)}] step 5/10 `, "\r\x1b[Knote\n"]);
});

describe("the command", () => {
  test("learns, reports at step 500 and at the end, saves and reloads", () => {
    const folder = dataFolder();
    const { status, stdout } = runExample("mnist/main", ["--data", ".", "--steps", "520", "--out", "saved/f.tlir"], {
      env: { INIT_CWD: folder },
    });
    expect(stdout).toContain("training on 50 images and validating on 10, with the wasm");
    expect(stdout).toMatch(/^step 1\/520 /m);
    expect(stdout.match(/^validation error.*/gm)).toEqual([
      "validation error: 0.00% at step 500",
      "validation error: 0.00% at step 520",
    ]);
    expect(stdout).toContain("the predictions agree on all 10 images");
    expect(stdout).not.toContain("\r");
    expect([status, existsSync(join(folder, "saved/f.tlir"))]).toEqual([0, true]);
  });

  test("gives the same loss on other backends", () => {
    const folder = dataFolder();
    const [js, onnx] = ["js", "onnx"].map((backend) => {
      const { stdout } = runExample("mnist/main", [
        "--data",
        folder,
        "--steps",
        "3",
        "--backend",
        backend,
        "--out",
        join(folder, "f"),
      ]);
      expect(stdout).toMatch(new RegExp(`with the ${backend} backend.*predictions agree`, "s"));
      return Number(/loss (\S+)/.exec(stdout)[1]);
    });
    expect(onnx).toBeCloseTo(js, 3);
  });

  test.each([
    [["--backend", "tpu"], /--backend must be one of wasm, js, onnx, gpu/],
    [["--steps", "1e3"], /--steps must be a whole number/],
    [["--epochs", "3"], /Unknown option '--epochs'/],
    [[], /train-labels-idx1-ubyte: no such file/],
  ])("refuses %j in one line", (args, message) => {
    const { status, stderr } = runExample("mnist/main", ["--data", dataFolder({ [LABELS]: undefined }), ...args]);
    expect([status, stderr.trimEnd().split("\n")]).toEqual([1, [expect.stringMatching(message)]]);
  });
});
