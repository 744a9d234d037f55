import { js } from "@tensorloom/backend-js";
import { decodeProgram, encodeProgram, FormatError, link, TensorloomError } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { seal } from "../src/codec/envelope.ts";
import { Kind } from "../src/codec/generated/tlir.ts";
import { readRecords } from "../src/codec/read.ts";
import { writeRecords } from "../src/codec/write.ts";
import { sampleProgram } from "./support/programs.ts";

const GOOD = encodeProgram(sampleProgram());

function edited(edit) {
  const file = readRecords(GOOD.slice());
  edit(file, file.graphs.at(-1));
  return writeRecords(file);
}

function errorOf(bytes) {
  try {
    decodeProgram(bytes);
  } catch (error) {
    return error;
  }
}

function expectRefused(bytes, message) {
  const error = errorOf(bytes);
  expect(error).toBeInstanceOf(FormatError);
  expect(error.message).toMatch(message);
}

describe("a damaged file", () => {
  test("is reported as cut, wherever it is cut", () => {
    for (let length = 1; length < GOOD.length; length++) expectRefused(GOOD.subarray(0, length), /cut short/);
    expectRefused(new Uint8Array(), /empty/);
    expectRefused(Uint8Array.of(...GOOD, 10), /longer than it was written/);
  });

  test("is refused, whichever byte is altered", () => {
    for (let at = 0; at < GOOD.length; at++) {
      expectRefused(GOOD.with(at, GOOD[at] ^ (1 << (at % 8))), at < 128 ? /./ : /checksum does not match/);
    }
  });

  test("is told from other things", () => {
    const bytes = (text) => Buffer.from(text, "latin1");
    expectRefused(bytes("\x1f\x8b\x08\0\0\0\0\0\0"), /not a .tlir file; it is gzipped/);
    expectRefused(bytes("<!DOCTYPE html><title>404"), /web page/);
    expectRefused(bytes("version https://git-lfs.github.com/spec/v1"), /Git LFS/);
    expectRefused("model.tlir", /got "model.tlir"; read the file first/);
    expectRefused(Promise.resolve(GOOD), /await it/);
  });
});

describe("a file with a good checksum", () => {
  const op = (file, name) => file.ops.find((entry) => entry.name === name);

  test("of a newer version says so", () => {
    expectRefused(writeRecords(readRecords(GOOD), 2), /format version 2.*reads up to 1/);
  });

  test.each([
    ["an unknown op", (file) => (op(file, "mul").name = "warp"), /unknown op "warp"/],
    [
      "an op named like a member of Object",
      (file) => (op(file, "mul").name = "constructor"),
      /unknown op "constructor"/,
    ],
    [
      "an unknown parameter",
      (file) => op(file, "mul").params.push({ kind: Kind.Null, name: "__proto__" }),
      /unknown parameter "__proto__"/,
    ],
    ["a missing parameter", (file) => op(file, "dim").params.pop(), /axis must be an integer/],
    ["a parameter out of range", (file) => (op(file, "dim").params[0].number = 7), /axis 7 is out of range/],
    ["an unknown kind of parameter", (file) => (op(file, "dim").params[0].kind = 99), /kind 99/],
    ["an op that is never saved", (file) => (op(file, "neg").name = "identity"), /never saved/],
    ["an unknown dtype", (file) => (file.types[0].name = "float8"), /"float8" is not a dtype/],
    ["a negative size", (file) => (file.types[0].shape = [-2]), /a whole size or null/],
    ["too many axes", (file) => (file.types[0].shape = Array(33).fill(1)), /at most 32 axes/],
    ["a reference to a later variable", (_, main) => (main.nodes[0].inputs[0] = 12), /refers to variable 12/],
    ["a graph that holds itself", (file) => (op(file, "call").params[0].number = 1), /refers to graph 1/],
    ["a value of the wrong length", (file) => (file.values[0].data = new Uint8Array(7)), /has 7 bytes/],
    [
      "a value far larger than its data",
      (file) => (file.types.find(({ shape }) => shape[0] === 3).shape = [2 ** 40]),
      /has 24 bytes/,
    ],
    [
      "an output of the wrong type",
      (_, main) => (main.nodes[0].outputs[0].type = main.inputs[0].type),
      /but was saved as giving/,
    ],
    ["a constant with no value", (_, main) => (main.constants[0].value = undefined), /refers to value/],
    ["two shared variables with one value", (_, main) => main.shared.push(main.shared[0]), /used twice/],
    ["an update of nothing", (file) => (file.updates[0] = 1), /refers to shared variable 1/],
    ["an output too few", (_, main) => main.outputs.pop(), /do not add up/],
    ["no graph", (file) => (file.graphs = []), /no graph/],
    [
      "deep parameters",
      (file) =>
        (op(file, "dim").params = Array(50)
          .fill(0)
          .reduce((items) => [{ kind: Kind.List, items }], [])),
      /nest more than 16/,
    ],
  ])("with %s is refused", (_, edit, message) => expectRefused(edited(edit), message));

  /** Each graph calls the one before it `calls` times. */
  function tower(height, calls) {
    const scalar = { type: 0 };
    const params = (number) => [
      { kind: Kind.Graph, name: "graph", number },
      { kind: Kind.Text, name: "label", text: "" },
    ];
    const graphs = Array.from({ length: height }, (_, level) => {
      const nodes = Array.from({ length: level && calls }, (_, i) => ({
        op: level - 1,
        inputs: [i],
        outputs: [scalar],
      }));
      return { inputs: [scalar], shared: [], constants: [], nodes, outputs: [nodes.length] };
    });
    const ops = graphs.map((_, level) => ({ name: "call", custom: false, params: params(level) }));
    const types = [{ name: "float64", custom: false, shape: [] }];
    return writeRecords({
      types,
      ops,
      graphs,
      values: [],
      origins: [],
      updates: [],
      outputNames: [undefined],
      metadata: [],
    });
  }

  test("is refused if it nests too deep or unfolds too far", () => {
    expect(decodeProgram(tower(8, 2)).nodes.length).toBe(2);
    expectRefused(tower(100, 2), /nested graphs written out/);
    expectRefused(tower(300, 1), /nest at most 200 deep/);
  });

  test("is refused if many offsets point at one long string", () => {
    const bytes = edited((file) => {
      file.outputNames = ["x".repeat(50_000), ...Array(50).fill("short")];
    });
    const view = new DataView(bytes.buffer);
    const startOf = (text) => Buffer.from(bytes).indexOf(text) - 4;
    const long = startOf("xxxx");
    for (let at = 0; at < long; at += 4) {
      const target = at + view.getUint32(at, true);
      if (Buffer.from(bytes.subarray(target + 4, target + 9)).toString() === "short")
        view.setUint32(at, long - at, true);
    }
    seal(bytes);
    expectRefused(bytes, /overlap/);
  });
});

test("fuzzed files with the checksum repaired load and run, or get one of our errors", () => {
  let state = 20240607;
  const below = (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
  const counts = { refused: 0, loaded: 0 };
  for (let round = 0; round < 6000; round++) {
    const bytes = GOOD.slice();
    const words = new Int32Array(bytes.buffer);
    for (let changes = 1 + below(2); changes > 0; changes--) {
      const at = 2 + below(words.length - 2);
      const choices = [
        below(12),
        -1,
        2 ** 31 - 1,
        words[at] + 4 * (below(9) - 4),
        words[below(words.length)],
        words[at] ^ (1 << below(32)),
      ];
      words[at] = choices[below(choices.length)];
    }
    try {
      seal(bytes);
      const program = decodeProgram(bytes);
      counts.loaded++;
      link(program, js()).call([1, 2]);
    } catch (error) {
      if (!(error instanceof TensorloomError)) throw error;
      // A fault of ours that was only wrapped would show as one of the engine's errors.
      expect(
        error.cause instanceof RangeError || (error.cause instanceof TypeError && !/UTF-8|header/.test(error.message)),
        error.message,
      ).toBe(false);
      counts.refused++;
    }
  }
  expect(counts.loaded).toBeGreaterThan(300);
  expect(counts.refused).toBeGreaterThan(3000);
});
