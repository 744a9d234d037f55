import { constantOf, Graph, Program, prim, size, toNDArray } from "@tensorloom/ir";
import { sharedOf, variable } from "./mocks.ts";

/** Uses state, a default, constants, a loop, a branch, a check and one subgraph twice. */
export function sampleProgram() {
  const x = variable("x");
  const rate = variable("rate", []);
  const total = sharedOf(10, "total");
  const t = variable("t", []);
  const square = new Graph([t], [prim.mul(t, t)]);
  const carry = variable("carry", []);
  const item = variable("item", []);
  const next = prim.add(carry, prim.call(square, [item], "square")[0]);
  const loop = prim.scan({
    body: new Graph([carry, item], [next, next]),
    steps: size.of(x, 0),
    carries: [total],
    sequences: [x],
  });
  const [chosen] = prim.ifelse(prim.lt(rate, 0), [prim.neg(rate)], prim.call(square, [rate], "square"));
  const weights = constantOf(toNDArray([1, 2, 3]), "weights");
  const checked = prim.check(chosen, prim.lt(rate, 100), { error: "value", message: "too fast" });
  return new Program({
    name: "sample",
    inputs: [x, rate],
    defaults: [undefined, toNDArray(3)],
    outputs: [loop.emitted[0], prim.mul(weights, checked)],
    outputNames: ["running", undefined],
    updates: [[total, loop.carries[0]]],
    metadata: { b: "2", a: "é\u{1F600}" },
  });
}
