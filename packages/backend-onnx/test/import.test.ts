import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as tl from "@tensorloom/frontend";
import { FormatError, IndexError, link } from "@tensorloom/ir";
import { afterAll, describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { importOnnx, onnx } from "../src/index.ts";
import { importOnnxFile } from "../src/node.ts";
import { floats, graph, ints, model, node, real, typed, wave } from "./models.ts";

const batchOf = (...shape) => ({ dtype: "float32", shape: ["batch", ...shape] });
const x = floats(1, 2);
const run = (program, ...args) =>
  link(program, BACKENDS[0])
    .call(...args)[0]
    .toArray();

const linear = model(
  13,
  graph({ x: batchOf(2) }, [node("Gemm", "x w b", "h", { transB: 1 }), node("Mul", "h gain", "y")], "y", {
    w: typed("float32", [[1, -1]]),
    b: floats(0),
    gain: typed("float32", 2),
  }),
);

describe.each(BACKENDS)("on $name", (backend) => {
  test("a model is fine-tuned through its shared variables", () => {
    const program = importOnnx(linear);
    const { inputs, outputs } = tl.fromProgram(program);
    const target = tl.matrix("target", { dtype: "float32" });
    const cost = tl.mean(tl.pow(tl.sub(outputs[0], target), 2));
    const updates = program.shared.map((w) => [w, w.sub(tl.grad(cost, w).mul(0.1))] as const);
    const step = tl.compile([...inputs, target], cost, { updates, backend });
    // The data follows 2 (3 a + 0.5 b + 1).
    for (let i = 0; i < 400; i++)
      step(
        [
          [1, 0],
          [0, 1],
          [0, 0],
          [1, 1],
        ],
        [[8], [3], [2], [9]],
      );
    const learned = Object.fromEntries(program.shared.map((w) => [w.name, [...w.getValue().data]]));
    expect(learned).toEqual({ w: [expect.closeTo(3, 4), expect.closeTo(0.5, 4)], b: [expect.closeTo(1, 4)] });
  });

  test("an index out of range is an error that names the node", () => {
    const bytes = model(13, graph({ x, i: ints(0) }, [node("Gather", "x i", "picked")], "picked"));
    const attempt = () => link(importOnnx(bytes), backend).call(x, ints(2));
    expect(attempt).toThrow(IndexError);
    expect(attempt).toThrow(/Gather node "picked": index 2 is out of range/);
  });
});

test("names are kept, and the shared option chooses the weights", () => {
  const namesOf = (options?) => importOnnx(linear, options).shared.map(({ name }) => name);
  expect([namesOf(), namesOf({ shared: false }), namesOf({ shared: (name) => name !== "w" })]).toEqual([
    ["w", "b"],
    [],
    ["b", "gain"],
  ]);
  const { inputs, outputNames } = importOnnx(linear);
  expect([String(inputs[0]), outputNames]).toEqual(["x: float32[?, 2]", ["y"]]);
});

test("sizes that a model computes stay sizes, so that one compiled graph runs it", async () => {
  const nodes = [
    node("Shape", "x", "shape"),
    node("Gather", "shape zero", "batch"),
    node("Unsqueeze", "batch first", "lead"),
    node("Div", "lead one", "whole"),
    node("Slice", "shape one two", "rows"),
    node("Div", "rows two", "half"),
    node("Concat", "whole half rest", "target", { axis: 0 }),
    node("Reshape", "x target", "folded"),
    node("Relu", "folded", "y"),
  ];
  const constants = { zero: typed("int64", 0), first: ints(0), one: ints(1), two: ints(2), rest: ints(-1) };
  const program = importOnnx(model(13, graph({ x: batchOf(4, 3) }, nodes, "y", constants)));
  expect(program.outputs[0].type.shape).toEqual([null, 2, 6]);
  const plain = onnx({ threads: 1 });
  const compiled = [];
  const counting = { ...plain, compile: (part) => plain.compile(compiled[compiled.push(part) - 1]) };
  expect((await link(program, counting).call(wave(5, 4, 3)))[0].shape).toEqual([5, 2, 6]);
  expect(compiled.length).toBe(1);
});

test("GroupNormalization scales by group before opset 21", () => {
  const nodes = [node("GroupNormalization", "x scale bias", "y", { num_groups: 2, epsilon: real(0) })];
  const data = typed("float32", [[1, 3, 10, 0]]);
  const bytes = model(18, graph({ x: data }, nodes, "y", { scale: floats(2, 3), bias: floats(0, 100) }));
  expect(run(importOnnx(bytes), data)).toEqual([[-2, 2, 103, 97]]);
});

describe("a model's own functions", () => {
  const call = (name, ...rest) => ({ ...node(name, rest[0], rest[1], rest[2]), domain: "own" });
  const define = (name, nodes, more = {}) => ({
    name,
    domain: "own",
    input: ["a"],
    output: ["b"],
    node: nodes,
    ...more,
  });
  const using = (functions, ...nodes) => model(18, graph({ x }, nodes, "y"), { functions });

  test("are inlined, with the caller's attributes or their defaults", () => {
    const leaky = { ...node("LeakyRelu", "x", "b"), attribute: [{ name: "alpha", type: 1, refAttrName: "slope" }] };
    const flip = define("Flip", [node("Neg", "a", "x"), leaky], {
      attributeProto: [{ name: "slope", type: 1, f: 10 }],
    });
    const nodes = [call("Flip", "x", "a"), call("Flip", "x", "b", { slope: real(0.5) }), node("Add", "a b", "y")];
    expect(run(importOnnx(using([flip], ...nodes)), x)).toEqual([-10.5, -21]);
  });

  test("are refused if they recurse, explode or have another opset", () => {
    const attempt = (functions) => () => importOnnx(using(functions, call("F0", "x", "y")));
    expect(attempt([define("F0", [call("F0", "a", "b")])])).toThrow(/more than 200 deep/);
    const doubling = Array.from({ length: 60 }, (_, i) =>
      define(`F${i}`, [call(`F${i + 1}`, "a", "c"), call(`F${i + 1}`, "c", "b")]),
    );
    expect(attempt(doubling)).toThrow(/expand to more than 500000 nodes/);
    const older = define("F0", [node("Softmax", "a", "b")], { opsetImport: [{ domain: "", version: 11n }] });
    expect(attempt([older])).toThrow(/the operator own\.F0/);
  });
});

test("everything unsupported is listed in one error", () => {
  const body = graph({}, [node("Teleport", "x", "t")], "t");
  const nodes = [
    node("Multinomial", "x", "a"),
    node("Resize", "a _ x", "b", { antialias: 1, mode: "lanczos" }),
    node("ReduceMean", "b", "c", { axes: [0] }),
    { ...node("Relu", "c", "d"), domain: "com.example" },
    node("Cast", "x", "e", { to: 10 }),
    node("If", "d", "y", { then_branch: body, else_branch: body }),
  ];
  const attempt = () => importOnnx(model(18, graph({ x }, nodes, "y")));
  expect(attempt).toThrow(FormatError);
  expect(attempt).toThrow(`the ONNX model uses what is not supported:
- the operator Multinomial
- the attribute mode = "lanczos" in Resize
- the attribute antialias = 1 in Resize
- the attribute axes in ReduceMean at opset 18
- the operator com.example.Relu
- the element type float16 in Cast
- the operator Teleport`);
});

const single = (opset, ...nodes) => model(opset, graph({ x }, nodes, "y"));
const withWeights = (w) => model(13, graph({ x }, [node("Add", "x w", "y")], "y", { w: { dims: [2n], ...w } }));

test.for<any>([
  ["an empty file", new Uint8Array(), /not an ONNX model/],
  ["text", new TextEncoder().encode("version https://git-lfs.example/spec/v1"), /not an ONNX model/],
  ["a file that is cut short", linear.subarray(0, 90), /damaged/],
  ["an opset from the future", single(99, node("Relu", "x", "y")), /opset 99, but the newest known is 24/],
  ["an old meaning", single(6, node("Add", "x x", "y", { broadcast: 1 })), /attribute broadcast in Add at opset 6/],
  ["a cycle", single(13, node("Relu", "y", "y")), /Relu node "y": "y" is used before it is defined/],
  ["a name defined twice", single(13, node("Relu", "x", "y"), node("Neg", "x", "y")), /"y" is defined twice/],
  ["a missing input", single(13, node("Add", "x", "y")), /Add node "y": it needs 2 inputs/],
  ["an attribute of the wrong type", single(13, node("Elu", "x", "y", { alpha: 2 })), /alpha must be of type FLOAT/],
  ["an axis that is not there", single(13, node("Softmax", "x", "y", { axis: 1 })), /no axis 1 among 1/],
  ["sizes that do not fit", withWeights({ dims: [3n], floatData: [1, 2, 3] }), /Add node "y": sizes 2 and 3/],
  ["too little data", withWeights({ dims: [10n ** 9n], floatData: [1] }), /"w" of shape \[1000000000\] has 1 elements/],
])("%s is a FormatError that says why", ([, bytes, message]) => {
  expect(() => importOnnx(bytes)).toThrow(FormatError);
  expect(() => importOnnx(bytes)).toThrow(message);
});

test("a path in place of the bytes is refused", () => {
  expect(() => importOnnx("model.onnx" as any)).toThrow(/takes the bytes of a model/);
});

describe("external data", () => {
  const outer = mkdtempSync(join(tmpdir(), "tensorloom-"));
  afterAll(() => rmSync(outer, { recursive: true }));
  const folder = join(outer, "model");
  const weights = Float32Array.of(0, 10, 20, 30);
  mkdirSync(folder);
  for (const place of [outer, folder]) writeFileSync(join(place, "weights.bin"), weights);
  symlinkSync(join(outer, "weights.bin"), join(folder, "link.bin"));
  const external = (entries) =>
    withWeights({ dataLocation: 1, externalData: Object.entries(entries).map(([key, value]) => ({ key, value })) });
  const fromFile = (entries) => {
    writeFileSync(join(folder, "model.onnx"), external(entries));
    return importOnnxFile(join(folder, "model.onnx"));
  };

  test("is read from beside the model, or through an option", () => {
    expect(run(fromFile({ location: "weights.bin", offset: "4", length: "8" }), x)).toEqual([11, 22]);
    const bytes = external({ location: "weights.bin", offset: "8" });
    expect(run(importOnnx(bytes, { externalData: () => new Uint8Array(weights.buffer) }), x)).toEqual([21, 32]);
    expect(() => importOnnx(bytes)).toThrow(/use importOnnxFile, or the externalData option/);
  });

  test.for(["../weights.bin", join(outer, "weights.bin"), "link.bin"])("is not read from %s", (location) => {
    expect(() => fromFile({ location, length: "8" })).toThrow(/outside the model's folder/);
  });

  test("that is missing or short is an error", () => {
    expect(() => fromFile({ location: "absent.bin" })).toThrow(/cannot read .*absent\.bin/);
    expect(() => fromFile({ location: "weights.bin", offset: "12", length: "8" })).toThrow(/ends at byte 16/);
  });
});
