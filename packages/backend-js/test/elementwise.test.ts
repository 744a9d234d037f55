import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BLOCK } from "../src/elementwise/registers.ts";
import { js } from "../src/index.ts";

const LENGTHS = [0, 1, 2, BLOCK - 1, BLOCK, BLOCK + 1, 3 * BLOCK + 7];
const INTEGERS = ["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"];

/** Bit patterns that fill all 64 bits. */
const scattered = (length) => Array.from({ length }, (_, i) => BigInt(i + 1) * 0x9e3779b97f4a7c15n);

describe.each(INTEGERS)("%s", (dtype) => {
  const bits = Number(/\d+/.exec(dtype));
  const wrap = (value) => (dtype.startsWith("u") ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value));
  const x = tl.vector("x", { dtype });
  const run = (output, values) => tl.compile([x], output, { backend: js() })(tl.array(values, { dtype })).data;

  test.each(LENGTHS)("each step of a fused loop wraps, for %i elements", (length) => {
    const values = scattered(length).map(wrap);
    const square = x.mul(x);
    const got = run(tl.where(square.lt(x), tl.rightShift(square, 3), tl.maximum(square.add(x), 5)), values);
    const expected = values.map((value) => {
      const squared = wrap(value * value);
      const total = wrap(squared + value);
      return squared < value ? squared >> 3n : total > 5n ? total : 5n;
    });
    expect(Array.from(got, BigInt)).toEqual(expected);
  });

  test("casts keep the value, or its low bits", () => {
    const values = scattered(BLOCK + 3).map(wrap);
    expect([...run(x.cast("float64"), values)]).toEqual(values.map(Number));
    expect([...run(x.cast("int64"), values)]).toEqual(values.map((value) => BigInt.asIntN(64, value)));
    expect([...run(x.cast("uint16"), values)]).toEqual(values.map((value) => Number(BigInt.asUintN(16, value))));
  });
});

test("each step of a fused float32 loop rounds", () => {
  const x = tl.vector("x", { dtype: "float32" });
  const values = Float32Array.from({ length: BLOCK + 1 }, (_, i) => 1 + i / 777);
  const got = tl.compile([x], x.mul(x).sub(x), { backend: js() })(values).data;
  expect(got).toEqual(values.map((value) => Math.fround(value * value) - value));
});

describe.each(["uint32", "int32", "uint16"])("two shifts of %s joined by or", (dtype) => {
  const bits = Number(/\d+/.exec(dtype));
  const wrap = (value) => (dtype.startsWith("u") ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value));

  test.each([
    [13, 19],
    [1, 31],
    [0, 32],
    [32, 0],
    [13, 18],
  ])("by %i and %i", (left, right) => {
    const x = tl.vector("x", { dtype });
    const up = tl.leftShift(x, left);
    const joined = tl.bitwiseOr(tl.rightShift(x, right), up);
    const values = scattered(BLOCK + 1).map(wrap);
    const got = tl.compile([x], joined.add(up), { backend: js() })(tl.array(values, { dtype })).data;
    const expected = values.map((v) => wrap(((v >> BigInt(right)) | (v << BigInt(left))) + (v << BigInt(left))));
    expect(Array.from(got, BigInt)).toEqual(expected);
  });
});
