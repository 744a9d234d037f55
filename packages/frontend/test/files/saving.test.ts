import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { mockCompiler } from "../../../ir/test/support/mocks.ts";

function counter(options = {}) {
  const x = tl.vector("x");
  const step = tl.scalar("step", { dtype: "int32" });
  const count = tl.shared(0, { name: "count" });
  const inputs = [x, tl.input(step, { name: "by", value: 1, allowDowncast: true })];
  const outputs = { ["__proto__"]: count, scaled: [x.mul(count), null] };
  return tl.compile(inputs, outputs, { name: "counter", updates: [[count, count.add(step)]], ...options });
}

test.each(BACKENDS)("a function loaded on $name has the same convention and its own state", (backend) => {
  const f = counter({ backend });
  f([1], 5);
  const g = tl.load(tl.save(f), { backend });
  const result = g.named({ x: [1, 2], by: 2.5 });
  expect(Object.keys(result)).toEqual(["__proto__", "scaled"]);
  expect([result.scaled[0].toArray(), result.scaled[1]]).toEqual([[5, 10], null]);
  g([1]);
  expect([g.name, g.shared[0].name, g.shared[0].getValue().item(), f.shared[0].getValue().item()]).toEqual([
    "counter",
    "count",
    8,
    5,
  ]);
  expect(() => g([1], [1])).toThrow(/input "by" of counter/);
});

test("a loaded function goes on with the random draws where the saved one stood", () => {
  const f = tl.compile([], new tl.RandomStream(3).normal({ size: [2] }));
  const first = f().toArray();
  const g = tl.load(tl.save(f));
  const next = [f(), f()].map((draw) => draw.toArray());
  expect([g(), g()].map((draw) => draw.toArray())).toEqual(next);
  expect(next).not.toContainEqual(first);
});

test("a loaded function's errors name the line that built it", () => {
  const a = tl.vector("a");
  const b = tl.vector("b");
  const g = tl.load(tl.save(tl.compile([a, b], a.add(b))));
  expect(() => g([1, 2], [1, 2, 3])).toThrow(/^add: .*\(at saving\.test\.ts:\d+\)$/);
});

test("saveAsync takes the state that the calls made so far leave", async () => {
  const f = counter({ backend: mockCompiler({ async: true }) });
  const calls = [f([1]), f([1])];
  expect(() => tl.save(f)).toThrow(/use saveAsync/);
  const bytes = tl.saveAsync(f);
  await Promise.all([...calls, f([1])]);
  expect(
    tl
      .load(await bytes)
      .shared[0].getValue()
      .item(),
  ).toBe(2);
});

describe("the saved convention", () => {
  const withSignature = (text) => {
    const x = tl.scalar("x");
    const metadata = text === undefined ? {} : { "tensorloom.signature": text };
    return tl.load(tl.save(new tl.Program({ inputs: [x], outputs: [x.neg()], metadata })));
  };
  const good = { parameters: [{}], results: [{}], layout: 0 };

  test("is an array of results for a program that has none", () => {
    expect(withSignature(undefined).named({ x: 2 })[0].item()).toBe(-2);
    expect(withSignature(JSON.stringify(good))(2).item()).toBe(-2);
  });

  test.each([
    "{",
    "null",
    JSON.stringify({ ...good, layout: 1 }),
    JSON.stringify({ ...good, layout: [0, 0] }),
    JSON.stringify({ ...good, layout: { record: [0] } }),
    JSON.stringify({ ...good, parameters: [] }),
    JSON.stringify({ ...good, parameters: [{ strict: "no" }] }),
    JSON.stringify({ ...good, results: [{ composite: { kind: "pair", parts: -1 } }] }),
    JSON.stringify({ ...good, results: [{ composite: { kind: "pair", parts: 1 } }] }),
    JSON.stringify({ ...good, results: [{ composite: { kind: "sparse", parts: 1 } }] }),
    `{"parameters":[{}],"results":[{}],"layout":${"[".repeat(500)}0${"]".repeat(500)}}`,
  ])("is refused when malformed (%#)", (text) => expect(() => withSignature(text)).toThrow(tl.FormatError));
});
