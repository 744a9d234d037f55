import { join } from "node:path";
import { gpu } from "@tensorloom/backend-gpu";
import { expect, test } from "vitest";
import { lacksAdapter } from "../../test/browser/places.ts";
import { runJob } from "../src/mnist/job.ts";
import { loadDigits } from "../src/mnist/load.ts";
import { dataFolder } from "./idx-files.ts";

test.skipIf(await lacksAdapter("the MNIST job"))("the job saves and reloads weights that are on the GPU", async () => {
  const folder = dataFolder();
  const lines = [];
  const progress: any = { print: (line) => lines.push(line), update() {} };
  await runJob(loadDigits(folder), { backend: gpu(), steps: 2, seed: 1, out: join(folder, "digits.tlir") }, progress);
  expect(lines.at(-1)).toBe("reloaded it: the predictions agree on all 10 images");
});
