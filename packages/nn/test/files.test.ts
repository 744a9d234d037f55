import { readFileSync, writeFileSync } from "node:fs";
import * as tl from "@tensorloom/frontend";
import * as nn from "@tensorloom/nn";
import { describe, expect, test } from "vitest";
import { scratch } from "../../../test/support/scratch.ts";
import { uniformSource } from "../../conformance/src/values.ts";
import { batch, expectClose, expected, fixture, smallNetwork } from "./support.ts";

/** A definition with the fields that Optimus writes: no version and no optimizer. */
const unversioned = {
  type: "Graph",
  name: "früh",
  loss: { type: "Output", name: "loss" },
  inputs: [
    { type: "Input", name: "data", dtype: "float64", shape: [null, 2, 6, 7] },
    { type: "Input", name: "labels", dtype: "int32", shape: [null] },
    { type: "Input", name: "learning_rate", dtype: "float64", shape: null },
  ],
  outputs: [{ type: "Output", name: "loss" }],
  nodes: [
    {
      type: "Conv3D",
      name: "conv",
      input_shape: [null, 2, 6, 7],
      weight_shape: [3, 2, 2, 3],
      pool_shape: [2, 2],
      downsample_shape: [1, 1],
      border_mode: "valid",
      act_type: "tanh",
    },
    { type: "Affine", name: "affine", input_shape: [null, 3, 2, 2], output_shape: [null, 4], act_type: "linear" },
    { type: "Softmax", name: "softmax" },
    { type: "NegativeLogLikelihoodLoss", name: "nll" },
  ],
  connections: {
    data: ["conv.input"],
    "conv.output": ["affine.input"],
    "affine.output": ["softmax.input"],
    "softmax.output": ["nll.likelihoods"],
    labels: ["nll.index"],
    "nll.output": ["loss"],
  },
  updates: { learning_rate: Object.keys(expected.params) },
};
const text = JSON.stringify(unversioned, null, 2);

test.each([
  ["UTF-8", text],
  ["a byte-order mark and CRLF", `\uFEFF${text.replaceAll("\n", " \r\n")}`],
  ["UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
])("a definition with no version loads from %s, with NumPy's archive", async (_, content) => {
  const path = scratch("graph.json");
  writeFileSync(path, content);
  const graph = await nn.load(path, fixture("numpy-params.npz"));
  expect(graph.name).toBe("früh");
  expectClose(graph.call({ ...batch, learning_rate: 0 }).loss, expected.loss);
  expectClose((await nn.load(path)).evaluate(batch).loss, Math.log(4));
});

test("a saved graph comes back with its structure, optimizer, dtype and parameters", async () => {
  const graph = smallNetwork({ dtype: "float32", optimizer: nn.adam({ beta1: 0.5 }) });
  const paths = [scratch("new folder/graph.json"), scratch("params.npz")];
  await nn.save(graph, ...paths);
  const loaded = await nn.load(...paths);
  expect(JSON.parse(readFileSync(paths[0], "utf8"))).toMatchObject({
    format_version: 1,
    optimizer: { type: "Adam", beta1: 0.5 },
  });
  expect(Object.keys(tl.readNpz(readFileSync(paths[1])))).toEqual(Object.keys(expected.params));
  expect(nn.toDefinition(loaded)).toBe(nn.toDefinition(graph));
  for (const one of [graph, loaded, graph, loaded]) one.call({ ...batch, learning_rate: 0.1 });
  expect(loaded.paramValues).toEqual(graph.paramValues);
});

test("arrays that are extra or absent are reported, and files that are absent or damaged are named", async () => {
  const definition = scratch("graph.json");
  const params = scratch("params.npz");
  const warnings = [];
  await expect(nn.load(definition)).rejects.toThrow(`there is no file ${definition}`);
  writeFileSync(definition, text);
  const { "conv.bias": bias, ...others } = smallNetwork().paramValues;
  writeFileSync(params, tl.writeNpz({ ...others, "conv.biases": bias }));
  await nn.load(definition, params, { warn: (line) => warnings.push(line) });
  expect(warnings).toEqual([expect.stringContaining('"conv.biases"'), expect.stringContaining("no conv.bias,")]);
  await expect(nn.load(definition, definition)).rejects.toThrow(`${definition}: `);
});

test("a node of the user's own is saved and loaded", () => {
  class Scale extends nn.Node {
    type = "Scale";
    input = this.addInput("input");
    output = this.addOutput("output");
    build = ([x]) => [x.mul(this.settings.byFactor)];
  }
  const x = new nn.Input({ name: "__proto__", shape: null });
  const node = new Scale({ name: "s", byFactor: 3 });
  const y = new nn.Output({ name: "y" });
  const saved = nn.toDefinition(
    new nn.Graph({
      name: "g",
      inputs: [x],
      nodes: [node],
      outputs: [y],
      connections: [
        [x, node.input],
        [node.output, y],
      ],
    }),
  );
  expect(() => nn.fromDefinition(saved)).toThrow('got type "Scale"');
  expect(
    nn
      .fromDefinition(saved, { nodeTypes: { Scale } })
      .call({ ["__proto__"]: 2 })
      .y.item(),
  ).toBe(6);
});

describe("a bad definition", () => {
  test.each([
    [text.slice(0, 99), "not valid JSON"],
    ["[]", "expected an entry of type Graph"],
    [text.replace("{", '{ "format_version": 2, "later": 1,'), "format version 2 is newer than 1"],
    [text.replace('"tanh"', '"swish"'), 'Conv3D "conv": act_type must be one of'],
    [text.replace('"pool_shape"', '"pol_shape"'), 'Conv3D "conv" has no setting "pol_shape"'],
    [text.replace('"Softmax"', '"constructor"'), 'got type "constructor"'],
    [text.replace(/\b4\b/, "4000000000"), "past 268435456 elements"],
  ])("is refused (%#)", (source, message) => {
    expect(() => nn.fromDefinition(source)).toThrow(message);
  });

  test("loads, or gives one of our errors", () => {
    const random = uniformSource(7);
    const pick = (list) => list[Math.floor(random() * list.length)];
    const seeds = [text, readFileSync(fixture("frozen-1.json"), "utf8")];
    const slotsOf = (value) =>
      value instanceof Object ? Object.keys(value).flatMap((key) => [[value, key], ...slotsOf(value[key])]) : [];
    const odd = () => [
      null,
      true,
      -1,
      0,
      1,
      3,
      0.5,
      1e9,
      1e300,
      "",
      "__proto__",
      "toString",
      "bool",
      [],
      {},
      [[]],
      [null],
      { toString: 1 },
      { type: {} },
    ];
    const outcomes = { loaded: 0, refused: 0 };
    for (let trial = 0; trial < 1500; trial++) {
      const definition = JSON.parse(pick(seeds));
      const slots = slotsOf(definition);
      const [holder, key] = pick(slots);
      const kind = random();
      // A value from a field of the same name is likelier to get past the first checks.
      const [donor, from] = pick(slots.filter(([, other]) => kind < 0.75 || other === key));
      if (kind < 0.15) delete holder[key];
      else holder[key] = kind < 0.6 ? pick(odd()) : structuredClone(donor[from]);
      const bytes = Buffer.from(JSON.stringify(definition));
      if (random() < 0.1) bytes[Math.floor(random() * bytes.length)] = random() * 256;
      try {
        nn.fromDefinition(bytes);
        outcomes.loaded++;
      } catch (error) {
        if (!(error instanceof tl.TensorloomError)) throw new Error(`${bytes}`, { cause: error });
        outcomes.refused++;
      }
    }
    expect(Math.min(outcomes.loaded, outcomes.refused)).toBeGreaterThan(100);
  });
});
