import * as tl from "@tensorloom/frontend";
import { afterEach, describe, expect, test, vi } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { mockCompiler } from "../../../ir/test/support/mocks.ts";

const x = tl.vector("x");
afterEach(() => vi.restoreAllMocks());

describe("a mode", () => {
  const y = tl.log(tl.add(1, x));
  const at = (mode) => tl.compile([x], y, { mode })([1e-20]).item();

  test("picks the rewrites, and leaves the original graph to be seen", () => {
    expect([
      at("fast_run"),
      at(tl.Mode.of("fast_run").excluding("stabilize")),
      at(new tl.Mode({ including: [] })),
    ]).toEqual([1e-20, 0, 0]);
    expect(at(new tl.Mode({ including: [] }).including("stabilize"))).toBe(1e-20);
    expect(tl.config.override({ excludeRules: ["stabilize"] }, at)).toBe(0);
    const f = tl.compile([x], y);
    expect([f.original, f.program].map(({ nodes }) => nodes.map(({ op }) => op.name))).toEqual([
      ["add", "log"],
      ["log1p"],
    ]);
  });

  test("refuses what it does not know", () => {
    expect(() => new tl.Mode({ nanguard: true })).toThrow(/did you mean "nanGuard"/);
    expect(() => new tl.Mode({ debug: { rtol: -1 } })).toThrow(/at least 0/);
    expect(() => new tl.Mode().excluding("stabilise")).toThrow(/"stabilise"/);
  });
});

describe.each([...BACKENDS, mockCompiler({ async: true })])("on $name", (backend) => {
  const guarded = async (y, value, nanGuard = true) =>
    tl.compile([x], y, { backend, mode: new tl.Mode({ nanGuard }) })(value);

  test.each(["debug", "nan_guard", "profile"])(
    "%s gives what fast_run does, through loops, branches and draws",
    async (tool) => {
      const run = async (options) => {
        const rng = new tl.RandomStream(7);
        const step = (carry, item) => {
          const next = tl.ifelse(item.gt(0), carry.add(tl.log(item)), carry.add(rng.normal()));
          return [next, tl.softplus(next)];
        };
        const [last, trail] = tl.scan(step, tl.constant(0), x);
        const outputs = [last, trail, tl.grad(last, x), rng.uniform({ size: [2] })];
        const f = tl.compile([x], outputs, { backend, ...options });
        return [...(await f([2, -1, 0, 3])), ...(await f([-5]))];
      };
      const watched = await run(tool === "profile" ? { profile: true } : { mode: tool });
      const fast = await run({});
      for (const [i, value] of fast.entries())
        expect(x.type.valuesEqApprox(watched[i], value, { rtol: 1e-13, atol: 0 })).toBe(true);
    },
  );

  test("nan_guard names the first node that makes NaN or infinity, even if it is later lost", async () => {
    await expect(guarded(tl.exp(tl.sqrt(x)).sum(), [4, -1])).rejects.toThrow(
      /^sqrt: sqrt made NaN at \[1\], from x = \[4, -1\].*watching.test.ts/,
    );
    await expect(guarded(tl.tanh(tl.exp(x)), [1000])).rejects.toThrow(/exp made Infinity/);
    await expect(guarded(x, [1, NaN])).rejects.toThrow(/x: float64\[\?\] holds NaN at \[1\]/);
    const [, roots] = tl.scan((carry, item) => [tl.sqrt(carry.add(item)), carry], tl.constant(0), x);
    await expect(guarded(roots, [1, -5, 0])).rejects.toThrow(/sqrt made NaN, from -4/);
    await expect(guarded(tl.gammaln(x), [0])).rejects.toThrow(tl.NanGuardError);
  });

  test("nan_guard passes what functions select away within themselves, and infinity if told to", async () => {
    const y = tl.add(tl.xlogy(x, x), x.pow(2)).add(tl.logsumexp(x.mul(1000)));
    expect((await guarded(y, [0, 1])).toArray()).toEqual([1000, 1001]);
    const power = tl.shared(2);
    expect((await guarded(tl.grad(x.pow(power).sum(), power), [0, 1])).item()).toBe(0);
    expect((await guarded(tl.log(x), [0], { inf: false })).item()).toBe(-Infinity);
  });

  test("a failed guard leaves the state as it was", async () => {
    const total = tl.shared(1);
    const f = tl.compile([x], [], { backend, mode: "nan_guard", updates: [[total, total.div(x.sum())]] });
    await expect(async () => f([0])).rejects.toThrow(/div made Infinity/);
    await f([4]);
    expect((await total.getValueAsync()).item()).toBe(0.25);
  });

  test("a monitor sees every node's inputs and outputs", async () => {
    const seen = [];
    const monitor = ({ node, inputs, outputs }) => seen.push([node.op.name, inputs[0].toArray(), outputs[0].toArray()]);
    await tl.compile([x], tl.sqrt(x).neg().max(), { backend, mode: new tl.Mode({ monitor, including: ["fuse"] }) })([
      1, 4,
    ]);
    expect(seen).toEqual([
      ["sqrt", [1, 4], [1, 2]],
      ["neg", [1, 2], [-1, -2]],
      ["max", [-1, -2], -1],
    ]);
  });

  test.each(["fast_run", "debug"])(
    "print logs once for each time it is computed, in %s and after saving",
    async (mode) => {
      const log = vi.spyOn(console, "log").mockImplementation(() => {});
      const [last] = tl.scan(
        (carry, item) => [tl.print(carry.add(item), { message: "%d so far" }), null],
        tl.constant(0),
        x,
      );
      const y = last.add(tl.print(x).sum());
      const f = tl.load(tl.save(tl.compile([x], y)), { backend, mode });
      expect(log).not.toHaveBeenCalled();
      expect((await f([1, 2])).item()).toBe(6);
      expect(log.mock.calls).toEqual([["%d so far: 1"], ["%d so far: 3"], ["x: [1, 2]"]]);
      expect((await tl.compile([x], tl.grad(y, x), { backend, mode })([1, 2])).toArray()).toEqual([2, 2]);
    },
  );
});

describe("a profile", () => {
  /** A clock that only the op `work` and the backend's compiling move. */
  function profiled() {
    let now = 0;
    vi.spyOn(performance, "now").mockImplementation(() => now);
    const taking = (milliseconds, body) => (argument) => {
      now += milliseconds;
      return body(argument);
    };
    const work = tl.defineOp({
      name: "work",
      inputs: 1,
      types: ([a]) => [a],
      shapes: ([a]) => [a.shape],
      perform: taking(5, (a) => a),
    });
    const inner = mockCompiler();
    const backend = { ...inner, compile: taking(100, inner.compile) };
    const [last] = tl.scan((carry) => [work(carry), null], tl.cumsum(x.mul(1)), null, { steps: 3 });
    const f = tl.compile([x], last, { backend, profile: true, name: "f" });
    for (let call = 0; call < 2; call++) f(new Float64Array(1000));
    return f.profile;
  }

  test("keeps compiling, loops and their nodes apart", () => {
    const profile = profiled();
    expect(profile).toMatchObject({ calls: 2, callTime: 30, linkTime: 100, nodeTime: 30 });
    const rows = [...profile.nodes.values()].map(({ node, backend, runs, milliseconds }) => [
      node.op.name,
      backend,
      runs,
      milliseconds,
    ]);
    expect(rows).toEqual([
      ["cumsum", "mock", 2, 0],
      ["work", "js", 6, 30],
      ["scan", "host", 2, 0],
    ]);
    // The loop's input and output, one step's result, and the count of steps.
    expect(profile.peakBytes).toBe(3 * 8000 + 8);
    expect(profile.rules.size).toBeGreaterThan(0);
    expect(profile.summary({ rows: 1 })).toMatch(
      /By op class\n.*\n100.0% +100.0% +30.000 +6 +5.000 +js \(fallback\) +1 +work\n... and 2 more/,
    );
  });

  test("adds up, and exports a trace", () => {
    const total = tl.Profile.sum([profiled(), profiled()]);
    expect(total).toMatchObject({ name: "f + f", calls: 4, nodeTime: 60, linkTime: 200 });
    const events = JSON.parse(total.toChromeTrace()).traceEvents.filter(({ name }) => name === "work");
    expect(events.length).toBe(12);
    expect(events[0]).toMatchObject({ ph: "X", ts: 100_000, dur: 5000, cat: "js" });
  });

  test("says so when calls are not timed", () => {
    expect(tl.compile([x], x).profile.summary()).toMatch(/compile with { profile: true }/);
  });
});
