import { spawnSync } from "node:child_process";
import { linkSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as tl from "@tensorloom/frontend";
import { expect, test } from "vitest";
import { floats, graph, model, node } from "../../backend-onnx/test/models.ts";
import { echo, workspace } from "./support.ts";

const x = tl.vector("x");
const scale = tl.scalar("scale");
const calls = tl.shared(0, { name: "calls" });
const scaled = tl.save(
  tl.compile(
    [x, tl.input(scale, { value: 2 })],
    { y: x.mul(scale), total: x.sum() },
    { name: "scaled", updates: [[calls, calls.add(1)]] },
  ),
);
const w = tl.shared([1, -1], { name: "w" });
const FILES = {
  "f.tlir": scaled,
  "dot.tlir": tl.save(tl.compile([x], { score: x.dot(w) })),
  "x.npy": tl.writeNpy([1, 2]),
  "all.npz": tl.writeNpz({ x: [1, 2], scale: 3 }),
  "all.json": '{"scale": 3, "x": [1, 2]}',
  "x.csv": "x\n1\n2\n",
};

test("inspect lists inputs, outputs, state and ops", async () => {
  const { cli, json } = workspace(FILES);
  expect(await json("inspect @f.tlir")).toMatchObject({
    name: "scaled",
    format: "tlir",
    inputs: [
      { name: "x", dtype: "float64", shape: [null] },
      { name: "scale", default: 2 },
    ],
    outputs: [{ name: "y" }, { name: "total", shape: [] }],
    shared: [{ name: "calls", updated: true }],
    ops: { mul: 1, sum: 1, add: 1 },
  });
  expect((await cli("inspect @f.tlir --graph --explain")).out).toMatch(/scale +float64 +default 2.*scaled on wasm/s);
});

test.each(["@all.npz", "@all.json", "@x.npy 3", "3 @x.csv", "scale=3 [1,2]", "x=@all.npz @all.json#scale"])(
  "run takes its inputs from %s",
  async (inputs) => expect(await workspace(FILES).values(`@f.tlir ${inputs}`)).toEqual([[3, 6], 3]),
);

test.each(["js", "wasm", "onnx"])("run prints results from the %s backend", async (backend) => {
  const { out } = await workspace(FILES).cli(`run @f.tlir @x.npy -b ${backend} --no-fallback`);
  expect(out).toBe("y: float64[2] [2, 4]\ntotal: float64[] 3\n");
});

test("run writes each format", async () => {
  const { cli, at } = workspace({ ...FILES, "echo.tlir": echo([null, null]) });
  for (const name of ["y.npz", "y.json"]) await cli(`run @f.tlir @x.npy -o @${name}`);
  for (const name of ["y.npy", "y.csv"]) await cli(`run @echo.tlir [[0.1,2],[3,4]] -o @${name}`);
  expect(tl.readNpz(readFileSync(at("y.npz"))).y.toArray()).toEqual([2, 4]);
  expect(JSON.parse(readFileSync(at("y.json"), "utf8"))).toEqual({ y: [2, 4], total: 3 });
  expect(tl.readNpy(readFileSync(at("y.npy"))).toArray()).toEqual([
    [0.1, 2],
    [3, 4],
  ]);
  expect(readFileSync(at("y.csv"), "utf8")).toBe("0.1,2\n3,4\n");
});

test("a wider dtype needs --cast, which never wraps", async () => {
  const { values, refuses } = workspace({
    ...FILES,
    "bytes.tlir": echo([null], "uint8"),
    "big.npy": tl.writeNpy([256]),
  });
  await refuses("run @bytes.tlir @x.npy", "expected uint8, got float64; pass --cast");
  expect(await values("@bytes.tlir @x.npy --cast")).toEqual([[1, 2]]);
  await refuses("run @bytes.tlir @big.npy --cast", "256 does not fit uint8");
});

test.each([
  ["rnu @f.tlir", "Did you mean run?", 2],
  ["run @f.tlir", 'the input "x" (float64[?]) needs a value', 2],
  ["run @f.tlir z=1", 'no input "z"; it takes x, scale', 2],
  ["run @f.tlir x=[1] @all.npz", '"x" is given twice', 2],
  ["run @f.tlir [1] 2 3", "one input too many", 2],
  ["run @f.tlir [1] -b cuda", "wasm, js, gpu, onnx", 2],
  ["run @f.tlir [1] -o @y.npy", "the model has 2 outputs", 2],
  ["run @f.tlir @all.npz -o @all.npz", "is an input", 2],
  ['run @f.tlir {"x":[1],"scael":3}', 'no input "scael"', 1],
  ["run @f.tlir [[1]]", 'as input "x": expected float64[?], got shape [1, 1]', 1],
  ["run @f.tlir [NaN] --mode nan_guard", "NaN", 1],
  ["run @f.tlir [1] -b gpu --no-fallback", "float64", 1],
  ["inspect @gone.tlir", "no such file", 1],
  ["inspect @x.npy", "neither a .tlir nor a .onnx file", 1],
  ["convert @f.tlir @gone/f.onnx", "cannot write", 1],
])("%s fails in one line", (line, words, status) => workspace(FILES).refuses(line, words, status));

test("convert goes to ONNX and back", async () => {
  const { json, values } = workspace(FILES);
  await json("convert @dot.tlir @dot.onnx --opset 17");
  await json("convert @dot.onnx @back.tlir");
  expect(await values("@dot.onnx x=[5,3]")).toEqual([2]);
  expect(await json("run @back.tlir x=[5,3]")).toMatchObject({ outputs: [{ name: "score", value: 2 }] });
});

test("a convert that fails changes no file", async () => {
  const { refuses, at, folder } = workspace({
    "f.tlir": scaled,
    "cut.tlir": scaled.subarray(0, 99),
    "old.onnx": "old",
  });
  symlinkSync(at("f.tlir"), at("soft.onnx"));
  linkSync(at("f.tlir"), at("hard.onnx"));
  const contents = () => readdirSync(folder).map((name) => [name, readFileSync(at(name))]);
  const before = contents();
  for (const name of ["f.tlir", "soft.onnx", "hard.onnx"]) await refuses(`convert @f.tlir @${name}`, "is an input", 2);
  await refuses("convert @cut.tlir @old.onnx", "cut.tlir: ");
  await refuses("convert @f.tlir @old.onnx --opset 3", "opset");
  expect(contents()).toEqual(before);
});

test("a model opens no other file unless it is allowed to", async () => {
  const onnx = model(
    18,
    graph({}, [node("Neg", "w", "y")], "y", {
      w: { dims: [2n], dataType: 1, dataLocation: 1, externalData: [{ key: "location", value: "w.bin" }] },
    }),
  );
  const reader = tl.save(tl.compile([], tl.loadNpy("x.npy", { shape: [2] })));
  const { refuses, values } = workspace({ "m.onnx": onnx, "w.bin": floats(1, 2).data, "reader.tlir": reader });
  await refuses("run @reader.tlir", /custom .*, which the command cannot run/);
  await refuses("run @m.onnx", "pass --external-data");
  expect(await values("@m.onnx --external-data")).toEqual([[-1, -2]]);
});

test.each([
  ["html", "<!doctype html>"],
  ["svg", "<svg"],
  ["png", "PNG"],
  ["pdf", "%PDF"],
  ["dot", "digraph"],
  ["mmd", "flowchart"],
])("viz writes .%s", async (extension, mark) => {
  const { json, at } = workspace(FILES);
  await json(`viz @f.tlir -o @f.${extension}`);
  expect(readFileSync(at(`f.${extension}`), "latin1").slice(0, 200)).toContain(mark);
});

test("profile, and viz with inputs, time the nodes", async () => {
  const { json, cli, at } = workspace(FILES);
  const report = await json("profile @f.tlir @x.npy -n 3 --trace @trace.json");
  expect(report).toMatchObject({
    calls: 3,
    nodes: expect.arrayContaining([expect.objectContaining({ op: "sum", runs: 3 })]),
  });
  expect(JSON.parse(readFileSync(at("trace.json"), "utf8")).traceEvents.length).toBeGreaterThan(3);
  expect((await cli("profile @f.tlir @x.npy")).out).toMatch(/^Profile of scaled/);
  await json("viz @f.tlir @x.npy -o @f.html");
  expect(readFileSync(at("f.html"), "utf8")).toContain('"runs":1');
});

const BIN = fileURLToPath(new URL("../bin/tensorloom.js", import.meta.url));
const spawn = (...args) => spawnSync(process.execPath, [BIN, ...args], { encoding: "utf8" });

test("the program keeps a model's logging out of its JSON, and its names from the terminal", () => {
  const { at } = workspace({ "f.tlir": tl.save(tl.compile([x], tl.print(x, { message: "\x1b[2J" }))) });
  const { stdout, stderr, status } = spawn("--json", "run", at("f.tlir"), "[1]");
  expect([JSON.parse(stdout).outputs[0].value, stderr, status]).toEqual([[1], "\\u001b[2J: [1]\n", 0]);
  expect(spawn()).toMatchObject({ status: 2, stderr: expect.stringContaining("Usage: tensorloom") });
  expect(spawn("run", "--help")).toMatchObject({ status: 0, stdout: expect.stringContaining("x=data.npy") });
});

test("backends says what works, and why not", () => {
  const { backends } = JSON.parse(spawn("backends", "--json").stdout);
  expect(backends.filter(({ name }) => name !== "gpu").map(({ works }) => works)).toEqual([true, true, true]);
  expect(backends.find(({ name }) => name === "gpu").detail).toMatch(/webgpu/i);
});

test("the command runs on wasm, and on js in an engine that has none", () => {
  const { at } = workspace({ "f.tlir": echo([null]) });
  const inspect = (...flags) =>
    spawnSync(process.execPath, [...flags, BIN, "inspect", at("f.tlir"), "--explain"], { encoding: "utf8" }).stdout;
  expect(inspect()).toContain("wasm-simd is the default");
  expect(inspect("--jitless")).toContain("js was chosen because");
});
