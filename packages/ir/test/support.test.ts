import { describe, expect, test } from "vitest";
import { checkOptions, formatTable, param, textEncodingOf, ValueError } from "../src/internal.ts";

describe("options", () => {
  const SPECS = { threads: param.positive, shape: param.listOf(param.natural), toString: param.text };
  class Settings {
    get threads() {
      return 0;
    }
  }

  test.each([
    [null, "f: options go in one object, { threads, shape, toString }, got null"],
    [[2], "f: options go in one object, { threads, shape, toString }, got [2]"],
    [{ thread: 2 }, 'f: unknown option "thread"; did you mean "threads"?'],
    [{ "\n": 2 }, 'f: unknown option "\\n"; use threads, shape, toString'],
    [{ threads: "2" }, 'f: threads must be an integer of at least 1, got "2"'],
    [{ shape: [2, -1] }, "f: shape must be a list, each entry an integer of at least 0, got [2, -1]"],
    [new Settings(), "f: threads must be an integer of at least 1, got 0"],
  ])("%j is refused", (options, message) => {
    expect(() => checkOptions(options, SPECS, { owner: "f" })).toThrow(new ValueError(message));
  });

  test.each([{}, { threads: undefined }, Object.create({ threads: 2 }), Object.create(null)])(
    "%j passes",
    (options) => {
      expect(() => checkOptions(options, SPECS)).not.toThrow();
    },
  );

  test("a required one cannot be left out", () => {
    expect(() => checkOptions({}, SPECS, { required: ["threads"] })).toThrow(/^threads must be .*, got undefined$/);
  });
});

describe("a table", () => {
  const ROWS = [
    ["a|b", 5],
    ["\x1b", "12.5%"],
  ];

  test("aligns figures right, and escapes what would steer a terminal", () => {
    expect(formatTable(["op", "time"], ROWS).split("\n")).toEqual(["op       time", "a|b         5", "\\u001b  12.5%"]);
  });

  test("can be Markdown", () => {
    expect(formatTable(["op", "time"], ROWS, { markdown: true }).split("\n")).toEqual([
      "| op     |  time |",
      "| ------ | ----: |",
      "| a\\|b   |     5 |",
      "| \\u001b | 12.5% |",
    ]);
  });

  test("needs neither a header nor rows", () => {
    expect([formatTable([], [["x", "y"]]), formatTable([], [])]).toEqual(["x  y", ""]);
  });
});

test.each([
  ["utf-8", Buffer.from("")],
  ["utf-8", Buffer.from("x")],
  ["utf-8", Buffer.from("\ufeffx")],
  ["utf-8", Buffer.from("þx", "latin1")],
  ["utf-16le", Buffer.from("\ufeff日", "utf16le")],
  ["utf-16le", Buffer.from("x", "utf16le")],
  ["utf-16be", Buffer.from("\ufeff日", "utf16le").swap16()],
  ["utf-16be", Buffer.from("x", "utf16le").swap16()],
])("%s is recognized in %j", (encoding, bytes) => {
  expect(textEncodingOf(bytes)).toBe(encoding);
});
