// Files of each released format must keep opening whole. Never regenerate them.
import { copyFileSync, readFileSync } from "node:fs";
import * as tl from "@tensorloom/frontend";
import * as nn from "@tensorloom/nn";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { scratch } from "../../../test/support/scratch.ts";
import { expectClose, fixture } from "./support.ts";

const { data, evaluated, laterLosses } = JSON.parse(readFileSync(fixture("frozen-1-results.json"), "utf8"));

describe.each(BACKENDS)("version 1 on $name", (backend) => {
  test.each(["params", "checkpoint"])("the definition with its %s gives the frozen loss", async (kind) => {
    const graph = await nn.load(fixture("frozen-1.json"), fixture(`frozen-1-${kind}.npz`), {
      backend,
      warn: expect.unreachable,
    });
    expectClose(graph.evaluate(data).loss, evaluated);
  });

  test("the checkpoint resumes into the frozen losses", async () => {
    const checkpoint = scratch("run.npz");
    copyFileSync(fixture("frozen-1-checkpoint.npz"), checkpoint);
    const driver = new nn.Driver({
      graph: await nn.load(fixture("frozen-1.json"), undefined, { backend }),
      checkpoint,
      log() {},
    });
    const source = nn.minibatch({ ...data, labels: Int32Array.from(data.labels) }, { batchSize: 2, seed: 5 });
    await driver.fit({ source, hyperparams: { rate: 0.05 }, maxIter: 10 });
    expectClose(tl.array(driver.losses.slice(6)), laterLosses);
  });
});

test("a module of version 1 is restored", () => {
  const instance = new nn.Module(
    { inner: new nn.Module({ count: Int32Array.of(0) }, () => ({})), total: 0 },
    () => ({}),
  ).make();
  instance.restore(readFileSync(fixture("frozen-1-module.npz")));
  expect([instance.inner.count.getValue().toArray(), instance.total.getValue().item()]).toEqual([[7, 8], 2.5]);
});
