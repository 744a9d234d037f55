// Each trait is worked out from what the op does on the reference backend, and compared with its record.
import { js } from "@tensorloom/backend-js";
import { casesOf, subjects } from "@tensorloom/conformance";
import {
  allNodes,
  canFail,
  elementCount,
  expand,
  graphsOf,
  isFloat,
  link,
  NDArray,
  OPS,
  Op,
  Program,
  reapply,
  stridesOf,
  toposort,
  traitsOf,
} from "@tensorloom/ir/internal";
import { describe, expect, test } from "vitest";
import { categoryOf } from "../../frontend/src/core/op-traits.ts";
import { expectedError, graphOf, inputsFor } from "../src/graph.ts";

const backend = js();
const LARGEST = 400;

const runner = (inputs, outputs) => link(new Program({ inputs, outputs }), backend).run;

/** A node of the op with the values that it gets in a case, and a function that runs it on others. */
function sampleOf(one, name) {
  const { inputs, outputs } = graphOf(one, "unknown");
  const node = toposort(outputs).findLast(({ op }) => op.def === OPS[name]);
  if (!node || graphsOf(node.op).length) return [];
  const given = runner(inputs, node.inputs)(one.inputs);
  const lengthened = (x) => mapped(NDArray.zeros(x.dtype, [24]), (zero, i) => x.data[i % x.data.length] ?? zero);
  const args = node.op.def.elementwise ? given.map(lengthened) : given;
  const runAll = (values) => {
    const fresh = inputsFor(values, "static");
    return runner(fresh, reapply(node, fresh))(values);
  };
  return [{ node, args, runAll, run: (values) => runAll(values)[0] }];
}

function samplesOf(name) {
  const isSmall = (one) => one.inputs.every(({ data }) => data.length <= LARGEST);
  const isPlain = (one) => one.inputs.every(({ dtype }) => ["float64", "int64", "bool", "complex128"].includes(dtype));
  const own = subjects().filter((subject) => subject.split(".").at(-1) === name);
  const cases = own.flatMap(casesOf).filter((one) => !expectedError(one) && isSmall(one) && isPlain(one));
  // Running a decomposition is slow, and one with no parameters is the same in every case.
  const isUniform = OPS[name].decompose && Object.keys(OPS[name].params).length === 0;
  const onFloats = cases.filter((one) => one.inputs[0]?.dtype === "float64");
  return (isUniform ? onFloats.slice(0, 3) : cases).flatMap((one) => sampleOf(one, name));
}

const mapped = (x, cell, dtype = x.dtype) => {
  const result = NDArray.zeros(dtype, x.shape);
  for (let i = 0; i < result.data.length; i++) result.data[i] = cell(x.data[i], i);
  return result;
};
const withFloats = (args, cell, dtype?) =>
  args.map((x, k) => (isFloat(x.dtype) ? mapped(x, (old, i) => cell(i, k, old), dtype) : x));
/** Of either sign, all different, and using every bit of a float32. */
const scattered = (seed) => (i, k) => Math.fround(3 * Math.sin(seed + 12.9898 * i + 78.233 * k));
const agree = (a, b) => a.data.every((cell, i) => cell === b.data[i] || Object.is(cell, b.data[i]));

function refusesValues({ node, args, run }) {
  const awkward = ({ dtype }) =>
    dtype === "bool" ? [0, 1] : dtype === "int64" ? [0n, -999n, 999n] : [0, -1, Number.NaN];
  return args.some((x, k) =>
    awkward(x).some((cell) => {
      const values = args.with(
        k,
        mapped(x, () => cell),
      );
      try {
        if (elementCount(node.shapesFor(values)[0]) > 10 * LARGEST) return false;
      } catch {
        return false;
      }
      try {
        return !run(values);
      } catch {
        return true;
      }
    }),
  );
}

/** Which element of the first input each of the result is, if that does not depend on their values. */
function positionsRead({ args, run }) {
  const [first, second] = [1, 2].map((seed) => {
    const values = withFloats(args, scattered(seed));
    const result = run(values);
    return { shape: result.shape, positions: Array.from(result.data, (cell) => values[0].data.indexOf(cell)) };
  });
  return first.positions.every((position, i) => position >= 0 && position === second.positions[i]) && first;
}

function isStrided({ shape, positions }) {
  const strides = stridesOf(shape);
  const stepAlong = (axis) => (shape[axis] > 1 ? positions[strides[axis]] - positions[0] : 0);
  const offset = (i) =>
    strides.reduce((sum, by, axis) => sum + (Math.floor(i / by) % shape[axis]) * stepAlong(axis), 0);
  return positions.every((position, i) => position === positions[0] + offset(i));
}

function viewKind(samples) {
  const reads = samples.map(positionsRead);
  if (!reads.every(Boolean)) return undefined;
  if (!reads.every(isStrided)) return "indexed";
  const hasAll = ({ positions }, i) => [0, samples[i].args[0].data.length].includes(new Set(positions).size);
  const hasSome = reads.some(({ positions }) => positions.length > 0);
  return hasSome && reads.every(hasAll) ? "whole" : "strided";
}

function roundsNothing({ args, runAll }) {
  const own = (_i, _k, old) => Math.fround(old);
  const farApart = (i, k) => scattered(3)(i, k) * 2 ** (k ? 0 : 40);
  const fillings = [own, scattered(3), farApart];
  return fillings.every((cell) => {
    const narrow = runAll(withFloats(args, cell, "float32"));
    return runAll(withFloats(args, cell)).every((wide, i) => agree(wide, narrow[i]));
  });
}

function isAdditive({ args, run }) {
  const [u, v] = [scattered(4), scattered(5)];
  const [a, b, both] = [u, v, (i, k) => u(i, k) - v(i, k)].map((cell) => run(withFloats(args, cell)).data);
  return both.every((cell, i) => Math.abs(cell - (a[i] - b[i])) < 1e-9);
}

function commutes({ args, run }) {
  const values = withFloats(args, scattered(6));
  return args.length === 2 && [args, values].every((pair) => agree(run(pair), run(pair.toReversed())));
}

const MAGNITUDES = [1e-300, 0.1, 0.5, 0.9, 1, 1.5, 3, 30, 1e300, Infinity];
const LINE = Float64Array.from([...MAGNITUDES, 0, ...MAGNITUDES.map((x) => -x)]).sort();

function alongLine({ run }, direction) {
  const values = Array.from(run([new NDArray("float64", [LINE.length], LINE)]).data as Float64Array);
  const defined = values.filter((value) => !Number.isNaN(value));
  const ordered = direction === "increasing" ? defined : defined.toReversed();
  const holds = ordered.every((value, i) => i === 0 || ordered[i - 1] <= value);
  return { monotonic: holds ? direction : undefined, total: defined.length === values.length };
}

/** The traits in which a record differs from what its op does. */
function untrueTraits(def, samples) {
  const onFloats = samples.filter(({ node }) => node.inputs.some(({ type }) => isFloat(type.dtype)));
  const keepsFloats = onFloats.length > 0 && onFloats.every(({ node }) => isFloat(node.outputs[0].type.dtype));
  const observed = {
    fallible: samples.some(refusesValues),
    view: keepsFloats && viewKind(onFloats),
    commutative: def.elementwise && samples.every(commutes),
    ...(keepsFloats && { exact: onFloats.every(roundsNothing) }),
    linear: !def.decompose && keepsFloats && onFloats.every(isAdditive),
    ...(def.monotonic ? alongLine(onFloats[0], def.monotonic) : { total: false }),
  };
  const declared = { ...def, exact: def.exact || def.view, linear: def.linear || (def.view && !def.decompose) };
  const differs = (trait) =>
    typeof observed[trait] === "string" ? observed[trait] !== declared[trait] : !observed[trait] !== !declared[trait];
  return Object.keys(observed).filter(differs);
}

/** These choose or run other nodes, and are as those are. */
const CONTROL = ["scan", "ifelse", "cond", "call", "fused"];

describe.each(Object.keys(OPS).filter((name) => !CONTROL.includes(name)))("%s", (name) => {
  test("has the traits that its record says, and no others", () => {
    const samples = samplesOf(name);
    expect(samples.length).toBeGreaterThan(0);
    expect(untrueTraits(OPS[name], samples)).toEqual([]);
    const [{ node }] = samples;
    expect(categoryOf(node), "its family in pictures").not.toBe("other");
    if (OPS[name].cost !== "cheap" || !OPS[name].decompose) return;
    const parts = allNodes(
      toposort(
        expand(node.outputs, () => false),
        new Set(node.inputs),
      ),
    );
    expect(parts.filter(({ op }) => op.def.cost !== "cheap")).toEqual([]);
  });
});

test.each([
  ["gather", { fallible: false }],
  ["floorDiv", { fallible: true }],
  ["unfold", { view: "whole" }],
  ["gather", { view: "strided" }],
  ["slice", { view: undefined, exact: true }],
  ["sort", { view: "indexed" }],
  ["sub", { commutative: true }],
  ["mul", { commutative: false }],
  ["sum", { exact: true }],
  ["abs", { linear: true }],
  ["fold", { linear: false }],
  ["log", { total: true }],
  ["erfc", { monotonic: "increasing" }],
])("a record of %s with %o is found out", (name, fault) => {
  expect(untrueTraits({ ...OPS[name], ...fault }, samplesOf(name))).toEqual([Object.keys(fault)[0]]);
});

test("a custom op that copies a built-in record gets none of its traits", () => {
  const copy = { ...OPS.add, perform: (inputs) => inputs.slice(0, 1) };
  expect(traitsOf(copy)).toEqual({ fallible: true });
  expect(canFail(new Op(copy, {}))).toBe(true);
  expect(canFail(new Op(OPS.add, {}))).toBe(false);
});
