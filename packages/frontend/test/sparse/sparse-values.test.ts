import { readFileSync } from "node:fs";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";

const { csrArray, cscArray, loadNpz, saveNpz } = tl.sparse;
const FILES = JSON.parse(readFileSync(new URL("../fixtures/sparse-files.json", import.meta.url), "utf8"));
const bytesOf = (name) => Buffer.from(FILES[name].file, "base64");
const arraysOf = ({ data, indices, indptr }) => ({
  data: data.toArray(),
  indices: indices.toArray(),
  indptr: indptr.toArray(),
});
const contentsOf = (x) => ({ format: x.format, dtype: x.dtype, shape: x.shape, ...arraysOf(x) });

describe("a sparse array", () => {
  test("keeps compressed arrays as they are, and adds duplicates up in the dense form", () => {
    const arrays = { data: [1, 2, 4], indices: [2, 0, 2], indptr: [0, 0, 3] };
    const x = csrArray(arrays, { shape: [2, 3] });
    expect(arraysOf(x)).toEqual(arrays);
    expect(x.toArray()).toEqual([
      [0, 0, 0],
      [2, 0, 5],
    ]);
    expect(arraysOf(cscArray(x))).toEqual({ data: [2, 5], indices: [1, 1], indptr: [0, 1, 1, 2] });
  });

  test("takes from a dense matrix whatever is not zero", () => {
    expect(
      arraysOf(
        csrArray([
          [0, NaN],
          [-0, 3],
        ]),
      ),
    ).toEqual({ data: [NaN, 3], indices: [1, 1], indptr: [0, 1, 2] });
    const complex = [
      [
        { re: 0, im: 0 },
        { re: 0, im: 2 },
      ],
    ];
    expect([cscArray(complex).nnz, cscArray(complex).toArray()]).toEqual([1, complex]);
    expect([...csrArray([[0n, 2n ** 60n + 1n]]).data.data]).toEqual([2n ** 60n + 1n]);
  });

  test.each([
    [{ indices: [0, 3] }, /indices\[1\] is 3/],
    [{ indices: BigInt64Array.of(0n, -1n) }, /indices\[1\] is -1/],
    [{ indices: BigUint64Array.of(0n, 2n ** 64n - 1n) }, /out of range/],
    [{ indices: BigInt64Array.of(0n, 2n ** 32n) }, /is 4294967296/],
    [{ indices: [0, 0.5] }, /must be integers/],
    [{ indices: [0, NaN] }, /must be integers/],
    [{ indices: [0] }, /indices has 1 entries, but data has 2/],
    [{ indptr: [0, 2] }, /the shape needs 3/],
    [{ indptr: [1, 1, 2] }, /must run from 0/],
    [{ indptr: [0, 1, 1] }, /must run from 0/],
    [{ indptr: [0, 3, 2] }, /cannot decrease/],
    [{ data: [[1, 2]] }, /must be a vector/],
    [{ row: [0, 1] }, /expected \{ data, indices, indptr \}/],
  ])("is refused with %o", (change, message) => {
    expect(() => csrArray({ data: [1, 2], indices: [0, 1], indptr: [0, 1, 2], ...change }, { shape: [2, 3] })).toThrow(
      message,
    );
  });

  test("is checked again at a call, since its arrays can be changed", () => {
    const S = tl.sparse.csrMatrix("S");
    const value = csrArray([[1, 2]]);
    value.indices.data[1] = -1n;
    expect(() => S.sum().eval({ S: value })).toThrow(/input "S" of eval: indices\[1\] is -1/);
  });
});

describe("SciPy's files", () => {
  test.each(["csr", "csc", "coo", "bool", "empty", "wide"])("%s loads, and survives saving", (name) => {
    const { file: _, ...expected } = FILES[name];
    const loaded = loadNpz(bytesOf(name));
    expect(contentsOf(loaded)).toEqual(expected);
    expect(contentsOf(loadNpz(saveNpz(loaded)))).toEqual(expected);
  });

  test("what we save has the entries that SciPy saves", () => {
    const plain = (bytes) =>
      Object.entries(tl.readNpz(bytes, { text: true })).map(([key, x]) => [key, x.toArray?.() ?? x]);
    expect(Object.fromEntries(plain(saveNpz(loadNpz(bytesOf("csr")))))).toEqual(
      Object.fromEntries(plain(bytesOf("csr"))),
    );
  });

  const changed = (change) => tl.writeNpz({ ...tl.readNpz(bytesOf("csr"), { text: true }), ...change });
  test.each([
    [/"bsr" is not csr, csc or coo/, bytesOf("bsr")],
    [/"dia" is not csr, csc or coo/, bytesOf("dia")],
    [/2 axes, and this has 1/, bytesOf("vector")],
    [/not a sparse matrix/, tl.writeNpz({ x: [1] })],
    [/no numbers named "indices"/, changed({ indices: "none" })],
    [/out of range/, changed({ shape: Int32Array.of(3, 3) })],
    [/at least 0/, changed({ shape: Int32Array.of(3, -4) })],
    [/must be integers/, changed({ indptr: [0, 3, 3, 5] })],
  ])("are refused: %s", (message, bytes) => {
    expect(() => loadNpz(bytes)).toThrow(tl.FormatError);
    expect(() => loadNpz(bytes)).toThrow(message);
  });
});
