import * as tl from "@tensorloom/frontend";
import { toposort } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { maths, opsIn, show, simplified } from "./support.ts";

const x = tl.vector("x");
const y = tl.vector("y");
const only = (...rules) => ({ including: [], rules });

describe("pattern rules", () => {
  const pythagoras = tl.patternRule("pythagoras", "sin(a) * sin(a) + cos(a) * cos(a)", "1");

  test("match operands that commute in either order, and keep the shape", () => {
    const text = "cos(x) * cos(x) + sin(x) * sin(x)";
    expect(simplified(maths(text, { x }), only(pythagoras))).toBe("broadcast(1, dim(x))");
  });

  test("need one variable wherever a name repeats", () => {
    const mixed = maths("cos(x) * cos(x) + sin(y) * sin(y)", { x, y });
    expect(tl.rewrite(mixed, only(pythagoras))).toBe(mixed);
  });

  test("try the other order when the condition or the result declines", () => {
    const rule = tl.patternRule("dropY", "a * b", ({ a, b }) => b === y && a);
    expect(
      [x.mul(y), y.mul(x)].map((product) => tl.rewrite(product, only(rule)).owner.inputs[0].owner.inputs[0]),
    ).toEqual([x, x]);
  });

  test.each([
    [() => tl.patternRule("r", "log(x", "x"), /cannot read the pattern "log\(x": unexpected end/],
    [() => tl.patternRule("r", "log(x) y", "x"), /unexpected "y"/],
    [() => tl.patternRule("r", "x", "x"), /must be text that applies an op/],
    [() => tl.patternRule("r", "log(x)", "y"), /uses y, which the pattern does not bind/],
    [() => tl.patternRule("r", "log(x)", "sum(x)"), /sum is no built-in op without parameters/],
    [() => tl.patternRule("r", "log(x)", "x", { phase: "late" }), /rule "r": phase must be one of/],
    [() => tl.graphPass("r", () => {}, null), /rule "r": options go in one object, \{ phase, tags \}, got null/],
    [() => tl.nodeRule("r", ["log"], () => x, null), /options go in one object/],
    [() => tl.patternRule("r", "log(x)", "x", null), /options go in one object/],
    [() => tl.patternRule("r", "log(x)", "x", { tag: "a" }), /unknown option "tag"/],
    [() => tl.nodeRule("r", "log", () => x), /expected a list of op names/],
    [() => tl.rewrite(x, { rules: [{}] }), /expected a rule/],
    [() => tl.rewrite(x, { rules: [tl.patternRule("merge", "log(x)", "x")] }), /two rules are named "merge"/],
    [() => tl.rewrite(x, { excluding: ["stabilise"] }), /no rule has the name or tag "stabilise".*stabilize/],
    [() => tl.rewrite(3), /made from a list of variables/],
  ])("mistake %# is named", (mistake, message) => {
    expect(mistake).toThrow(message);
  });
});

describe("a faulty rule is named", () => {
  const faulty = (result) => () => tl.rewrite(tl.exp(x), only(tl.nodeRule("faulty", ["exp"], result)));

  test.each([
    [() => tl.cast(x, "float32"), /rule "faulty" cannot replace .*float64.* by .*float32/],
    [() => tl.sum(x), /rule "faulty" cannot replace/],
    [() => [x, x], /rule "faulty" gave 2 variables in place of 1/],
    [() => 3, /rule "faulty" gave 3 where a variable is needed/],
    [(node) => tl.neg(node.outputs[0]), /rule "faulty" makes .* depend on itself/],
    [(node) => node.missing.field, /rule "faulty" failed: Cannot read/],
    [(node) => tl.neg(tl.exp(tl.neg(node.inputs[0]))), /keep firing in a cycle: "faulty"/],
  ])("%#", (result, message) => {
    expect(faulty(result)).toThrow(message);
  });

  test("with the others of its cycle, and no more", () => {
    const there = tl.patternRule("there", "sin(x)", "cos(x)");
    const back = tl.patternRule("back", "cos(x)", "sin(x)", { phase: "specialize" });
    expect(() => tl.rewrite(tl.sin(x.mul(1)), { rules: [there, back] })).toThrow(/in a cycle: "back", "there"( \(|$)/);
  });

  test("when it is a pass", () => {
    const restless = tl.graphPass("restless", (graph) => graph.replace(graph.outputs[0], tl.exp(x)));
    expect(() => tl.rewrite(tl.exp(x), only(restless))).toThrow(/in a cycle: "restless"/);
  });
});

describe("queries", () => {
  const names = (query) =>
    tl
      .standardRules()
      .query(query)
      .map(({ name }) => name);

  test("include, exclude and require", () => {
    expect(names({ including: [] })).toEqual([]);
    expect(names({ including: ["merge", "log1p"] })).toEqual(["merge", "log1p"]);
    expect(names({ including: ["fast_run"], excluding: ["stabilize"] })).not.toContain("log1p");
    expect(names({ including: ["fast_run"], requiring: ["scan", "specialize"] })).toEqual(["moveSequenceWork"]);
  });

  test("pick an unsafe rule only when asked to", () => {
    expect(names({ including: ["fast_run", "specialize"] })).not.toContain("positionOfMonotonic");
    expect(names({ including: ["unsafe"] })).toContain("positionOfMonotonic");
  });
});

describe("a mutable graph", () => {
  test("replaces without touching the original, and tells its listeners", () => {
    const inner = tl.exp(x);
    const graph = new tl.MutableGraph([inner.add(inner), y]);
    const heard = [];
    const stop = graph.listen(({ before, after }) => heard.push([show(before[0]), show(after[0])]));
    expect(graph.usersOf(inner)).toHaveLength(2);
    graph.replace(x, tl.neg(y));
    expect(graph.outputs.map(show)).toEqual(["add(exp(neg(y)), exp(neg(y)))", "y"]);
    stop();
    graph.replace(inner, y);
    expect(graph.outputs.map(show)).toEqual(["add(y, y)", "y"]);
    expect(heard).toEqual([["x", "neg(y)"]]);
    expect(show(inner)).toBe("exp(x)");
  });

  test("checks known sizes at once, and the rest at the call", () => {
    const three = tl.tensor("three", { shape: [3] });
    const graph = new tl.MutableGraph([tl.exp(three)]);
    expect(() => graph.replace(three, tl.zeros([4]))).toThrow(/the types differ/);
    graph.replace(three, x);
    expect(() => tl.compile([x], graph.outputs)([1, 2])).toThrow(tl.ShapeError);
  });
});

test("a trace shows which rule fired where, with the graph after each step", () => {
  const trace = [];
  const listener = ({ rule, before, snapshot }) => trace.push([rule, before[0].owner.origin.name, show(snapshot()[0])]);
  tl.rewrite(maths("log(1 + exp(x)) * 1", { x }), { listener });
  expect(trace).toEqual([
    ["mulOne", "mul", "log(add(1, exp(x)))"],
    ["log1p", "log", "log1p(exp(x))"],
    ["softplus", "log", "softplus(x)"],
  ]);
});

test("names and source lines survive, and the user's variables get none", () => {
  const loss = maths("log(1 + exp(x))", { x });
  const inner = tl.exp(y);
  const copy = inner.mul(1);
  [loss.name, copy.name] = ["loss", "copy"];
  const [stable] = tl.rewrite([loss, copy]);
  expect([stable.name, stable.owner.origin, inner.name]).toEqual(["loss", loss.owner.origin, undefined]);
});

test("a name stays with its value when ops change places", () => {
  const growth = tl.exp(x);
  const peak = tl.max(growth);
  [growth.name, peak.name] = ["growth", "peak"];
  const swapped = tl.rewrite(peak);
  expect([show(swapped), swapped.name, swapped.owner.inputs[0].name]).toEqual(["exp(max(x))", "peak", undefined]);
});

test("effectful nodes are never merged or folded", () => {
  const draw = tl.defineOp({
    name: "draw",
    inputs: 1,
    effectful: true,
    types: ([t]) => [t.dtype],
    shapes: ([{ shape }]) => [shape],
    perform: (values) => values,
  });
  const one = tl.constant(1);
  expect(opsIn(tl.rewrite(draw(one).add(draw(one))))).toEqual(["draw", "draw", "add"]);
});

test("a custom op with the name of a built-in one is not taken for it", () => {
  const exp = tl.defineOp({
    name: "exp",
    inputs: 1,
    types: ([t]) => [t.dtype],
    shapes: ([{ shape }]) => [shape],
    perform: (values) => values,
  });
  expect(simplified(tl.log(exp(x)))).toBe("log(exp(x))");
});

test("fusion makes one node of a chain, keeps shared values whole, and is not saved", () => {
  const shared = maths("exp(x) + 1", { x });
  const f = tl.compile([x], [maths("sigmoid(s) * 2 - s", { s: shared }), shared]);
  expect(f.placements.map(({ node }) => node.op.name)).toEqual(["fused", "fused"]);
  expect(opsIn(...f.program.outputs)).not.toContain("fused");
});

test("a pass that works back along a chain, one link a round, is no cycle", () => {
  let pair = [x, y];
  for (let i = 0; i < 70; i++)
    pair = tl.ifelse(
      x.sum().gt(i),
      pair.map((v) => tl.sin(v)),
      pair,
    );
  const choices = toposort([tl.rewrite(pair[0])]).filter(({ op }) => op.name === "ifelse");
  expect(choices.map(({ outputs }) => outputs.length)).toEqual(Array(70).fill(1));
});

test("depth is no limit, for a rule that travels down a chain either", { timeout: 60_000 }, () => {
  let chain = x;
  for (let i = 0; i < 12_000; i++) chain = tl.sin(chain.mul(1));
  const nodes = toposort([tl.rewrite(chain.at("1:"))]);
  expect([nodes.length, nodes[0].op.name]).toEqual([12_001, "slice"]);
});
