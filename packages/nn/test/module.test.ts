import * as tl from "@tensorloom/frontend";
import * as nn from "@tensorloom/nn";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";

const Accumulator = new nn.Module({ total: 0 }, ({ total }) => {
  const x = tl.scalar("x");
  return {
    add: { inputs: [x], outputs: total.add(x), updates: [[total, total.add(x)]] },
    reset: { updates: [[total, tl.constant(0)]] },
  };
});

const Average = new nn.Module({ sum: Accumulator, count: Accumulator }, ({ sum, count }) => {
  const x = tl.scalar("x");
  const summed = sum.add(x);
  const counted = count.add(tl.constant(1));
  const outputs = { mean: summed.outputs.div(counted.outputs) };
  return { observe: { inputs: [x], outputs, updates: [...summed.updates, ...counted.updates] } };
});

describe.each(BACKENDS)("on $name", (backend) => {
  test("instances are independent, and so are two uses of one nested module", () => {
    const a = Average.make({ backend });
    const b = Average.make({ backend, state: { "sum.total": 10, "count.total": 1 } });
    expect([a.observe(2), b.observe(2), a.observe(4)].map(({ mean }) => mean.item())).toEqual([2, 6, 3]);
    a.sum.reset();
    expect([a.sum.total, a.count.total, b.sum.total].map((variable) => variable.getValue().item())).toEqual([0, 2, 12]);
  });

  test("saving keeps random streams and an optimizer's memory too", async () => {
    const Walker = new nn.Module({ position: [1, 2] }, ({ position }) => {
      const cost = position
        .sub(new tl.RandomStream(1).normal({ size: [2] }))
        .square()
        .sum();
      return { step: { outputs: cost, updates: nn.adam().updates(position, tl.grad(cost, position), 0.1) } };
    });
    const Outer = new nn.Module({ walker: Walker }, () => ({}));
    const original = Outer.make({ backend });
    const copy = Outer.make({ backend });
    const walk = ({ walker }) => [walker.step(), walker.step(), walker.step()].map((cost) => cost.item());
    const before = walk(original);
    copy.restore(await original.save());
    const after = walk(original);
    expect(walk(copy)).toEqual(after);
    expect(after).not.toEqual(before);
  });
});

test("a state that does not fit is refused, and nothing changes", async () => {
  const pair = (second) => new nn.Module({ first: 1, second }, () => ({}));
  const instance = pair(2).make({ state: { first: 5 } });
  const misshapen = await pair([2]).make().save();
  const other = await Accumulator.make().save();
  expect(() => instance.restore(misshapen)).toThrow(/second: /);
  expect(() => instance.restore(other)).toThrow("no value for first, second");
  expect(() => instance.restore(tl.writeNpz({}))).toThrow("not a saved module");
  expect(instance.first.getValue().item()).toBe(5);
  expect(() => Average.make({ state: { sum: 1 } })).toThrow('no state "sum"; it has sum.total, count.total');
  expect(() => new nn.Module({ x: 1 }, () => ({ x: {} })).make()).toThrow('"x" is already in use');
});
