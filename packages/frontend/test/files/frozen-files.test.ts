// Files that earlier releases wrote. They must keep opening, and keep giving these results.
import { readdirSync, readFileSync } from "node:fs";
import * as tl from "@tensorloom/frontend";
import { allNodes, DTYPES, OPS } from "@tensorloom/ir";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { label, shout } from "../fixtures/tlir/extensions.mjs";

const folder = new URL("../fixtures/tlir/", import.meta.url);
const read = (name) => readFileSync(new URL(name, folder));
const OP_FILES = readdirSync(folder).filter((name) => /^ops.*\.tlir$/.test(name));

test("every op that can be saved is in a frozen file; fixtures/tlir/freeze.mjs adds one", () => {
  const frozen = OP_FILES.flatMap((name) => allNodes(tl.load(read(name)).program.nodes).map(({ op }) => op.name));
  const savable = Object.keys(OPS).filter((name) => !OPS[name].transient && name !== "fused");
  expect(savable.filter((name) => !frozen.includes(name))).toEqual([]);
});

describe.each(BACKENDS)("on $name", (backend) => {
  test.each(OP_FILES)("%s gives its results", (name) => {
    const expected = JSON.parse(read(name.replace(/tlir$/, "json")));
    const results = tl.load(read(name), { backend })();
    expect(Object.keys(results)).toEqual(Object.keys(expected));
    for (const [id, values] of Object.entries(expected)) {
      for (const [i, { dtype, shape, data }] of values.entries()) {
        const actual = results[id][i];
        const cells = actual.data.constructor.from(data.split(" "));
        const agrees = new tl.TensorType(dtype, shape).valuesEqApprox(actual, new tl.NDArray(dtype, shape, cells));
        expect(agrees, `${id} gives ${actual.data}, not ${data}`).toBe(true);
      }
    }
  });

  test("features-0.1.tlir keeps its state, defaults, names and extensions", () => {
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const f = tl.load(read("features-0.1.tlir"), { backend, ops: [shout], types: [label] });
    // From 10, each positive item times the gain is added until the total passes 20.
    const { loop, slope, word, ones } = f([1, -1, 5, 7]);
    expect([loop[0].item(), loop[1].toArray(), loop[2], slope.toArray(), word]).toEqual([
      22,
      [12, 12, 22],
      null,
      [2, 0, 2, 0],
      "hi",
    ]);
    for (const dtype of DTYPES) expect(ones[dtype]).toEqual(tl.array([0, 1], { dtype }));
    const next = f.named({ x: [1], gain: tl.array(0.5) });
    expect([next.loop[0].item(), next.word, log.mock.calls]).toEqual([22.5, "hi!?", [["last: 22"], ["last: 22.5"]]]);
    expect([f.name, ...f.shared.map(({ name }) => name).sort()]).toEqual(["features", "total", "word"]);
    expect(f.explain()).toContain("scan at freeze-features.mjs:14");
  });
});
