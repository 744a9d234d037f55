// The same kernels serve every width of vector and of address. Scalar arithmetic is in instructions.test.ts.
import { js } from "@tensorloom/backend-js";
import { HOST_FUNCTIONS } from "@tensorloom/codegen";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { interpreting } from "./support/backend.ts";
import { Interpreter } from "./support/interpreter.ts";
import { PROGRAMS } from "./support/programs.ts";

const TARGETS = [
  { vectorBytes: 16, vectorRegisters: 32, fma: true },
  { vectorBytes: 32, vectorRegisters: 16, fma: false },
  { vectorBytes: 64, vectorRegisters: 32, fma: true },
].map((target) => ({ ...target, pointerBytes: 8, cacheBytes: 2 ** 20, threads: 3 }));

const STEP_KINDS =
  "loop totals product offsets cumulative sort compaction factorization custom guard measure assign reserve scan branch".split(
    " ",
  );
/** Only a profile calls `lap`. */
const HOST_NAMES = Object.keys(HOST_FUNCTIONS).filter((name) => name !== "lap");
const TOLERANCES = { float32: 2e-5, float64: 1e-12 };

/** Floats lie within 2 of 0, and integers have any bits or few. */
function noise(dtype, shape, seed) {
  let state = seed + 1;
  const draw = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const integer = () =>
    draw() < 0.5 ? BigInt(Math.floor(draw() * 12) - 4) : BigInt(Math.floor(draw() * 2 ** 32)) * 0x9e3779b1_0001n;
  const element = () => {
    if (dtype in TOLERANCES) return 4 * draw() - 2;
    if (dtype === "bool") return Number(draw() < 0.5);
    return dtype.endsWith("64") ? integer() : Number(BigInt.asIntN(32, integer()));
  };
  const array = tl.NDArray.zeros(dtype, shape);
  for (let i = 0; i < array.size; i++) array.data[i] = element();
  return array;
}

function outcomeOf(f, args) {
  try {
    return f(...args);
  } catch (error) {
    if (error instanceof tl.TensorloomError) return error.message;
    throw error;
  }
}

function expectClose(got, expected, where) {
  expect(`${got}`, where).toBe(`${expected}`);
  const tolerance = TOLERANCES[expected.dtype];
  const isWrong = (value, i) =>
    !Object.is(got.data[i], value) &&
    !(tolerance && Math.abs(got.data[i] - value) <= tolerance * (1 + Math.abs(value)));
  const at = expected.data.findIndex(isWrong);
  expect(got.data[at], `${where}, element ${at}`).toBe(expected.data[at]);
}

const references = new Map();

/** A program's graph and calls, and what the reference backend makes of them. */
function referenceFor(name) {
  if (!references.has(name)) {
    const { dtype, shapes, build } = PROGRAMS[name];
    const inputs = shapes[0].map((shape) => tl.tensor(undefined, { dtype, shape: shape.map(() => null) }));
    const outputs = build(...inputs);
    const calls = shapes.map((each, call) => each.map((shape, i) => noise(dtype, shape, 7 * call + i)));
    const reference = tl.compile(inputs, outputs, { backend: js() });
    references.set(name, { inputs, outputs, calls, expected: calls.map((args) => outcomeOf(reference, args)) });
  }
  return references.get(name);
}

describe.each(TARGETS)("vectors of $vectorBytes bytes in $vectorRegisters registers", (target) => {
  const seen = new Set();
  const backend = interpreting(target, seen);

  // The first call has its sizes pinned, and the later ones read them at run time.
  test.each(Object.keys(PROGRAMS))("%s", (name) => {
    const { inputs, outputs, calls, expected } = referenceFor(name);
    const f = tl.compile(inputs, outputs, { backend, fallback: false });
    for (const [call, args] of calls.entries()) {
      const got = outcomeOf(f, args);
      if (typeof got === "string" || typeof expected[call] === "string") expect(got).toBe(expected[call]);
      else for (const [i, value] of expected[call].entries()) expectClose(got[i], value, `call ${call}, result ${i}`);
    }
  });

  test.each(["reductions in float32", "sums in parts, on threads in float32", "matrix products in float32"])(
    "%s: pinned and varying sizes give the same bits",
    (name) => {
      const { inputs, outputs, calls } = referenceFor(name);
      const [pinned, varying] = [0, 1].map(() => tl.compile(inputs, outputs, { backend }));
      varying(...calls[0]);
      expect(varying(...calls[1])).toEqual(pinned(...calls[1]));
    },
  );

  test("those programs use every kind of step, and every instruction on vectors or memory", () => {
    const names = Object.keys(new Interpreter(target).meanings).filter((name) => /^v|load|store|memory/.test(name));
    const wanted = [...STEP_KINDS.map((kind) => `${kind} step`), ...HOST_NAMES, "parallel", "select", ...names];
    expect(wanted.filter((name) => !seen.has(name))).toEqual([]);
  });
});
