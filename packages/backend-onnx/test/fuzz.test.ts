import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { FormatError } from "@tensorloom/ir";
import { ModelProtoSchema, TensorShapeProto_DimensionSchema } from "onnx-buf";
import { expect, test } from "vitest";
import { OPERATORS } from "../src/import/operators/index.ts";
import { importOnnx } from "../src/index.ts";
import { floats, graph, model, node, typed } from "./models.ts";
import { CASES } from "./operator-cases.ts";

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 2000);
const EXTREMES = [0n, 1n, -1n, 2n, 3n, -2n, 33n, 2n ** 31n, -(2n ** 31n), 10n ** 12n, 2n ** 63n - 1n, -(2n ** 63n)];

/** Park and Miller's generator, as a function that picks from a list. */
function picker(seed) {
  let state = seed;
  return (items) => {
    state = (state * 48271) % 2147483647;
    return items[state % items.length];
  };
}

const positionIn = (pick, list) => pick([...list.keys()]) ?? 0;

function damagedBytes(pick, original) {
  const bytes = [...original];
  const at = positionIn(pick, original);
  const inserted = pick([[], [0], [1], [0x7f], [0xff], [0xff, 0xff, 0xff, 0x7f], [bytes[at] ^ pick([1, 2, 8, 64])]]);
  bytes.splice(at, pick([0, 1, 1, 1, 1, 4, bytes.length]), ...inserted);
  return Uint8Array.from(bytes);
}

/** Changes that keep the protobuf valid, and so reach the operators. */
function damagedModel(pick, original) {
  const proto: any = fromBinary(ModelProtoSchema, original.slice());
  const { node: nodes, input, initializer } = proto.graph;
  const target = pick(nodes);
  const change = (list, ...items) => list?.splice(positionIn(pick, list), pick([0, 1, 1]), ...items);
  const dims = () => pick(input)?.type.value.value.shape.dim;
  const changes = [
    () => Object.assign(target, { opType: pick(Object.keys(OPERATORS)), attribute: [] }),
    () => Object.assign(proto.opsetImport[0], { version: pick([1n, 7n, 8n, 10n, 11n, 13n, 18n, 24n]) }),
    () => Object.assign(pick(target.attribute) ?? {}, { i: pick(EXTREMES), f: pick([NaN, -1, 0, Infinity]) }),
    () => change(pick(target.attribute)?.ints, pick(EXTREMES)),
    () => change(target.attribute),
    () => change(target.input, pick(["", ...target.input])),
    () => change(target.input),
    () => change(target.output, "extra"),
    () => change(dims()),
    () =>
      change(dims(), create(TensorShapeProto_DimensionSchema, { value: { case: "dimValue", value: pick(EXTREMES) } })),
    () => Object.assign(pick(input)?.type.value.value ?? {}, { elemType: pick([1, 2, 6, 7, 9, 11]) }),
    () => pick(initializer)?.rawData.fill(pick([0, 0x7f, 0xff]), 0, pick([1, 4, 8])),
  ];
  for (let count = pick([1, 1, 2, 3]); count > 0; count--) pick(changes)();
  return toBinary(ModelProtoSchema, proto);
}

test.for([damagedBytes, damagedModel])("a model with %o loads or gets a FormatError with a real reason", (damage) => {
  const pick = picker(20240607);
  const outcomes = { loaded: 0, refused: 0 };
  const crashes = new Set();
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = damage(pick, pick(CASES).bytes);
    try {
      importOnnx(bytes);
      outcomes.loaded++;
    } catch (error) {
      if (!(error instanceof FormatError)) crashes.add(`round ${round}: ${error.stack}`);
      outcomes.refused++;
    }
  }
  expect([...crashes]).toEqual([]);
  expect(Math.min(outcomes.loaded, outcomes.refused)).toBeGreaterThan(ROUNDS / 50);
});

test("graphs nested past the limit are refused", () => {
  const c = typed("bool", true);
  let inner = graph({}, [node("Neg", "x", "y")], "y");
  for (let level = 0; level < 300; level++) {
    inner = graph({}, [node("If", "c", "y", { then_branch: inner, else_branch: graph({}, [], "x") })], "y");
  }
  expect(() => importOnnx(model(16, graph({ c, x: floats(1) }, inner.node, "y")))).toThrow(FormatError);
});

test("a long chain of nodes does not overflow the stack", () => {
  const nodes = Array.from({ length: 20_000 }, (_, i) => node("Neg", `v${i}`, `v${i + 1}`));
  expect(importOnnx(model(13, graph({ v0: typed("int64", 1) }, nodes, "v20000"))).nodes.length).toBe(20_000);
});
