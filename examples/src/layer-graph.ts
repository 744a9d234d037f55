// A ConvNet for MNIST as a layer graph, from its parts to files on disk and back.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import * as tl from "@tensorloom/frontend";
import * as nn from "@tensorloom/nn";
import { backendNamed, runCommand } from "./command.ts";
import { batchesInOrder, batchOf, type Dataset } from "./mnist/dataset.ts";
import { loadDigits } from "./mnist/load.ts";

function drawDigits({ pixels, labels }: Dataset, positions: readonly number[]): string {
  const shade = (position: number, row: number, column: number): string =>
    " .+#"[pixels[(position * 28 + row) * 28 + column] >> 6];
  const line = (row: number): string =>
    positions.map((at) => Array.from({ length: 28 }, (_, column) => shade(at, row, column)).join("")).join("");
  const captions = positions.map((at) => `${labels[at]}`.padStart(14).padEnd(28)).join("");
  return [...Array.from({ length: 14 }, (_, row) => line(2 * row)), captions].join("\n");
}

function buildTrainer(backend: tl.Backend): nn.Graph<boolean> {
  const data = new nn.Input({ name: "data", shape: [null, 1, 28, 28], dtype: "float32" });
  const classLabels = new nn.Input({ name: "labels", shape: [null], dtype: "int32" });
  const learningRate = new nn.Input({ name: "learning_rate", shape: null, dtype: "float32" });

  const conv = new nn.Conv3D({
    name: "conv",
    inputShape: data.shape,
    weightShape: [15, 1, 9, 9],
    poolShape: [2, 2],
    actType: "relu",
  });
  const affine = new nn.Affine({
    name: "affine",
    inputShape: conv.output.shape,
    outputShape: [null, 512],
    actType: "relu",
  });
  const classifier = new nn.Affine({
    name: "classifier",
    inputShape: affine.output.shape,
    outputShape: [null, 10],
    actType: "linear",
  });
  const softmax = new nn.Softmax({ name: "softmax" });
  const nll = new nn.NegativeLogLikelihoodLoss({ name: "nll" });

  const likelihoods = new nn.Output({ name: "likelihoods" });
  const loss = new nn.Output({ name: "loss" });

  const trainerEdges = new nn.ConnectionManager([
    [data, conv.input],
    [conv.output, affine.input],
    [affine.output, classifier.input],
    [classifier.output, softmax.input],
    [softmax.output, nll.likelihoods],
    [classLabels, nll.index],
    [softmax.output, likelihoods],
    [nll.output, loss],
  ]);
  const layers = [conv, affine, classifier];
  const updateEdges = new nn.ConnectionManager(
    layers.flatMap(({ weights, bias }): nn.Edge[] => [
      [learningRate, weights],
      [learningRate, bias],
    ]),
  );
  console.log(trainerEdges.connections);

  const trainer = new nn.Graph({
    name: "mnist_trainer",
    inputs: [data, classLabels, learningRate],
    nodes: [conv, affine, classifier, softmax, nll],
    connections: trainerEdges.connections,
    outputs: [loss, likelihoods],
    loss,
    updates: updateEdges.connections,
    backend,
  });
  for (const { weights } of layers) nn.randomInit(weights, { mean: 0, std: 0.1 });
  return trainer;
}

/** In batches, to bound the memory. `evaluate` gives what a call at a learning rate of 0 would, with no gradients. */
async function validate(title: string, graph: nn.Graph<boolean>, validation: Dataset): Promise<void> {
  let wrong = 0;
  let total = 0;
  for (const { images, labels } of batchesInOrder(validation, 100)) {
    const { loss, likelihoods } = await graph.evaluate({ data: images, labels });
    const guesses = likelihoods.toArray<number[][]>().map((row) => row.indexOf(Math.max(...row)));
    wrong += guesses.filter((guess, i) => guess !== labels.data[i]).length;
    total += loss.item() * labels.size;
  }
  const count = validation.labels.length;
  console.log(`${title}: classification error ${(wrong / count).toFixed(4)}, loss ${(total / count).toFixed(4)}`);
}

await runCommand(async () => {
  const { values } = parseArgs({
    options: { backend: { type: "string", default: "wasm" }, out: { type: "string", default: "out" } },
  });
  const backend = await backendNamed(values.backend);

  console.log("1. The data");
  const { train, validation } = loadDigits();
  console.log(drawDigits(train, [0, 1, 2]));

  console.log("\n2. The graph");
  const trainer = buildTrainer(backend);
  const few = batchOf(train, [0, 1, 2]);
  const first = await trainer.call({ data: few.images, labels: few.labels, learning_rate: 0.02 });
  console.log(`loss on three images: ${first.loss.item().toFixed(4)}; likelihoods: ${first.likelihoods}`);

  console.log("\n3. Training");
  const { images, labels } = batchOf(train, [...train.labels.keys()]);
  const driver = new nn.Driver({ graph: trainer });
  await driver.fit({
    source: nn.minibatch({ data: images, labels }, { batchSize: 25 }),
    hyperparams: { learning_rate: 0.02 },
    maxIter: 500,
    printFreq: 25,
  });
  await validate("trained", trainer, validation);

  console.log("\n4. Saving and loading");
  const definition = join(values.out, "mnist_trainer.json");
  const params = join(values.out, "mnist_params.npz");
  const plot = join(values.out, "mnist_loss.svg");
  await nn.save(trainer, definition, params);
  writeFileSync(plot, driver.plot());
  console.log(`wrote ${definition}, ${params} and ${plot}`);
  console.log(JSON.stringify(JSON.parse(readFileSync(definition, "utf8"))));
  const paramValues = tl.readNpz(readFileSync(params));
  for (const [name, value] of Object.entries(paramValues)) console.log(`${name} ${value}`);

  const newTrainer = await nn.load(definition, undefined, { backend });
  await validate("definition alone", newTrainer, validation);
  newTrainer.paramValues = paramValues;
  newTrainer.paramValues = { "conv.another_param": tl.ones([3, 4]).eval() };
  await validate("parameters restored", newTrainer, validation);
});
