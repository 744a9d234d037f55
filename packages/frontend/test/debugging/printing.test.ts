import { inspect } from "node:util";
import * as tl from "@tensorloom/frontend";
import { afterEach, describe, expect, test, vi } from "vitest";
import { wasm } from "../../../backend-wasm-simd/src/index.ts";

const [x, y, z] = ["x", "y", "z"].map((name) => tl.scalar(name));
const lines = (...given) => given.join("\n");
const labels = (nodes) => nodes.map(({ label }) => label);
const repeated = (count, step) => Array.from({ length: count }).reduce(step, x) as tl.Variable;

describe("pp", () => {
  test.each([
    ["x + y * z", x.add(y.mul(z))],
    ["(x + y) * z", x.add(y).mul(z)],
    ["x - y - z", x.sub(y).sub(z)],
    ["x - (y - z)", x.sub(y.sub(z))],
    ["x / (y * z)", x.div(y.mul(z))],
    ["x ** y ** z", x.pow(y.pow(z))],
    ["(x ** y) ** z", x.pow(y).pow(z)],
    ["-x ** y", x.pow(y).neg()],
    ["(-x) ** y", x.neg().pow(y)],
    ["(-2) ** x", tl.pow(-2, x)],
    ["-(x * y)", x.mul(y).neg()],
    ["(x < y) == (y < z)", tl.eq(tl.lt(x, y), tl.lt(y, z))],
    ["exp(x + 0.5)", tl.exp(x.add(0.5))],
    ["sum(A.T @ B, axes=[0])", tl.sum(tl.matmul(tl.transpose(tl.matrix("A")), tl.matrix("B")), { axis: 0 })],
    ['"a + b" * x', tl.scalar("a + b").mul(x)],
    ["x + x#2", x.add(tl.scalar("x"))],
    ["sales", tl.labeled.tensor("sales", { dims: ["day"] })],
    ["input0 + input1", tl.scalar().add(tl.scalar())],
  ])("%s", (text, variable) => expect(tl.pp(variable)).toBe(text));

  test("gives a line to each output and update", () => {
    const total = tl.shared(0, { name: "total" });
    const f = tl.compile([x], { wave: tl.sin(x) }, { updates: [[total, total.add(x)]] });
    expect(tl.pp(f)).toBe(lines("wave = sin(x)", "total <- total + x"));
    expect(tl.pp(f.program)).toBe(tl.pp(f));
  });

  test("shows a function before and after rewriting", () => {
    const f = tl.compile([x], tl.log(tl.add(1, x)));
    expect([tl.pp(f, { stage: "original" }), tl.pp(f)]).toEqual(["log(1 + x)", "log1p(x)"]);
  });

  test("stays small and right where subexpressions are shared", () => {
    const text = tl.pp(repeated(200, (v) => v.add(v)));
    expect(text.length).toBeLessThan(200 * 40);
    const statements = text.split("\n");
    const run = new Function(
      "x",
      `${statements
        .slice(0, -1)
        .map((line) => `const ${line};`)
        .join("")} return ${statements.at(-1)}`,
    );
    expect(run(3)).toBe(3 * 2 ** 200);
  });
});

describe("debugprint", () => {
  afterEach(() => vi.unstubAllEnvs());

  test("lists a repeated subgraph once", () => {
    const sum = x.add(y);
    sum.name = "s";
    expect(tl.debugprint(sum.mul(sum), { types: true })).toBe(
      lines(
        "output #0 float64",
        "`- mul #1 float64",
        '   |- add #2 "s" float64',
        "   |  |- x #3 float64",
        "   |  `- y #4 float64",
        '   `- add #2 "s" float64 (see above)',
      ),
    );
  });

  test("lists each inner graph once", () => {
    const product = tl.opFromGraph([x, y], x.mul(y), { name: "product" });
    const [last] = tl.scan((carry, v) => [product(carry, v).add(product(v, v)), null], z, tl.vector("v"));
    const text = tl.debugprint(last);
    expect(text).toMatch(/scan\{carries=1, sequences=1\}\.0 #1 \[body: graph 1\]/);
    expect(text.match(/product #\d+ \[graph 2\]/g)).toHaveLength(2);
    expect(text.match(/^inner graph \d/gm)).toEqual(["inner graph 1", "inner graph 2"]);
  });

  test("has colour only in the rich form, and not under NO_COLOR", () => {
    vi.stubEnv("NO_COLOR", "");
    vi.stubEnv("FORCE_COLOR", "1");
    expect(tl.debugprint(tl.exp(x))).toBe(lines("output #0", "`- exp #1", "   `- x #2"));
    expect(tl.debugprint(tl.exp(x), { format: "rich" })).toContain("\x1b[32mx\x1b[0m");
    vi.stubEnv("NO_COLOR", "1");
    expect(tl.debugprint(tl.exp(x), { format: "rich" })).toBe(lines("output #0", "└─ exp #1", "   └─ x #2"));
  });

  test("gives the trees as data", () => {
    const [{ roots }] = JSON.parse(JSON.stringify(tl.debugprint(x.sub(y), { format: "data" })));
    const [sub] = roots[0].children;
    expect([sub.node.label, ...sub.children.map(({ node }) => node.label)]).toEqual(["sub", "x", "y"]);
  });

  test("shows the times of a profiled function", () => {
    const f = tl.compile([x], tl.exp(x), { profile: true });
    expect(tl.debugprint(f)).not.toContain("ms");
    f(1);
    expect(tl.debugprint(f)).toMatch(/exp #1 \d+\.\d{3} ms 100\.0%/);
    expect(tl.debugprint(f, { times: false })).not.toContain("ms");
  });
});

describe("describeGraph", () => {
  test("has source lines, backends, views and overwrites", () => {
    const m = tl.matrix("m");
    const w = tl.shared([[1]], { name: "w" });
    const f = tl.compile([m], [], { updates: [[w, tl.transpose(m)]], backend: wasm() });
    const [, turned, update] = tl.describeGraph(f).graphs[0];
    expect(turned).toMatchObject({ op: "dimshuffle", call: "transpose", backend: wasm().name });
    expect(turned.location).toMatch(/printing\.test\.ts:\d+:\d+$/);
    expect(turned.inputs).toEqual([{ node: 0, index: 0, effect: "view" }]);
    expect(update).toMatchObject({ kind: "update", label: "w", inputs: [{ node: 1, effect: "overwrite" }] });
  });

  test("traces the rewrites of the function's own mode, without calling its listener again", () => {
    const listener = vi.fn();
    const output = tl.log(tl.add(1, tl.sin(x)));
    const f = tl.compile([x], output, { mode: new tl.Mode({ listener, excluding: ["fuse"] }) });
    listener.mockClear();
    const { steps } = tl.describeGraph(f, { rewrites: true }).trace;
    expect(labels(steps.at(-1).after)).toEqual(["sin(...)", "log1p", "output"]);
    expect(labels(steps.at(-1).before)).toEqual(expect.arrayContaining(["sin(...)", "1", "add", "log"]));
    expect(listener).not.toHaveBeenCalled();
    const plain = tl.compile([x], output, { mode: new tl.Mode({ including: [] }) });
    expect(tl.describeGraph(plain, { rewrites: true }).trace.count).toBe(0);
  });

  test("names the cause of a refusal", () => {
    expect(() => tl.pp(3 as any)).toThrow(/expected variables, a Program or a compiled function, got 3/);
    expect(() => tl.debugprint(x, { type: true } as any)).toThrow(/did you mean "types"/);
    expect(() => tl.describeGraph(x, { stage: "lowered" })).toThrow(/only a compiled function has stages/);
  });
});

test("a chain of 30,000 nodes prints in proportion to its length", () => {
  const chain = repeated(30_000, (v) => tl.sin(v));
  for (const text of [tl.pp(chain), tl.debugprint(chain)]) {
    expect(text.match(/sin(?! #\d+ \(see)/g)).toHaveLength(30_000);
    expect(text.length).toBeLessThan(30_000 * 80);
  }
});

test("a name cannot steer the terminal", () => {
  const named = tl.scalar("a\x1b[2J\n\r\x9b\u202eb");
  for (const text of [tl.pp(named), tl.debugprint(named).split("\n")[1], inspect(named)]) {
    expect(text).toMatch(/^[ -~]*u001b\[2J[ -~]*$/);
  }
});

test("console.log shows variables and arrays", () => {
  expect(inspect([tl.matrix("m"), tl.constant([1, 2])])).toBe(
    "[ Variable m: float64[?, ?], Constant <unnamed>: float64[2] = [1, 2] ]",
  );
  expect(inspect(tl.array([1, 2.5, -3, 4], { shape: [2, 2] }))).toBe(
    lines("NDArray float64[2, 2]", "[[  1, 2.5],", " [ -3,   4]]"),
  );
  const long = tl.array(Int32Array.from({ length: 1000 }, (_, i) => i));
  expect(inspect(long)).toBe("NDArray int32[1000] [0, 1, 2, ..., 997, 998, 999]");
});
