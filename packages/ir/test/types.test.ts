import { runInNewContext } from "node:vm";
import {
  canCastSafely,
  DTYPES,
  DTypeError,
  formatArray,
  isInexact,
  NDArray,
  promoteTypes,
  ShapeError,
  TensorType,
  toNDArray,
} from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import numpy from "./fixtures/promotion.json";

const vector = (dtype) => new TensorType(dtype, [null]);
const sized = (...shape) => new TensorType("float64", shape);

test.each(DTYPES)("%s promotes and casts as in NumPy, but an integer leaves a float's dtype alone", (a) => {
  for (const b of DTYPES) {
    const expected = isInexact(a) === isInexact(b) ? numpy[a].promoted[b] : [a, b].find(isInexact);
    expect([b, promoteTypes(a, b), canCastSafely(a, b)]).toEqual([b, expected, numpy[a].safe.includes(b)]);
  }
});

describe("filter", () => {
  const REFUSED = Symbol("refused");
  const outcome = (dtype, data, options) => {
    try {
      return vector(dtype).filter(data, options).toArray();
    } catch (error) {
      if (error instanceof DTypeError) return REFUSED;
      throw error;
    }
  };

  // By default, with allowDowncast true, and with it false.
  test.each([
    ["float64", Float32Array.of(0.5), [0.5], [0.5], [0.5]],
    ["float32", Float64Array.of(0.5), REFUSED, [0.5], REFUSED],
    ["float32", [0.1], [Math.fround(0.1)], [Math.fround(0.1)], REFUSED],
    ["float32", [0.5, NaN], [0.5, NaN], [0.5, NaN], [0.5, NaN]],
    ["float32", Int32Array.of(1), REFUSED, [1], REFUSED],
    ["int8", [127, -128], [127, -128], [127, -128], [127, -128]],
    ["int8", [128], REFUSED, [-128], REFUSED],
    ["int32", [-1.5], REFUSED, [-1], REFUSED],
    ["uint8", [-1], REFUSED, [255], REFUSED],
    ["int64", Uint32Array.of(7), [7], [7], [7]],
    ["bool", Uint8Array.of(0, 1), [false, true], [false, true], [false, true]],
    ["bool", Uint8Array.of(2), REFUSED, [true], REFUSED],
    ["float64", [{ re: 1, im: 1 }], REFUSED, REFUSED, REFUSED],
    ["float64", ["1"], REFUSED, REFUSED, REFUSED],
    ["float64", [null], REFUSED, REFUSED, REFUSED],
  ])("into %s of %o", (dtype, data, ...expected) => {
    expect([undefined, true, false].map((allowDowncast) => outcome(dtype, data, { allowDowncast }))).toEqual(expected);
  });

  test("treats a lone number as it does a list of them", () => {
    const single = new TensorType("float32", []);
    expect(single.filter(0.1).item()).toBe(Math.fround(0.1));
    expect(() => single.filter(0.1, { allowDowncast: false })).toThrow(/rounded/);
    expect(() => sized().filter(1, { strict: true })).toThrow(DTypeError);
    expect(() => sized(null).filter(1)).toThrow(ShapeError);
  });

  test("strictly, returns the very value or throws", () => {
    const value = toNDArray([1]);
    expect(sized(1).filter(value, { strict: true })).toBe(value);
    expect([value, value.data, [1], toNDArray([1, 2])].map((data) => sized(1).isValidValue(data))).toEqual([
      true,
      false,
      false,
      false,
    ]);
  });

  test("wraps typed arrays of any origin without copying", () => {
    const cases = [
      ["float64", runInNewContext("new Float64Array(2)")],
      ["uint8", Buffer.alloc(2)],
      ["uint8", new Uint8ClampedArray(2)],
    ];
    for (const [dtype, data] of cases) expect(vector(dtype).filter(vector(dtype).filter(data)).data).toBe(data);
  });

  test("refuses ragged data, wrong sizes, and an array whose storage does not match", () => {
    expect(() => sized(null, null).filter([[1], [2, 3]])).toThrow(/ragged/);
    expect(() => sized(2, null).filter([[1]])).toThrow("expected float64[2, ?], got shape [1, 1]");
    const gone = toNDArray([1, 2]);
    structuredClone(gone.data, { transfer: [gone.data.buffer] });
    for (const value of [gone, new NDArray("float64", [2], new Int32Array(2)), new NDArray("float64", [2], [1, 2])]) {
      expect(() => sized(2).filter(value)).toThrow(/another length or dtype/);
    }
  });
});

test("types are ordered by what they know", () => {
  const open = sized(null, null);
  const rows = sized(2, null);
  const columns = sized(null, 3);
  expect([open.isSuper(rows), rows.isSuper(open), rows.isSuper(columns), rows.isSuper(sized(2, null))]).toEqual([
    true,
    false,
    false,
    true,
  ]);
  expect([
    rows.inSameClass(sized(5, 5)),
    rows.inSameClass(sized(2)),
    rows.inSameClass(rows.clone({ dtype: "int8" })),
  ]).toEqual([true, false, false]);
  expect([rows.equals(sized(2, null)), rows.equals(open)]).toEqual([true, false]);
  expect([String(rows.intersect(columns)), rows.intersect(sized(4, null))]).toEqual(["float64[2, 3]", undefined]);
  for (const shape of [[-1], [1.5], [undefined], 3]) expect(() => new TensorType("float64", shape)).toThrow(ShapeError);
});

test("values are compared exactly or up to rounding", () => {
  const verdicts = (a, b, dtype = "float64") => {
    const [left, right] = [a, b].map((data) => toNDArray(data, { dtype }));
    return [vector(dtype).valuesEq(left, right), vector(dtype).valuesEqApprox(left, right)];
  };
  expect(verdicts([NaN, Infinity, 0], [NaN, Infinity, -0])).toEqual([true, true]);
  expect(verdicts([1], [1 + 1e-12])).toEqual([false, true]);
  expect(verdicts([1], [1 + 1e-6])).toEqual([false, false]);
  expect(verdicts([1], [1 + 1e-6], "float32")).toEqual([false, true]);
  expect(verdicts([1e308], [Infinity])).toEqual([false, false]);
  expect(verdicts([1, 1], [[1, 1]])).toEqual([false, false]);
  expect(verdicts([2n ** 60n], [2n ** 60n + 1n], "int64")).toEqual([false, false]);
});

describe("an NDArray", () => {
  test("gives its elements as JavaScript values", () => {
    expect(toNDArray([1, 2, 3, 4, 5, 6], { shape: [-1, 3] }).toArray()).toEqual([
      [1, 2, 3],
      [4, 5, 6],
    ]);
    expect(NDArray.zeros("int8", [2, 0, 3]).toArray()).toEqual([[], []]);
    expect([toNDArray(true), toNDArray([[{ re: 1, im: -2 }]]), toNDArray(-(2n ** 53n))].map((a) => a.item())).toEqual([
      true,
      { re: 1, im: -2 },
      -(2 ** 53),
    ]);
    expect(() => toNDArray(2n ** 53n + 1n).item()).toThrow(/past 2\^53/);
    expect(() => toNDArray([1, 2]).item()).toThrow(/exactly one element/);
  });

  test("is copied into storage of its own, from a Buffer too", () => {
    const data = Buffer.from([1, 2]);
    const copy = new NDArray("uint8", [2], data).copy();
    data.fill(0);
    expect(copy.toArray()).toEqual([1, 2]);
  });

  test("that cannot be allocated is a clear error", () => {
    expect(() => NDArray.zeros("float64", [2 ** 30, 2 ** 10])).toThrow(/cannot allocate .* needs 8796093022208 bytes/);
  });

  test("is shown briefly", () => {
    expect(formatArray(toNDArray([[0.1], [NaN]], { dtype: "float32" }))).toBe("[[0.1], [NaN]]");
    expect(formatArray(toNDArray({ re: 1, im: -2 }))).toBe("1-2i");
    expect(formatArray(toNDArray(Int32Array.from({ length: 1000 }, (_, i) => i)))).toBe(
      "[0, 1, 2, ..., 997, 998, 999]",
    );
    expect(formatArray(NDArray.zeros("bool", Array(20).fill(2))).length).toBeLessThan(10_000);
  });
});

test("a shared variable copies its value in and out, unless it is borrowed", () => {
  const w = vector("float64").makeShared([0], "w");
  const data = Float64Array.of(1);
  w.setValue(data);
  data[0] = 2;
  w.getValue().data[0] = 3;
  expect(w.getValue().item()).toBe(1);
  w.setValue(data, { borrow: true });
  expect(w.getValue({ borrow: true }).data).toBe(data);
  expect(() => w.setValue([[5]])).toThrow(/setValue of w: .*got shape \[1, 1\]/);
  expect(() => w.setValue([5], { borow: true })).toThrow('setValue: unknown option "borow"; did you mean "borrow"?');
  expect(() => w.getValue(true)).toThrow("getValue: options go in one object, { borrow }, got true");
  expect(w.getValue().item()).toBe(2);
});
