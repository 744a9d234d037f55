// What a program costs shows in its steps, with nothing run.
import { emit, plan } from "@tensorloom/codegen";
import * as tl from "@tensorloom/frontend";
import { link } from "@tensorloom/ir/internal";
import { describe, expect, test } from "vitest";
import { formatSteps } from "../src/steps/format.ts";
import { interpreting } from "./support/backend.ts";
import { Interpreter } from "./support/interpreter.ts";

const TARGET = { vectorBytes: 32, vectorRegisters: 16, pointerBytes: 8, fma: true, cacheBytes: 2 ** 18, threads: 1 };

/** The plan for arguments of these shapes, whose sizes are pinned unless they are said to vary. */
function planOf(shapes, build, vary = false) {
  const inputs = shapes.map((shape) => tl.tensor(undefined, { dtype: "float32", shape: shape.map(() => null) }));
  const { lowered } = link(tl.compile(inputs, build(...inputs)).program, interpreting(TARGET));
  return plan(lowered, TARGET, { shapes, varies: shapes.map((shape) => shape.map(() => vary)) });
}

const linesOf = (...args) => formatSteps(planOf(...args).block).split("\n");
const positions = (x) => tl.arange(x.shape.at(0));

test("a softmax is three loops that work in their argument, with no padded copy", () => {
  expect(linesOf([[30, 100]], (x) => tl.softmax(x, { axis: -1 }))).toEqual([
    "loop [30, 100] maximum-total: b0 -> b1",
    "loop [30, 100] sub exp add-total: b0 b1 -> b0 b2",
    "loop [30, 100] div: b0 b2 -> b0",
  ]);
});

test("a softmax of varying size has no loop that only copies", () => {
  const loops = linesOf([[30, 100]], (x) => tl.softmax(x, { axis: -1 }), true).filter((line) => /^ *loop/.test(line));
  const operations = new Set(loops.map((line) => /\](.*):/.exec(line)[1].trim()));
  expect([...operations]).toEqual(["maximum-total", "sub exp add-total", "div"]);
});

test("a dense layer is one product", () => {
  const lines = linesOf([[30, 100], [100, 50], [50]], (x, w, b) => x.matmul(w).add(b).tanh());
  expect(lines).toEqual([expect.stringContaining("product [30, 100, 50] add tanh:")]);
});

test("pooling runs along the rows of a convolution's result, though that is a difference of two open sizes", () => {
  const lines = linesOf(
    [
      [3, 1, 28, 48],
      [5, 1, 9, 9],
    ],
    (x, w) => tl.maxPool2d(tl.conv2d(x, w), 2),
  );
  expect(lines.at(-1)).toMatch(/^loop \[15, 10, 2, 2, 20\] maximum-total/);
});

describe("a step of a loop neither copies its carry nor walks it", () => {
  const doubled = (s, t) => s.at(t).set(s.at(t).mul(2));
  const STEPS = {
    "a write": (s, t) => s.at(t).set(s.at(t.sub(1)).sin()),
    "a swap of two elements": (s, t) => s.at(t).set(s.at(0)).at(0).set(s.at(t)),
    "a write in one branch": (s, t) => tl.ifelse(s.at(t).gt(0), s.at(t).set(1), s),
    "a write of the element that was tested": (s, t) => tl.ifelse(s.at(t).gt(0), doubled(s, t), s),
    "writes in both branches": (s, t) => tl.ifelse(s.at(t).gt(0), s.at(t).set(1), s.at(0).inc(s.at(t))),
    "nested branches": (s, t) => tl.ifelse(s.at(t).gt(0), tl.ifelse(s.at(t).gt(1), s, doubled(s, t)), s),
    "an inner loop": (s, t) => tl.reduce((r, u) => r.at(t).inc(r.at(u)), s, tl.arange(3)),
    "an inner loop that reads an old element": (s, t) => tl.reduce((r, u) => r.at(u).inc(s.at(t)), s, tl.arange(3)),
  };
  const wholePasses = (build) => linesOf([[1000]], build).filter((line) => /^ +(commit|loop.*\b1000\b)/.test(line));

  test.each(Object.keys(STEPS))("%s, and its gradient", (name) => {
    const last = (x) => tl.reduce(STEPS[name], x, positions(x));
    expect(wholePasses(last)).toEqual([]);
    expect(wholePasses((x) => tl.grad(last(x).sin().sum(), x))).toEqual([]);
  });

  test.each(Object.keys(STEPS))("%s, on a carry of a measured size", (name) => {
    const last = (picks) => tl.reduce(STEPS[name], picks, positions(picks));
    const lines = linesOf([[1000]], (x) =>
      tl.grad(
        last(x.at(x.gt(0)))
          .sin()
          .sum(),
        x,
      ),
    );
    expect(lines.filter((line) => /^ +(commit|reserve)/.test(line))).toEqual([]);
  });

  test("unless it needs all of the old value after the write", () => {
    const step = (s, t) => s.at(t).set(1).add(s.at("::-1"));
    expect(wholePasses((x) => tl.reduce(step, x, positions(x)))).not.toEqual([]);
  });
});

describe.each([false, true])("a convolution and its gradients, with varying sizes %s", (vary) => {
  test.each([
    { filters: [16, 16, 7, 7], options: { padding: 3 } },
    { filters: [16, 1, 7, 7], options: { padding: 3, groups: 16 } },
  ])("need far less than the matrix of patches, with $options", ({ filters, options }) => {
    const shapes = [[8, 16, 64, 64], filters];
    const build = (x, w) => {
      const y = tl.conv2d(x, w, options);
      return [y, ...tl.grad(y.sin().sum(), [x, w])];
    };
    const planned = planOf(shapes, build, vary);
    const { frameBytes } = emit(planned, TARGET, new Interpreter(TARGET)).layout.forShapes(shapes);
    const patchBytes = 4 * 8 * 16 * 64 * 64 * 7 * 7;
    expect(planned.frame.regions.filter(({ grows }) => grows)).toEqual([]);
    expect(frameBytes / patchBytes).toBeLessThan(0.2);
  });
});
