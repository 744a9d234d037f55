// The arithmetic is compared with xarray in the conformance suite. This is about calls, state, gradients and types.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";

const { labeled } = tl;
const rowsOf = (...rows) => rows;
const GRID = rowsOf([1, 2, 3], [4, 5, 6]);
const FLIPPED = labeled.array(rowsOf([1, 4], [2, 5], [3, 6]), ["col", "row"]);
const input = (name, ...dims) => labeled.tensor(name, { dims });

describe.each(BACKENDS)("on $name", (backend) => {
  test("arguments and givens line up by name, also after saving", () => {
    const x = input("x", "row", "col");
    const alias = input("alias", "col", "row");
    const f = tl.compile([x], { total: alias.sum("row"), alias }, { backend, givens: [[alias, x]] });
    for (const call of [f, tl.load(tl.save(f), { backend })]) {
      for (const { total, alias } of [call(GRID), call.named({ x: FLIPPED })]) {
        expect([total.sizes, total.toArray(), alias]).toEqual([{ col: 3 }, [5, 7, 9], FLIPPED]);
      }
      expect(() => call(labeled.array(GRID, ["row", "time"]))).toThrow(/input "x".*got \(row, time\)/);
    }
  });

  test("a shared tensor is updated by name with its gradient", () => {
    const w = labeled.shared(rowsOf([0, 0, 0], [0, 0, 0]), ["row", "col"], { name: "w" });
    const gradient = tl.grad(w.dot(FLIPPED), w);
    const step = tl.compile([], [], { backend, updates: [[w, gradient.transpose().add(w)]] });
    step();
    expect([gradient.dims, w.getValue().toArray()]).toEqual([["row", "col"], GRID]);
    w.setValue(FLIPPED);
    step();
    expect(w.getValue().toArray()).toEqual(rowsOf([2, 4, 6], [8, 10, 12]));
  });

  test.each(["fast_run", "fast_compile"])("in %s a size of 1 does not stretch, even for a gradient", (mode) => {
    const a = input("a", "t");
    const b = input("b", "t");
    for (const output of [a.add(b), a.add(b).sub(b), tl.grad(a.add(b).sum(), a), tl.grad(a.mul(b).sum(), b)]) {
      const f = tl.compile([a, b], output, { backend, mode });
      expect(f([1, 2], [3, 4]).sizes).toEqual({ t: 2 });
      expect(() => f([1], [1, 2])).toThrow(/"t" has the sizes 1 and 2/);
      expect(() => f([1, 2], [1])).toThrow(/"t" has the sizes 2 and 1/);
    }
  });
});

test("squeeze with no argument drops only what is known to have size 1", () => {
  const x = labeled.tensor("x", { dims: ["a", "b", "c"], shape: [1, null, 2] });
  expect(x.squeeze().eval({ x: [[[7, 8]]] }).sizes).toEqual({ b: 1, c: 2 });
  expect(x.squeeze([0, -2]).eval({ x: [[[7, 8]]] }).sizes).toEqual({ c: 2 });
});

test("expandDims takes a size that is an input", () => {
  const n = tl.iscalar("n");
  expect(labeled.expandDims(FLIPPED, { copy: n, one: 1 }).eval({ n: 4 }).sizes).toEqual({
    copy: 4,
    one: 1,
    col: 3,
    row: 2,
  });
});

test("replacing a renamed tensor leaves the original alone", () => {
  const x = input("x", "a");
  const y = x.rename({ a: "b" });
  expect(tl.compile([x, y], x.add(y))([1, 2], [10]).toArray()).toEqual([[11], [12]]);
});

test("mistakes are named, with the caller's line", () => {
  const x = input("x", "time", "place");
  expect(() => x.sum("tme")).toThrow(/^sum: there is no dimension "tme".*did you mean "time".*labeled\.test\.ts:\d+/);
  expect(() => tl.exp(x)).toThrow(/expected a plain tensor, got x: .*toTensor/);
  expect(() => tl.matrix().add(x)).toThrow(/expected a plain tensor/);
  expect(() => x.add(tl.vector("v"))).toThrow(/have no names/);
  expect(() => x.sum({ axis: 0 })).toThrow(/unknown option "axis"/);
  expect(() => x.sum(0)).toThrow(/must be text/);
  expect(() => x.rename({ time: "place" })).toThrow(/"place" comes twice/);
  expect(() => x.expandDims("time")).toThrow(/"time" comes twice/);
  expect(() => x.transpose("place")).toThrow(/leaves out \(time\)/);
  expect(() => x.isel({ time: [[0]] })).toThrow(/need names/);
  expect(() => labeled.fromTensor(tl.matrix(), ["a"])).toThrow(/for 2 axes/);
  expect(() => labeled.add(FLIPPED, labeled.array([1], "row"))).toThrow(/"row" has the sizes 2 and 1/);
  expect(() => labeled.applyUfunc((v) => v.sum({ keepdims: true }), FLIPPED)).toThrow(/changed a size/);
  expect(() => tl.grad(x, x)).toThrow(/expected a scalar/);
  expect(() => tl.compile([], x, { givens: [[x, tl.matrix()]] })).toThrow(/have no names/);
});

test("TypeScript checks the names", { timeout: 120_000 }, () => {
  const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
  const { stdout, status } = spawnSync(path("../../../node_modules/.bin/tsc"), ["-p", path("types")], {
    encoding: "utf8",
  });
  expect([stdout, status]).toEqual(["", 0]);
});
