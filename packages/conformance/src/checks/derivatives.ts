import * as tl from "@tensorloom/frontend";
import type { Backend, Variable } from "@tensorloom/ir";
import type { Case } from "../case.ts";
import { compileOn } from "./execute.ts";
import { inner, Probe, type ProbeGraph } from "./probe.ts";

const gradientsOf = ({ cost, wrt }: ProbeGraph): readonly Variable[] => tl.grad(cost, wrt, { disconnected: "zero" });

/** The gradient in each input agrees with finite differences. */
export async function checkGrad(backend: Backend, one: Case): Promise<void> {
  const probe = new Probe(one);
  const graph = probe.graph();
  const gradients = await compileOn(backend, { ...graph, outputs: gradientsOf(graph) })(probe.values);
  probe.checkTypes("the gradient", gradients);
  const checkSlope = probe.slopeChecker(({ outputs }) => outputs, probe.weights);
  for (const [k, gradient] of gradients.entries()) {
    checkSlope(`the gradient in ${graph.wrt[k].name}`, inner([gradient], [probe.directions[k]]), [k]);
  }
}
