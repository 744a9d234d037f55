import { describe, expect, test } from "vitest";
import { echo, workspace } from "./support.ts";

const MODELS = {
  "matrix.tlir": echo([null, null]),
  "vector.tlir": echo([null]),
  "images.tlir": echo([null, 2, 2], "uint8"),
  "longs.tlir": echo([null], "int64"),
  "complex.tlir": echo([null], "complex128"),
};
const utf16 = (text) => Buffer.from(text, "utf16le");
const CLEAN = "a,b\n1.5,-2\n1234.25,0.125\n";

describe("CSV", () => {
  test.each([
    ["a clean file", CLEAN],
    ["no header, and no last line end", "1.5,-2\n1234.25,0.125"],
    ["a byte-order mark before a number", "\ufeff1.5,-2\r\n1234.25,0.125\r\n"],
    ["titles", `Sales; by region\n2024 results,\n\n${CLEAN}`],
    ["blank rows and columns", "\n,,,\n,a,b,\n,1.5,-2,\n,,,\n\n,1234.25,0.125,\n"],
    ["UTF-16", utf16(`\ufeff${CLEAN}`)],
    ["big-endian UTF-16 with no mark", utf16(CLEAN).swap16()],
    ["a code page", Buffer.from(CLEAN.replace("a", "Größe"), "latin1")],
    ["semicolons and decimal commas", "Run 1, 2\na;b\n1,5;-2\n1.234,25;0,125\n"],
    ["a sep line", "sep=;\na;b\n1.5;-2\n1234.25;0.125\n"],
    ["quotes, padding and thousands", 'a, "b"\n "1.5" , −2\n"1,234.25",.125\n'],
    ["numpy.savetxt", "# a b\n1.500e+00 -2.000e+00\n1.23425e+03  1.250e-01\n"],
    ["tabs", "a\tb\r1,5\t-2\r1 234,25\t0,125\r"],
  ])("with %s", async (_, text) => {
    const { values } = workspace({ ...MODELS, "x.csv": text });
    expect(await values("@matrix.tlir @x.csv -b js")).toEqual([
      [
        [1.5, -2],
        [1234.25, 0.125],
      ],
    ]);
  });

  test.each([
    ["a;b\n1.234;5\n", 'row 2, column 1: "1.234" could be 1.234 or 1234', "--decimal ,", [[1234, 5]]],
    ['a,b\n"1,234",5\n', 'row 2, column 1: "1,234" could be 1234 or 1.234', "--decimal .", [[1234, 5]]],
    ["x\n1,5\n2,5\n", 'row 2: "1,5" could be one number or several', "--decimal ,", [[1.5], [2.5]]],
    ["1,5\n", "could be one number or several", "--delimiter ,", [[1, 5]]],
    ["1 234\n", "could be one number or several", "--delimiter space", [[1, 234]]],
    ["x\n1\n\n3\n", "row 3 is blank, and may be a missing value", "--skip-blank", [[1], [3]]],
    ["id,2024\n1,2\n", 'row 1, column 1: "id" is not a number', "--header", [[1, 2]]],
    ["2024\na,b\n1,2\n", "row 2 has 2 columns, and row 1 has 1", "--skip 1", [[1, 2]]],
  ])("%j is refused until an option settles it", async (text, words, option, expected) => {
    const { values, refuses } = workspace({ ...MODELS, "x.csv": text });
    await refuses("run @matrix.tlir @x.csv", words);
    expect(await values(`@matrix.tlir @x.csv -b js ${option}`)).toEqual([expected]);
  });

  test.each([
    ["a,b\n\n1,\n3,4\n", "row 3, column 2: the cell is empty"],
    ["a,b\noops,x\n3,4\n", 'row 2, column 1: "oops" is not a number'],
    ["N/A,N/A\n3,4\n", 'row 1, column 1: "N/A" is not a number'],
    ["x\nabout 5\n3\n", 'row 2, column 1: "about 5" is not a number'],
    ["x\n５\n3\n", 'row 2, column 1: "５" is not a number'],
    ["12kg\n3\n", 'row 1, column 1: "12kg" is not a number'],
    ["a,b\n1,5,2\n", "row 2 has 3 columns, and row 1 has 2"],
    ["a;b\n1,5;2.5\n", 'row 2, column 2: "2.5" is not a number if the decimal mark is ","'],
    ["a,b\n1,2\nTotal,2\n", 'row 3, column 1: "Total" is not a number'],
    [",a\n0,7\n", "column 1 has no name"],
    ["a,b\n1,1e999\n", 'row 2, column 2: "1e999" does not fit float64'],
    ['a,b\n1,2\n"3,4\n', "Quote Not Closed"],
    ["a,b\n", "no rows of numbers"],
    ["", "no rows of numbers"],
  ])("%j is refused", (text, words) =>
    workspace({ ...MODELS, "x.csv": text }).refuses("run @matrix.tlir @x.csv", words),
  );

  test("is shaped and typed by its input, and columns can be chosen", async () => {
    const { values, refuses } = workspace({
      ...MODELS,
      "x.csv": "name,id,size\nAnn Lee,9007199254740993,2.5\nBo,-1.0,nan\n",
      "pixels.csv": "1,2,3,255\n",
    });
    expect(await values("@longs.tlir @x.csv#id -b js")).toEqual([["9007199254740993", -1]]);
    expect(await values("@vector.tlir x=@x.csv#3 -b js")).toEqual([[2.5, "NaN"]]);
    expect(await values("@images.tlir @pixels.csv -b js")).toEqual([
      [
        [
          [1, 2],
          [3, 255],
        ],
      ],
    ]);
    await refuses("run @longs.tlir @x.csv#size", 'row 2, column 3: "2.5" does not fit int64');
    await refuses("run @vector.tlir @x.csv#id,size", "2 rows of 2 columns, and the input takes one row or column");
    await refuses("run @vector.tlir @x.csv#age", 'no column "age", only name, id, size');
  });
});

describe("JSON", () => {
  test.each([
    ["vector", utf16('\ufeff{"x": [1, NaN, -Infinity, "2.5", true]}'), [1, "NaN", "-Infinity", 2.5, 1]],
    ["longs", "[9223372036854775807, 1e3]", ["9223372036854775807", 1000]],
    [
      "complex",
      '[{"re": 1, "im": -2}, 3]',
      [
        { re: 1, im: -2 },
        { re: 3, im: 0 },
      ],
    ],
    ["images", "[]", []],
  ])("fills the input of %s", async (model, text, expected) => {
    expect(await workspace({ ...MODELS, "x.json": text }).values(`@${model}.tlir @x.json -b js`)).toEqual([expected]);
  });

  test.each([
    ["[[1, null]]", "at [0, 1]: null is not a number"],
    ['[["1,234"]]', 'at [0, 0]: "1,234" is not a number'],
    ["[[1], [2, 3]]", "ragged"],
    ["[[1e999]]", "does not fit float64"],
    ['{"x": [[1]],\n"x": [[2]]}', 'line 2: the key "x" is repeated'],
    ["[[1],\n[2] [3]]", "line 2"],
    [`${"[".repeat(99)}${"]".repeat(99)}`, "nest at most"],
  ])("%s is refused", (text, words) =>
    workspace({ ...MODELS, "x.json": text }).refuses("run @matrix.tlir @x.json", words),
  );
});
