import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";
import * as nn from "@tensorloom/nn";
import { describe, expect, test } from "vitest";
import { scratch } from "../../../test/support/scratch.ts";

const line = (settings = {}) =>
  nn.sequential({
    inputShape: [null, 1],
    layers: [{ type: "Affine", size: 1 }],
    loss: "MeanSquaredErrorLoss",
    initializer: nn.constant(0),
    ...settings,
  });
const points = { data: [[1], [2], [3], [4], [5]], labels: [[3], [5], [7], [9], [11]] };
const source = nn.minibatch(points, { batchSize: 2 });
const hyperparams = { learning_rate: 0.02 };
const quiet = (settings = {}) => new nn.Driver({ graph: line(), log() {}, ...settings });

describe("minibatch", () => {
  const pairs = Array.from({ length: 10 }, (_, i) => [i, -i - 1]);
  const rows = {
    id: Int32Array.from({ length: 10 }, (_, i) => i),
    pair: tl.array(pairs),
  };
  const ids = (batches) => [...batches].flatMap(({ id }) => id.toArray());

  test("visits each row once a pass, in a new order, and keeps rows together", () => {
    const batches = nn.minibatch(rows, { batchSize: 4, maxIter: 5 });
    const first = ids(batches).slice(0, 10);
    const second = ids(batches).slice(10);
    expect([first.toSorted(), second.toSorted()]).toEqual([[...rows.id], [...rows.id]]);
    expect(first).not.toEqual(second);
    for (const { id, pair } of batches) expect(pair.toArray()).toEqual(id.toArray().map((i) => pairs[i]));
    expect(ids(batches.skip(3))).toEqual(ids(batches).slice(12));
    expect(ids(nn.minibatch(rows, { batchSize: 4, maxIter: 5, seed: 1 }))).not.toEqual(ids(batches));
    expect(ids(nn.minibatch(rows, { batchSize: 12, maxIter: 1, shuffle: false }))).toEqual([...rows.id, 0, 1]);
  });

  test("refuses unequal or empty arrays", () => {
    expect(() => nn.minibatch({ ...rows, extra: [1] }, { batchSize: 1 })).toThrow("10 in pair, 1 in extra");
    expect(() => nn.minibatch({ none: [] }, { batchSize: 1 })).toThrow("at least one");
  });
});

test("fit learns, reports progress, and keeps statistics and a plot", async () => {
  const lines = [];
  const driver = quiet({ graph: line({ name: "<b>&" }), log: (text) => lines.push(text.replace(/^\[.*?\] /, "")) });
  // On the one point (1, 3), a rate of 1/8 halves the error at each step.
  const result = await driver.fit({
    source: Array(9).fill({ data: [[1]], labels: [[3]] }),
    hyperparams: { learning_rate: 0.125 },
    maxIter: 4,
    printFreq: 2,
  });
  expect(result).toEqual({ status: "finished", iterations: 4 });
  expect(lines).toEqual(["0 / 4: 9.0000", "2 / 4: 0.5625", "4 / 4: 0.1406"]);
  expect(driver.statistics({ last: 2 })).toEqual({
    count: 2,
    last: 9 / 64,
    min: 9 / 64,
    max: 9 / 16,
    mean: 45 / 128,
    std: 27 / 128,
  });
  const heights = /<polyline points="(.*?)"/
    .exec(driver.plot())[1]
    .split(" ")
    .map((point) => Number(point.split(",")[1]));
  expect((heights[1] - heights[0]) / (heights[2] - heights[1])).toBeCloseTo(4, 1);
  expect(driver.plot()).toContain("Loss of &#60;b&#62;&#38;");
  expect(quiet().plot()).not.toContain("NaN");
});

describe("a checkpoint", () => {
  const uninterrupted = async () => {
    const driver = quiet({ graph: line({ optimizer: nn.momentum() }) });
    await driver.fit({ source, hyperparams, maxIter: 9 });
    return driver.graph.paramValues;
  };
  async function* streamed() {
    yield* source;
  }
  const later = { ...js(), capabilities: { ...js().capabilities, async: true } };

  test.each([
    ["minibatches", () => source, undefined],
    ["a generator, on an asynchronous backend", streamed, later],
  ])("resumes on %s, and so does a second fit", async (_, batches, backend) => {
    const checkpoint = scratch("run.npz");
    const start = () => quiet({ graph: line({ optimizer: nn.momentum(), backend }), checkpoint });
    const stopper = new AbortController();
    const stopAtFourth = (iteration) => {
      if (iteration === 3) stopper.abort();
      return hyperparams;
    };
    expect(await start().fit({ source: batches(), hyperparams: stopAtFourth, signal: stopper.signal })).toEqual({
      status: "stopped",
      iterations: 4,
    });
    const driver = start();
    const rest = batches();
    for (const maxIter of [4, 6, 9]) await driver.fit({ source: rest, hyperparams, maxIter });
    expect(await driver.graph.getParamValuesAsync()).toEqual(await uninterrupted());
  });

  test("from before divergence is kept", async () => {
    const checkpoint = scratch("run.npz");
    const lines = [];
    const driver = quiet({ checkpoint, log: (text) => lines.push(text) });
    const result = await driver.fit({
      source,
      hyperparams: (i) => ({ learning_rate: i < 5 ? 0.02 : Infinity }),
      saveFreq: 2,
    });
    expect([result, lines.at(-1)]).toEqual([
      { status: "diverged", iterations: 6 },
      expect.stringContaining("diverged"),
    ]);
    expect(await quiet({ checkpoint }).fit({ source, hyperparams, maxIter: 0 })).toEqual({
      status: "finished",
      iterations: 4,
    });
    expect((await quiet().fit({ source, hyperparams: { learning_rate: 9 } })).status).toBe("diverged");
    expect((await quiet().fit({ source, hyperparams: { learning_rate: 9 }, maxLoss: 1e3 })).iterations).toBe(2);
  });

  test("of another graph, or a damaged one, is an error and is left alone", async () => {
    const checkpoint = scratch("run.npz");
    await quiet({ checkpoint }).fit({ source, hyperparams, maxIter: 3 });
    const other = line({ layers: [{ type: "Affine", size: 1, actType: "tanh" }] });
    await expect(quiet({ graph: other, checkpoint }).fit({ source, hyperparams })).rejects.toThrow(
      "nodes.0.act_type differs",
    );
    await expect(quiet({ checkpoint }).fit({ source: [points], hyperparams })).rejects.toThrow(
      "the source has 1 batches",
    );
    const cut = readFileSync(checkpoint).subarray(0, 300);
    writeFileSync(checkpoint, cut);
    await expect(quiet({ checkpoint }).fit({ source, hyperparams })).rejects.toThrow(`${checkpoint}: `);
    expect(readFileSync(checkpoint)).toEqual(cut);
  });

  test("lets a run that is killed again and again end exactly like one that never was", async () => {
    const script = fileURLToPath(new URL("train-to-be-killed.mjs", import.meta.url));
    const finish = (path) => execFileSync(process.execPath, [script, path], { encoding: "utf8" }).trimEnd().split("\n");
    const checkpoint = scratch("run.npz");
    // Most of each iteration goes on writing its checkpoint, so that is where kills tend to land.
    for (const iteration of [3, 20, 41]) {
      const child = spawn(process.execPath, [script, checkpoint]);
      child.stdout.on(
        "data",
        (text) => Number(/(\d+) \/ 120[^/]*$/.exec(text)?.[1]) >= iteration && child.kill("SIGKILL"),
      );
      await once(child, "close");
    }
    const resumed = finish(checkpoint);
    expect(resumed[0]).toMatch(/resumed from .* at iteration \d\d$/);
    expect(resumed.at(-1)).toBe(finish(scratch("whole.npz")).at(-1));
  });
});
