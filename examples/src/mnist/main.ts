import "@tensorloom/defaults";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { backendNamed, runCommand, wholeNumber } from "../command.ts";
import { runJob } from "./job.ts";
import { loadDigits } from "./load.ts";
import { Progress } from "./progress.ts";

const USAGE = `Trains a convolutional network on MNIST, then saves and reloads it.

usage: npm start -- [options]
  --data DIR      a folder with train-images-idx3-ubyte and train-labels-idx1-ubyte, gzipped or not
  --backend NAME  wasm (default), js, onnx or gpu
  --steps N       batches of 25 to train on (default 2000)
  --seed N        for the first weights and the order of the images (default 1)
  --out FILE      where the trained function goes (default out/mnist.tlir)`;

/** npm runs scripts in the package's folder, but a path means what it did where it was typed. */
const typedPath = (path: string): string => resolve(process.env.INIT_CWD ?? ".", path);

await runCommand(async () => {
  const { values } = parseArgs({
    options: {
      data: { type: "string" },
      backend: { type: "string", default: "wasm" },
      steps: { type: "string", default: "2000" },
      seed: { type: "string", default: "1" },
      out: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(USAGE);
  const steps = wholeNumber("--steps", values.steps, 1);
  const seed = wholeNumber("--seed", values.seed, 0);
  const out = values.out === undefined ? "out/mnist.tlir" : typedPath(values.out);
  const backend = await backendNamed(values.backend);
  const digits = loadDigits(values.data === undefined ? undefined : typedPath(values.data));
  await runJob(digits, { backend, steps, seed, out }, new Progress(process.stdout, steps));
});
