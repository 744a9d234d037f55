// Whatever a parser is given, it gives a sound result or one of our errors.
import { readFileSync } from "node:fs";
import * as tl from "@tensorloom/frontend";
import { DTYPE_INFO } from "@tensorloom/ir";
import { unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import { uniformSource } from "../../conformance/src/values.ts";
import * as numerics from "../src/numerics/index.ts";
import * as library from "../src/tensor/library.ts";

const SEED = Number(process.env.FUZZ_SEED ?? 1);

/** Feeds `count` made-up inputs to `read`, and demands that some load and some are refused. */
function fuzz(count, make, read) {
  const random = uniformSource(SEED);
  const below = (limit) => Math.floor(random() * limit);
  const dice = { below, pick: (list) => list[below(list.length)] };
  const crashes = [];
  let loaded = 0;
  for (let i = 0; i < count; i++) {
    const input = make(dice);
    try {
      read(input);
      loaded++;
    } catch (error) {
      if (!(error instanceof tl.TensorloomError)) crashes.push(`${JSON.stringify(input)}: ${error}`);
    }
  }
  expect(crashes).toEqual([]);
  expect(Math.min(loaded, count - loaded)).toBeGreaterThan(count / 50);
}

/** The text with a few stretches dropped, or replaced by `pieces`. */
function garble(text, pieces, { below, pick }) {
  let result = text;
  for (let edits = 1 + below(2); edits > 0; edits--) {
    const at = below(result.length + 1);
    result = result.slice(0, at) + (below(4) ? pick(pieces) : "") + result.slice(at + below(3));
  }
  return result;
}

const stored = JSON.parse(readFileSync(new URL("fixtures/numpy-files.json", import.meta.url), "utf8"));
const files = Object.values(stored).map((text) => Buffer.from(text, "base64").toString("latin1"));
const bytesOf = (text) => new Uint8Array(Buffer.from(text, "latin1"));
const archives = files.filter((file) => file.startsWith("PK"));
const arrays = [
  ...files.filter((file) => file.startsWith("\x93NUMPY\x01")),
  Buffer.from(unzipSync(tl.writeNpz({ word: "csr" }))["word.npy"]).toString("latin1"),
];
const SIZES = ["0", "1", "2", "24", "-1", "65536", "4294967296", "9007199254740991", "9".repeat(30)];

/** A `.npy` file with a changed header whose length is still right, or with changed bytes anywhere. */
function damagedNpy(dice) {
  const { below, pick } = dice;
  const file = pick(arrays);
  if (!below(3)) return garble(file, ["\0", "\x02", "\xff", "\xff\xff"], dice);
  const end = file.indexOf("\n", 10) + 1;
  const text = file.slice(10, end).trim();
  const header = pick([
    () => garble(text, [..."'\"(),:{}[]<>| L", "True", ...SIZES], dice),
    () => text.replace(/\(.*\)/, `(${Array.from({ length: pick([1, 2, 3, 32, 33]) }, () => pick(SIZES))},)`),
    () => text.replace(/'[<>|]\w+'/, `'${pick([..."<>|"])}${pick([..."biufcSUO"])}${pick([...SIZES, 4, 8])}'`),
  ])().replace("False", pick(["True", "False"]));
  const length = String.fromCharCode(header.length & 255, header.length >> 8);
  return file.slice(0, 8) + length + header + (below(4) ? file.slice(end) : "");
}

function checkArray({ shape, size, data, dtype }, fileLength) {
  expect(data.byteLength).toBe(size * DTYPE_INFO[dtype].bytes);
  expect(data.byteLength).toBeLessThanOrEqual(2 * fileLength);
  expect(shape.every(Number.isSafeInteger)).toBe(true);
}

test(".npy files", () => fuzz(3000, damagedNpy, (file) => checkArray(tl.readNpy(bytesOf(file)), file.length)));

test(".npz archives, damaged outside and within their checksums", () => {
  const overwritten = ({ pick, below }) => {
    const file = pick(archives);
    const patch = pick(["\0", "\x01", "\xff", "\xff\xff\xff\xff", "\xff\xff\xff\x7f"]);
    const at = below(file.length);
    return file.slice(0, at) + patch + file.slice(at + patch.length);
  };
  const packed = (dice) =>
    Buffer.from(zipSync({ "a.npy": bytesOf(damagedNpy(dice)) }, { level: 0 })).toString("latin1");
  fuzz(
    2000,
    (dice) => dice.pick([overwritten, packed])(dice),
    (file) => {
      const values = Object.values(tl.readNpz(bytesOf(file), { text: true, maxBytes: 1e6 }));
      for (const value of values) if (value instanceof tl.NDArray) checkArray(value, 1e6);
    },
  );
});

test("slice strings", () => {
  const known = tl.constant([0, 1, 2, 3, 4]);
  const unknown = tl.vector();
  const pieces = [..."::-+., e_\n٣−", "...", "None", "9".repeat(400), ...SIZES];
  fuzz(
    2000,
    (dice) => garble(dice.pick([":", "1:-1", "::-2", "4:0:-1", "..."]), pieces, dice),
    (text) => {
      expect(known.at(text).type.shape[0]).toBeOneOf([0, 1, 2, 3, 4, 5]);
      expect(unknown.at(text).ndim).toBe(1);
    },
  );
});

const scope = { x: tl.matrix("x"), v: tl.tensor("v", { shape: [3] }), m: tl.ones([3, 3]), k: tl.lscalar("k") };
const checkFormula = (formula) => expect(tl.expr(formula, scope)).toBeInstanceOf(tl.Variable);

test("the syntax of expr", () => {
  const formulas = [
    "1 / (1 + exp(-(x @ v)))",
    "sum(-x[1:, ..., None] ** 2, axis=(0, 1))",
    "v if 0 < k <= 2 else m.T.max()",
    "linalg.solve(m, [1, 2j, .5])[::-1]",
  ];
  const pieces = [
    ..."()[],:.=+-*/%@&|^~<>'\"#\\ xvk",
    "**",
    "<<",
    " not ",
    "None",
    ".shape",
    ".constructor",
    "__proto__",
    "\ud800",
    "1e999",
    ...SIZES,
  ];
  fuzz(1500, (dice) => garble(dice.pick(formulas), pieces, dice), checkFormula);
});

test("calls of any function by expr, with any arguments", () => {
  const namesIn = (space, prefix = "") =>
    Object.entries(space).flatMap(([name, value]) =>
      typeof value === "function" ? prefix + name : namesIn(value, `${name}.`),
    );
  const functions = [...namesIn(library), ...namesIn(numerics)];
  const values = [
    ...["x", "v", "m", "k", "x", "v", "m", "0", "1", "2", "-1", "0.5", "2j", "nan", "inf", "True", "None"],
    ...["[]", "[0, 1]", "[x, x]", "[[1], []]", "[None]", "'same'", "'ij,jk'", "x.shape", "exp", "linalg"],
    ...["2 ** 31", "2 ** 52", "[2 ** 31]", "18446744073709551615"],
  ];
  const keywords = ["axis", "axes", "dtype", "n", "k", "mode", "num", "keepdims"];
  const call = ({ pick, below }) => {
    const args = Array.from({ length: pick([0, 1, 1, 1, 2, 2, 2, 3]) }, () => pick(values));
    if (!below(4)) args.push(`${pick(keywords)}=${pick(values)}`);
    return `${pick(functions)}(${args.join(", ")})`;
  };
  fuzz(4000, call, checkFormula);
});

test.each([
  "arraySplit(m, 2 ** 52)",
  "split(x, 10 ** 9)",
  "unstack(zeros([10 ** 9]))",
  "diff(m, n=10 ** 9)",
  "asTensor(m, ndim=10 ** 9)",
])("%s is refused before anything is built", (formula) => expect(() => checkFormula(formula)).toThrow(/at most \d+/));
