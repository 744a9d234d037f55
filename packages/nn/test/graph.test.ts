import * as tl from "@tensorloom/frontend";
import * as nn from "@tensorloom/nn";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { batch, expectClose, expected, smallNetwork } from "./support.ts";

/** One node, with an input for each of its ports. */
function alone(node, shapes, settings = {}) {
  const inputs = shapes.map((shape, i) => new nn.Input({ name: `x${i}`, shape }));
  const connections = [...inputs.map((input, i) => [input, node.inputs[i]]), [node.output, "y"]];
  return new nn.Graph({
    name: "g",
    inputs,
    nodes: [node],
    outputs: [new nn.Output({ name: "y" })],
    connections,
    ...settings,
  });
}

describe.each(BACKENDS)("on $name", (backend) => {
  test.each(["valid", "same", "full"])("Conv3D is SciPy's convolve2d in mode %s", (borderMode) => {
    const conv = new nn.Conv3D({
      name: "conv",
      inputShape: [null, 2, 6, 7],
      weightShape: [3, 2, 2, 3],
      downsampleShape: [2, 3],
      borderMode,
    });
    conv.weights.setValue(expected.params["conv.weights"]);
    conv.bias.setValue(expected.params["conv.bias"]);
    const { y } = alone(conv, [conv.input.shape], { backend }).call({ x0: expected.x });
    expect(conv.output.shape).toEqual([null, ...tl.array(expected.convolved[borderMode]).shape.slice(1)]);
    expectClose(y, expected.convolved[borderMode]);
  });

  test.each([
    ["sgd", nn.sgd()],
    ["momentum", nn.momentum()],
    ["nesterov", nn.momentum({ nesterov: true })],
    ["adam", nn.adam()],
  ])("three steps of %s are NumPy's, and calls at rate 0 leave no trace", (rule, optimizer) => {
    const graph = smallNetwork({ optimizer, backend });
    const results = [0.05, 0, 0.05, 0, 0.05].map((rate) => graph.call({ ...batch, learning_rate: rate }));
    expectClose(results[0].loss, expected.loss);
    expectClose(results[0].output, expected.likelihoods);
    for (const [name, value] of Object.entries(graph.paramValues))
      expectClose(value, expected.trained[rule][name], 1e-7);
  });

  test("a float32 graph stays float32", () => {
    const graph = smallNetwork({ dtype: "float32", optimizer: nn.adam(), backend });
    const results = [1, 2, 3].map(() => graph.call({ ...batch, learning_rate: 0.05 }));
    expect(new Set([results[0].loss.dtype, ...[...graph.state.values()].map(({ type }) => type.dtype)])).toEqual(
      new Set(["float32"]),
    );
    expectClose(graph.paramValues["conv.weights"], expected.trained.adam["conv.weights"], 1e-4);
  });

  test.each([
    ["NegativeLogLikelihoodLoss", { type: "Softmax" }, [1], 2000, [-1, 1]],
    ["CrossEntropyLoss", { type: "Activation", actType: "sigmoid" }, [[0, 1]], 1000, [-0.5, 0.5]],
  ])("%s and its gradient are finite when the prediction is certain and wrong", (loss, last, labels, value, step) => {
    const graph = nn.sequential({ inputShape: [null, 1], layers: [{ type: "Affine", size: 2 }, last], loss, backend });
    graph.paramValues = { "affine_0.weights": [[1000, -1000]] };
    expect(graph.call({ data: [[1]], labels, learning_rate: 1 }).loss.item()).toBe(value);
    expect(graph.paramValues["affine_0.bias"].toArray()).toEqual(step);
  });

  test("dropout acts only in training, keeps the mean, and draws anew", () => {
    const layers = [
      { type: "Affine", size: 2000 },
      { type: "Dropout", rate: 0.25 },
    ];
    const graph = nn.sequential({
      inputShape: [null, 1],
      layers,
      loss: "MeanSquaredErrorLoss",
      initializer: nn.constant(3),
      backend,
    });
    const train = () => graph.call({ data: [[1]], labels: [Array(2000).fill(0)], learning_rate: 0 }).output.data;
    const kept = train();
    expect(new Set(kept)).toEqual(new Set([0, 4]));
    expect(Math.abs(kept.filter((x) => x === 0).length - 500)).toBeLessThan(80);
    expect(train()).not.toEqual(kept);
    expect(new Set(graph.evaluate({ data: [[1]] }, { outputs: ["output"] }).output.data)).toEqual(new Set([3]));
  });

  test("a bad label is an error that changes nothing", () => {
    const graph = smallNetwork({ backend });
    const call = (labels) => () => graph.call({ ...batch, labels, learning_rate: 1 });
    expect(call([0, 4])).toThrow(/index 4 is out of range/);
    expect(call([0, -1])).toThrow(/label of criterion is negative/);
    expect(call([0])).toThrow(/1 targets for 2 predictions/);
    expect(graph.paramValues["affine.bias"].toArray()).toEqual(expected.params["affine.bias"]);
  });
});

test("branches join, each parameter has its own rate or is frozen, and a parameter can feed a penalty", () => {
  const [x, target] = [
    ["x", 1],
    ["target", 3],
  ].map(([name, size]) => new nn.Input({ name, shape: [null, size] }));
  const [fast, slow] = ["fast", "slow"].map((name) => new nn.Input({ name, shape: null }));
  const [a, b] = ["a", "b"].map((name) => new nn.Affine({ name, inputShape: x.shape, outputShape: [null, 1] }));
  const [sum, total] = ["sum", "total"].map((name) => new nn.Add({ name }));
  const join = new nn.Concatenate({ name: "join", numInputs: 3 });
  const error = new nn.MeanSquaredErrorLoss({ name: "error" });
  const decay = new nn.L2Penalty({ name: "decay", weight: 0.5 });
  const [loss, joined] = ["loss", "joined"].map((name) => new nn.Output({ name }));
  a.weights.setValue([[2]]);
  b.weights.setValue([[3]]);
  const graph = new nn.Graph({
    name: "diamond",
    inputs: [x, target, fast, slow],
    nodes: [total, decay, error, join, sum, b, a],
    outputs: [loss, joined],
    connections: {
      x: ["a.input", "b.input"],
      "a.output": ["sum.input_0", "join.input_0"],
      "b.output": ["sum.input_1", "join.input_1"],
      "sum.output": ["join.input_2"],
      "join.output": ["error.prediction", "joined"],
      target: ["error.target"],
      "a.weights": ["decay.input"],
      "error.output": ["total.input_0"],
      "decay.output": ["total.input_1"],
      "total.output": ["loss"],
    },
    loss,
    updates: [
      [fast, a.weights],
      [slow, b.weights],
    ],
  });
  const results = graph.call({ x: [[1]], target: [[2, 0, 2]], fast: 0.25, slow: 0.125 });
  // The errors are (0, 3, 3). So the loss is 18 / 3 + 2, and its slopes are 2 + 2 in a and 4 in b.
  expect([results.loss.item(), results.joined.toArray()]).toEqual([8, [[2, 3, 5]]]);
  expectClose(tl.array(Object.values(graph.paramValues).map((value) => value.item())), [2.5, 0, 1, 0]);
});

test("cross-entropy of plain probabilities counts 0 log 0 as 0", () => {
  const graph = alone(new nn.CrossEntropyLoss({ name: "bce" }), [[null], [null]]);
  expectClose(graph.call({ x0: [1, 0, 0.5, 0.25], x1: [1, 0, 1, 0] }).y, (Math.log(2) + Math.log(4 / 3)) / 4);
});

test("graphs that share a node share its parameters", () => {
  const affine = new nn.Affine({ name: "affine", inputShape: [null, 1], outputShape: [null, 1, 2] });
  const one = alone(affine, [[null, 1]]);
  const other = alone(affine, [[null, 1]]);
  one.paramValues = { "affine.bias": [5, 6] };
  expect(other.call({ x0: [[1]] }).y.toArray()).toEqual([[[5, 6]]]);
});

describe("a faulty graph is named", () => {
  const x = new nn.Input({ name: "x", shape: [null, 2] });
  const rate = new nn.Input({ name: "rate", shape: null });
  const [y, loss] = ["y", "loss"].map((name) => new nn.Output({ name }));
  const [a, b] = ["a", "b"].map((name) => new nn.Affine({ name, inputShape: [null, 2], outputShape: [null, 2] }));
  const penalty = new nn.L2Penalty({ name: "p", weight: 1 });
  const [first, ...rest] = [
    [x, a.input],
    [a.output, b.input],
    [b.output, y],
    [a.output, penalty.input],
    [penalty.output, loss],
  ];
  const sound = {
    name: "g",
    inputs: [x, rate],
    nodes: [a, b, penalty],
    outputs: [y, loss],
    connections: [first, ...rest],
    loss,
  };

  test.each([
    [{ connections: [first, ...rest, [x, b.input]] }, "b.input is connected twice: from a.output and from x"],
    [{ connections: rest }, "nothing is connected to a.input"],
    [{ outputs: [y, loss, new nn.Output({ name: "z" })] }, "nothing is connected to z"],
    [{ connections: [[b.output, a.input], ...rest] }, "cycle: a -> b -> a"],
    [{ connections: [[a.output, a.input], ...rest] }, "cycle: a -> a"],
    [{ nodes: [a, b, penalty, new nn.Softmax({ name: "a" })] }, 'the name "a" is used twice'],
    [{ nodes: [a, penalty] }, "b.input is no Output or node input of this graph"],
    [{ connections: [[a.input, x], ...rest] }, "a.input is no Input or node output"],
    [{ connections: [[x, a], ...rest] }, "a connection joins ports"],
    [
      { inputs: [new nn.Input({ name: "x", shape: [null, 3] })] },
      "a.input has shape [?, 2], but x gives float64[?, 3]",
    ],
    [
      { inputs: [new nn.Input({ name: "x", shape: [null, 2], dtype: "uint8" })] },
      'Affine "a": the input must be float',
    ],
    [{ loss: y }, "the loss y must be a float scalar"],
    [{ updates: [[x, a.bias]] }, "x is no scalar float Input"],
    [{ updates: [[rate, a.output]] }, "a.output is no parameter"],
    [{ updates: [[rate, b.bias]] }, "cannot update b.bias by rate: the loss does not depend on it"],
    [{ updates: [[rate, a.bias]], loss: undefined }, "needs a loss"],
    [{ conections: [] }, 'no setting "conections"'],
  ])("%#", (change, message) => {
    expect(() => new nn.Graph({ ...sound, ...change })).toThrow(message);
  });

  test("and so is a faulty call", () => {
    expect(() => new nn.Graph(sound).call({ X: [[1, 2]] })).toThrow('g has no input "X"');
    expect(() => new nn.Graph(sound).call({})).toThrow(/"x".*no value/);
    expect(() => new nn.Input({ name: "x", shape: [2, null] })).toThrow("only the first may be null");
  });
});

describe("setting parameters", () => {
  test("reports and skips an unknown name", () => {
    const graph = smallNetwork();
    const warnings = [];
    const skipped = graph.setParamValues(
      { "conv.extra": [1], "conv.bias": [1, 2, 3] },
      { warn: (line) => warnings.push(line) },
    );
    expect([skipped, warnings]).toEqual([["conv.extra"], [expect.stringContaining('"conv.extra"')]]);
    expect(graph.paramValues["conv.bias"].toArray()).toEqual([1, 2, 3]);
  });

  test("changes nothing if one has a wrong shape", () => {
    const graph = smallNetwork();
    expect(() => graph.setParamValues({ "conv.bias": [1, 2, 3], "affine.bias": [1] })).toThrow(
      /affine.bias: expected float64\[4\]/,
    );
    expect(graph.paramValues["conv.bias"].toArray()).toEqual(expected.params["conv.bias"]);
  });
});

test.each([
  ["normal", nn.normal({ mean: 2, std: 0.5 }), 2, 0.25],
  ["uniform", nn.uniform({ low: 1, high: 4 }), 2.5, 0.75],
  ["glorot", nn.glorot(), 0, 2 / (250 + 1000)],
  ["he", nn.he(), 0, 2 / 250],
])(
  "the %s initializer has its mean and variance, and follows the seed and the name",
  (_, initializer, mean, variance) => {
    const draw = (name, seed) => {
      const { weights } = new nn.Conv3D({ name, inputShape: [1, 10, 5, 5], weightShape: [40, 10, 5, 5] });
      nn.initialize(weights, initializer, { seed });
      return weights.getValue().data;
    };
    const values = draw("a", 1);
    const scores = values.map((x) => (x - mean) / Math.sqrt(variance));
    expect(Math.abs(scores.reduce((sum, z) => sum + z) / 1e4)).toBeLessThan(0.04);
    expect(Math.abs(scores.reduce((sum, z) => sum + z * z, 0) / 1e4 - 1)).toBeLessThan(0.06);
    expect([draw("a", 1), draw("a", 2), draw("b", 1)].map(([x]) => x === values[0])).toEqual([true, false, false]);
  },
);
