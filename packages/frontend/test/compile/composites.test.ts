import { inspect } from "node:util";
import { expect, test } from "vitest";
import * as tl from "../../src/index.ts";

test("a sparse or labeled value is not taken for a number", () => {
  const loss: any = tl.labeled.array(0.05, []);
  const matrix: any = tl.sparse.csrArray([[1, 0]]);
  expect(() => loss < 0.1).toThrow(/is not a number; read it with item\(\)/);
  expect(() => matrix * 2).toThrow(/is not a number; read it with toDense\(\)/);
  expect(`${matrix}`).toBe("csr float64[1, 2] with 1 entries");
});

test("the parts of a sparse result are printed by name", () => {
  const lines = tl.debugprint({ T: tl.sparse.csrMatrix("S").neg() }).split("\n");
  expect(lines.filter((line) => line.startsWith("T")).map((line) => line.split(" ")[0])).toEqual([
    "T.data",
    "T.row",
    "T.col",
    "T.shape",
  ]);
});

test("operators on a sparse or labeled variable throw", () => {
  for (const x of [tl.sparse.csrMatrix("x"), tl.labeled.tensor("x", { dims: ["time"] })] as any[]) {
    expect(() => x * 2).toThrow(/^x: .* is symbolic, so operators do not apply/);
    expect(() => x + x).toThrow(tl.GraphError);
    expect(`${x}`).toMatch(/^x: /);
  }
});

test("console.log shows a sparse variable in one line", () => {
  expect(inspect(tl.sparse.csrMatrix("S"))).toBe("SparseVariable S: csr float64[?, ?]");
});
