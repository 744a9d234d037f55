import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { expectClose, maths, opsIn } from "./support.ts";

const MATRIX = [
  [2, 1],
  [4, 8],
];
const VECTOR = [2, 12];

// Each value is worked out by hand from MATRIX and VECTOR.
const CASES = [
  ["inv(A) @ b", "solve", [1 / 3, 4 / 3]],
  ["b @ inv(A)", "solve", [-8 / 3, 11 / 6]],
  ["transpose(inv(A)) @ b", "solve", [-8 / 3, 11 / 6]],
  ["solve(tril(A), b)", "solveTriangular", [1, 1]],
  ["solve(triu(A), b)", "solveTriangular", [0.25, 1.5]],
  ["solve(transpose(tril(A)), b)", "solveTriangular", [-2, 1.5]],
  ["inv(tril(A)) @ b", "solveTriangular", [1, 1]],
  [
    "inv(tril(A))",
    "solveTriangular",
    [
      [0.5, 0],
      [-0.25, 0.125],
    ],
  ],
  [
    "solve(diag(b), A)",
    "",
    [
      [1, 0.5],
      [1 / 3, 2 / 3],
    ],
  ],
  ["solve(eye(size(b)) * b, b)", "", [1, 1]],
  ["solve(diag(b - 2), b)", "", [NaN, NaN]],
  [
    "inv(diag(b))",
    "",
    [
      [0.5, 0],
      [0, 1 / 12],
    ],
  ],
  ["det(diag(b))", "", 24],
  ["det(triu(A))", "", 16],
  ["log(det(tril(A)))", "", Math.log(16)],
  ["log(det(A))", "slogdet", Math.log(12)],
  ["log(det(flipud(A)))", "slogdet", NaN],
  ["log(abs(det(flipud(A))))", "slogdet", Math.log(12)],
  ["log(det(A * 1e200))", "slogdet", Math.log(12) + 400 * Math.LN10],
  ["solve(tril(A) + 1, b)", "solve", [0.27272727272727271, 1.1818181818181819]],
  ["solve(above(A), b)", "solve", [1 / 3, 4 / 3]],
];

describe.each([2, null])("with sizes of %s", (n) => {
  const A = tl.tensor("A", { shape: [n, n] });
  const b = tl.tensor("b", { shape: [n] });
  const above = (m) => tl.tril(m, { k: 1 });

  test.each(CASES)("%s runs as: %s", (text, op, expected) => {
    const f = tl.compile([A, b], maths(text, { A, b, above }));
    const heavy = opsIn(...f.program.outputs).filter((name) => /solve|inv|det/.test(name));
    expect(heavy.join()).toBe(op);
    expectClose(f(MATRIX, VECTOR).toArray(), expected);
  });
});

test("a mask that is stretched makes no diagonal matrix", () => {
  const A = tl.matrix("A");
  const b = tl.vector("b");
  const n = tl.scalar("n", { dtype: "int64" });
  const f = tl.compile([A, b, n], tl.linalg.solve(tl.eye(n).mul(A), b));
  expectClose(f(MATRIX, VECTOR, 1).toArray(), [1 / 3, 4 / 3]);
});

test("an inverse that is needed anyway is not solved for again", () => {
  const inverse = tl.linalg.inv(tl.matrix("A"));
  expect(opsIn(...tl.rewrite([inverse.matmul(tl.vector("b")), inverse]))).not.toContain("solve");
});
