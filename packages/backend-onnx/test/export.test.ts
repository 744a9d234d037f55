import { fromBinary } from "@bufbuild/protobuf";
import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";
import { apply, BackendError, link, NDArray, Program, prim, size, TensorType, traced, Variable } from "@tensorloom/ir";
import { ModelProtoSchema } from "onnx-buf";
import { describe, expect, test } from "vitest";
import { difference, runModel } from "../scripts/plain-runtime.mjs";
import { exportOnnx } from "../src/index.ts";
import { ints, typed, wave } from "./models.ts";

const decoded = (bytes): any => fromBinary(ModelProtoSchema, bytes);
const doubles = (values) => typed("float64", values);
const sizesOf = ({ type }) => type.value.value.shape.dim.map(({ value }) => value.value);

/** Exports `build`, with no rewriting and with unknown sizes, and runs it on onnxruntime with its default settings. */
function exported(build, args, opset?) {
  const inputs = args.map(
    ({ dtype, shape }) =>
      new Variable(
        new TensorType(
          dtype,
          shape.map(() => null),
        ),
      ),
  );
  const program = new Program({ inputs, outputs: [build(...inputs)].flat() });
  return { program, results: runModel(exportOnnx(program, { opset }), args) };
}
const valuesOf = async (build, ...args) => [...(await exported(build, args).results)[0].data];

describe("the model", () => {
  const x = tl.tensor("features", { dtype: "float64", shape: [null, 2] });

  test("keeps names, leaves unknown sizes dynamic, and stores shared variables", async () => {
    const w = tl.shared([[1], [10]], { name: "w" });
    const hidden = tl.matmul(x, w);
    hidden.name = "hidden";
    const bytes = exportOnnx(
      new Program({ name: "net", inputs: [x], outputs: [tl.neg(hidden)], outputNames: ["score"] }),
    );
    const { graph, opsetImport } = decoded(bytes);
    expect(opsetImport).toMatchObject([{ domain: "", version: 18n }]);
    expect([graph.input, graph.output, graph.initializer].flat().map(({ name }) => name)).toEqual([
      "features",
      "score",
      "w",
    ]);
    expect(graph.node.flatMap(({ output }) => output)).toContain("hidden");
    expect([graph.name, sizesOf(graph.input[0]), sizesOf(graph.output[0])]).toEqual([
      "net",
      ["features_dim0", 2n],
      ["features_dim0", 1n],
    ]);
    expect([
      ...(
        await runModel(bytes, [
          doubles([
            [1, 2],
            [3, 4],
            [5, 6],
          ]),
        ])
      )[0].data,
    ]).toEqual([-21, -43, -65]);
  });

  test("gives variables of one name distinct names", async () => {
    const a = tl.scalar("Sub");
    const b = tl.scalar("Sub");
    const bytes = exportOnnx(tl.compile([a, b], [tl.sub(a, b), a, a]).program);
    expect((await runModel(bytes, [doubles(5), doubles(3)])).map(({ data }) => data[0])).toEqual([2, 5, 5]);
  });

  test("of a training step takes and gives the updated variables", async () => {
    const w = tl.shared([1, 2], { name: "w" });
    const cost = tl.sum(tl.pow(tl.matmul(x, w), 2));
    const bytes = exportOnnx(tl.compile([x], cost, { updates: [[w, w.sub(tl.grad(cost, w).mul(0.125))]] }).program);
    const { graph } = decoded(bytes);
    expect([graph.input[1].name, graph.output[1].name, graph.initializer]).toEqual(["w", "w_next", []]);
    // x . w = 11, so the gradient is 22 x.
    const [loss, next] = await runModel(bytes, [doubles([[3, 4]]), doubles([1, 2])]);
    expect([...loss.data, ...next.data]).toEqual([121, 1 - 66 / 8, 2 - 88 / 8]);
  });

  test("holds a complex tensor as pairs", async () => {
    const z = tl.vector("z", { dtype: "complex128" });
    const [square] = await runModel(exportOnnx(tl.compile([z], tl.mul(z, z)).program), [doubles([[1, 2]])]);
    expect([square.shape, [...square.data]]).toEqual([
      [1, 2],
      [-3, 4],
    ]);
  });

  test.for([16, 17, 18, 19, 20, 21, 22, 23])("runs at opset %i", async (opset) => {
    const build = (a, n) => [prim.max(a, [0]), prim.xor(n, 6), prim.cumprod(a, 0), prim.argsort(a, 0)];
    const results = await exported(build, [doubles([3, -1, 2]), ints(-3, 5)], opset).results;
    expect(results.map(({ data }) => Array.from(data, Number))).toEqual([[3], [-5, 3], [3, -3, -6], [1, 2, 0]]);
  });

  test("is refused for an op that ONNX cannot express, with the user's line", () => {
    const def = { name: "mystery", arity: 1, params: {}, types: () => ["float64"], shapes: ([a]) => [a.shape] };
    const mystery = traced("mystery", (a) => apply(def as any, [a], {}));
    const attempt = () => exportOnnx(new Program({ inputs: [x], outputs: [mystery(x as never)] }));
    expect(attempt).toThrow(BackendError);
    expect(attempt).toThrow(/cannot express mystery on float64\[\?, 2\].*export\.test\.ts:\d+/);
  });

  test("is refused for a bad argument", () => {
    const f = tl.compile([x], x);
    expect(() => exportOnnx(f as any)).toThrow(/such as f\.program/);
    expect(() => exportOnnx(f.program, { opset: 9 })).toThrow(/opset must be one of 16, /);
    expect(() => exportOnnx(f.program, { version: 18 } as any)).toThrow(/unknown option "version"/);
  });
});

describe("on onnxruntime with its optimizer on", () => {
  test("float64 constants are not rounded to float32", async () => {
    const one = doubles([[1]]);
    expect(await valuesOf((a) => prim.mul(prim.matmul(a, a), 0.1), one)).toEqual([0.1]);
    expect(await valuesOf((a) => prim.matmul(prim.div(a, 3), a), one)).toEqual([1 / 3]);
    expect(await valuesOf((a) => prim.neg(prim.mul(prim.neg(a), 1 + 1e-12)), one)).toEqual([1 + 1e-12]);
    expect(await valuesOf((a) => prim.neg(prim.div(prim.neg(a), 1 + 2 ** -40)), one)).toEqual([1 / (1 + 2 ** -40)]);
    expect(await valuesOf((a) => prim.mul(prim.div(1 + 1e-12, a), a), one)).toEqual([1 + 1e-12]);
    expect(await valuesOf((a) => prim.neg(prim.add(prim.neg(a), 1e-60)), doubles([0]))).toEqual([-1e-60]);
    expect(await valuesOf((a) => prim.neg(prim.sub(prim.neg(a), 1e-60)), doubles([0]))).toEqual([1e-60]);
  });

  test("the sign of a zero comes through a choice", async () => {
    const args = [typed("bool", [true, false, true]), doubles([-0, 1, 0]), doubles([1, -0, -0])];
    expect(await valuesOf(prim.where, ...args)).toEqual([-0, -0, 0]);
  });

  test("chains of casts keep every step", async () => {
    const through =
      (...dtypes) =>
      (a) =>
        dtypes.reduce((y, dtype) => prim.cast(y, dtype), prim.neg(a));
    expect(await valuesOf(through("uint8", "int64"), ints(1))).toEqual([255n]);
    expect(await valuesOf(through("uint32", "int64"), typed("int8", [1]))).toEqual([2n ** 32n - 1n]);
    expect(await valuesOf(through("float32", "float64"), doubles([0.1]))).toEqual([Math.fround(-0.1)]);
    expect(await valuesOf(through("float32", "int32"), typed("int32", [2 ** 24 + 1]))).toEqual([-(2 ** 24)]);
    expect(await valuesOf(through("bool", "int32"), typed("int32", [7]))).toEqual([1]);
  });

  test("a long float32 sum does not stall, down either axis", async () => {
    const tenths = new NDArray("float32", [1e6, 2], new Float32Array(2e6).fill(0.1));
    expect(await valuesOf((a) => prim.sum(a, [0]), tenths)).toEqual([1e5, 1e5]);
  });

  test("the last of duplicate indices wins", async () => {
    const write = (a, i, v) => prim.scatter(a, i, v, 0, "set");
    expect(await valuesOf(write, doubles([0, 0, 0]), ints(2, 0, -1), doubles([1, 2, 3]))).toEqual([2, 0, 3]);
  });

  const sliding = { window: [2, 2], strides: [1, 1], dilations: [1, 1] };
  const odd = typed("float32", [
    [
      [
        [-Infinity, -Infinity, NaN],
        [-Infinity, -Infinity, 1],
        [Infinity, 2, -Infinity],
        [-Infinity, 0, -200],
      ],
    ],
  ]);
  const masked = typed("float32", [
    [-Infinity, -Infinity],
    [-Infinity, 1],
    [Infinity, 1],
    [NaN, 1],
    [-200, 0],
  ]);
  const noRows = wave(0, 3);
  const noColumns = wave(3, 0);
  test.for<any>([
    ["maxPool of non-finite values", (a) => prim.maxPool(a, sliding), odd],
    [
      "softmax of non-finite values",
      (a) => [a, prim.cast(a, "float64")].flatMap((b) => [prim.softmax(b, 1), prim.logSoftmax(b, 1)]),
      masked,
    ],
    ["extremes of non-finite values", (a) => [prim.max(a, [1]), prim.min(prim.neg(a), [1]), prim.argmax(a, 1)], masked],
    ["a pool of no images", (a) => [prim.maxPool(a, sliding), prim.avgPool(a, sliding)], wave(0, 2, 3, 3)],
    ["a pool of no channels", (a) => [prim.maxPool(a, sliding), prim.avgPool(a, sliding)], wave(2, 0, 3, 3)],
    ["a product over nothing", prim.matmul, noColumns, noRows],
    ["a batch of no products", prim.matmul, wave(1, 2, 3), wave(0, 3, 2)],
    ...[noRows, noColumns].map((empty) => [
      `work along both axes of ${empty}`,
      (a) =>
        [0, 1].flatMap((axis) => [
          ...[prim.sum, prim.prod].flatMap((reduce) => [reduce(a, [axis]), reduce(prim.cast(a, "int32"), [axis])]),
          ...[prim.all, prim.any].map((reduce) => reduce(prim.lt(a, 0), [axis])),
          ...[prim.cumsum, prim.cumprod, prim.argsort, prim.softmax, prim.flip].map((along) => along(a, axis)),
        ]),
      empty,
    ]),
    ["extremes of no rows", (a) => [prim.max(a, [1]), prim.argmin(a, 1), prim.min(prim.cast(a, "int64"), [1])], noRows],
  ])("%s agrees with the reference backend", async ([, build, ...args]) => {
    const { program, results } = exported(build, args);
    expect(
      difference(await results, link(program, js()).call(...args), () => ({ rtol: 1e-6, atol: 1e-44 })),
    ).toBeUndefined();
  });

  test.for<any>([
    [
      "a failed check",
      (a) => prim.check(a, prim.all(prim.lt(a, 0)), { error: "value", message: "not negative" }),
      /not negative/,
    ],
    ["an index out of range", (a, n) => prim.gather(a, prim.expandDims(n, [0]), 0), /out of data bounds/],
    ["a window out of range", (a, n) => prim.window(a, 0, n, 1), /an index is out of range/],
    ["a broadcast that would shrink", (a) => prim.broadcast(a, [1]), /do not broadcast/],
    ["a negative size", (a, n) => prim.reshape(a, [size.sub(2, size.from(n))]), /cannot be negative/],
    ["a wrong asserted shape", (a) => prim.assertShape(a, [2]), /expected shape \[2\]/],
  ])("%s makes the run fail", async ([, build, message]) => {
    await expect(exported(build, [doubles([1, 2, 3]), typed("int64", 3)]).results).rejects.toThrow(message);
  });

  test("a branch that is not taken is not run", async () => {
    const build = (a, n) => prim.ifelse(prim.lt(n, 3), [prim.window(a, 0, n, 1)], [prim.window(a, 0, 0, 1)]);
    expect(await valuesOf(build, doubles([1, 2, 3]), typed("int64", 9))).toEqual([1]);
    expect(await valuesOf(build, doubles([1, 2, 3]), typed("int64", 2))).toEqual([3]);
  });
});
