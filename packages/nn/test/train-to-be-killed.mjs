// Trains with dropout, Adam and a checkpoint at every step, and prints each iteration, then the parameters.
import * as nn from "@tensorloom/nn";

const graph = nn.sequential({
  inputShape: [null, 2],
  layers: [
    { type: "Affine", size: 8, actType: "tanh" },
    { type: "Dropout", rate: 0.3 },
    { type: "Affine", size: 1 },
  ],
  loss: "MeanSquaredErrorLoss",
  optimizer: nn.adam(),
});
const data = Array.from({ length: 11 }, (_, i) => [Math.sin(i), Math.cos(3 * i)]);
const driver = new nn.Driver({ graph, checkpoint: process.argv[2] });
await driver.fit({
  source: nn.minibatch({ data, labels: data.map(([a, b]) => [a * b]) }, { batchSize: 4 }),
  hyperparams: (iteration) => ({ learning_rate: 0.1 / (1 + iteration) }),
  maxIter: 120,
  printFreq: 1,
  saveFreq: 1,
});
console.log(JSON.stringify([driver.losses, Object.values(graph.paramValues).map((value) => value.toArray())]));
