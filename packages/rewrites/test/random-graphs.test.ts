import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { isFloat, link, prim } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { checkGraph, checkSeed } from "./random-graphs/compare.mjs";

const seeds = (first, count) => Array.from({ length: count }, (_, i) => first + i);

test.each([
  ["general", "fast_run", seeds(0, 200)],
  ["general", "fast_compile", seeds(200, 30)],
  ["shapes", "fast_run", seeds(0, 40)],
  ["indexed", "fast_run", seeds(0, 30)],
  ["data", "fast_run", seeds(0, 40)],
])("%s random graphs give the unrewritten results in %s", (family, mode, chosen) => {
  const results = chosen.map((seed) => checkSeed(seed, [wasm()], { family, mode }));
  expect(results.flatMap(({ message }) => message ?? [])).toEqual([]);
  expect(results.filter(({ verdict }) => verdict === "agreed").length).toBeGreaterThan(0.8 * chosen.length);
});

/** The message of the first seed that fails. */
function firstFailure(backends, options) {
  for (const seed of seeds(0, 1000)) {
    const { message } = checkSeed(seed, backends, options);
    if (message) return message;
  }
}

/** A compiling backend whose calls go through `around(run, program)`. */
function planted(around) {
  const { capabilities } = wasm();
  const compile = (program) => {
    const runner = link(program, js());
    return { run: (args) => around(() => runner.run(args), program) };
  };
  return { name: "planted", capabilities, compile };
}

const changingFloats = (change) =>
  planted((run) =>
    run().map((result) => {
      if (isFloat(result.dtype)) result.data.set(result.data.map(change));
      return result;
    }),
  );

const onIndexError = (handle) =>
  planted((run, { outputs }) => {
    try {
      return run();
    } catch (error) {
      if (error instanceof tl.IndexError) return handle(error, outputs);
      throw error;
    }
  });

const v = tl.vector("v");
const w = tl.vector("w");
const at = tl.lvector("at");
const graphOf = (inputs, output, ...args) => ({
  inputs,
  outputs: [output],
  calls: [args.map((arg, i) => tl.array(arg, { dtype: inputs[i].dtype }))],
});
const outOfRange = (output) => graphOf([v, at], output, [1, 2], [5]);

describe("the comparison of backends", () => {
  test("passes the backend that faults are planted in", () => {
    const sound = planted((run) => run());
    expect(seeds(0, 30).flatMap((seed) => checkSeed(seed, [sound]).message ?? [])).toEqual([]);
    expect(checkGraph(outOfRange(v.at(at)), [sound]).verdict).toBe("refused");
  });

  test.each([
    ["12345 for NaN and infinity", (x) => (Number.isFinite(x) ? x : 12345), /planted: .* has 12345 /],
    ["0 for NaN", (x) => (Number.isNaN(x) ? 0 : x), /planted: .* has 0 at \d+, not NaN/],
    ["NaN for infinity", (x) => (Number.isFinite(x) ? x : Number.NaN), /planted: .* has NaN at \d+, not -?Infinity/],
    ["the wrong infinity", (x) => (Number.isFinite(x) ? x : -x), /planted: .* has -?Infinity at \d+, not -?Infinity/],
    ["an error in the tenth digit", (x) => x * (1 + 1e-10), /planted: output/],
  ])("catches %s", (_, change, message) => {
    expect(firstFailure([changingFloats(change)])).toMatch(message);
  });

  test("catches an int64 that went through a double", () => {
    const inDoubles = planted((run) => run().map(({ data }) => tl.array(data.map((x) => BigInt(Number(x))))));
    expect(checkGraph(graphOf([at], at.add(1), [2n ** 60n]), [inDoubles]).message).toMatch(/planted: output 0 has/);
  });

  test("catches a lost IndexError", () => {
    const zeros = (_, outputs) => outputs.map(({ type }) => tl.NDArray.zeros(type.dtype, type.shape));
    expect(firstFailure([onIndexError(zeros)], { family: "indexed" })).toMatch(/planted: hid IndexError/);
  });

  test.each([
    ["of another class", (error) => new tl.ValueError("no").at(error.origin), /threw ValueError.*, not IndexError/],
    ["that names another call", () => new tl.IndexError("no"), /threw IndexError: no.*, not IndexError/],
  ])("catches an error %s", (_, replace, message) => {
    const backend = onIndexError((error) => {
      throw replace(error);
    });
    expect(checkGraph(outOfRange(v.at(at)), [backend]).message).toMatch(message);
  });

  test("catches a last bit that depends on earlier calls", () => {
    let compiles = 0;
    const forgetful = {
      ...planted(),
      compile(program) {
        const factor = 1 + (compiles++ % 2) * Number.EPSILON;
        return changingFloats((x) => x * factor).compile(program);
      },
    };
    expect(firstFailure([forgetful], { family: "shapes" })).toMatch(/as from a new function/);
  });
});

describe("the comparison of rewrites", () => {
  const withRule = (ops, apply) => new tl.Mode({ rules: [tl.nodeRule("planted", ops, apply)] });

  test("catches a rule that is wrong only where a size turns out to be 1", () => {
    const mode = withRule(["sumTo"], ({ inputs: [x], outputs: [sum] }) => x.type.equals(sum.type) && x);
    expect(firstFailure([], { mode })).toMatch(/rewrites: /);
  });

  test("catches a rule that puts a wrong number in the place of NaN", () => {
    const mode = withRule(["sqrt"], ({ inputs: [x] }) => prim.exp(prim.mul(prim.log(prim.abs(x)), 0.5)));
    expect(firstFailure([], { mode })).toMatch(/rewrites: .*, not NaN/);
  });

  test("catches the unsafe rule that loses the NaN of a maximum", () => {
    const graph = graphOf([v], v.log().max(), [-1, 2]);
    expect(checkGraph(graph, []).verdict).toBe("agreed");
    expect(checkGraph(graph, [], new tl.Mode().including("unsafe")).message).toMatch(/not NaN/);
  });

  test("catches a rule that loses an IndexError in a value that is read", () => {
    const wrapped = ({ inputs: [x, i], op }) =>
      i.owner?.op.name !== "mod" && prim.gather(x, tl.mod(i, x.shape[0]), op.params.axis);
    expect(checkGraph(outOfRange(v.at(at)), [], withRule(["gather"], wrapped)).message).toMatch(/hid IndexError/);
  });

  test("catches a rule that changes the class of an error", () => {
    const guarded = ({ inputs: [x, i], op }) => !x.owner && prim.gather(tl.assert(x, i.max().lt(2)), i, op.params.axis);
    const { message } = checkGraph(outOfRange(v.at(at)), [], withRule(["gather"], guarded));
    expect(message).toMatch(/threw ValueError.*, not IndexError/);
  });

  test.each([
    ["a factor of 0 that cancels", graphOf([v, w], v.mul(w).div(w), [5], [0])],
    ["a NaN that cancels", graphOf([v, w], v.add(w.sqrt()).sub(w.sqrt()), [5], [-1])],
    ["a count that a cancelled NaN changes", graphOf([v, w], v.mul(w).div(w).gt(0).sum(), [5], [0])],
    ["an overflow", graphOf([v], v.exp().add(1).log(), [800])],
    ["a cancellation", graphOf([v], tl.sub(1, v.sigmoid()).log(), [100])],
    ["an IndexError in a value that nothing reads", outOfRange(tl.onesLike(v.at(at)))],
  ])("excuses %s", (_, graph) => {
    expect(checkGraph(graph, [wasm()])).toEqual({ verdict: "excused" });
  });
});
