import * as tl from "@tensorloom/frontend";
import { type Backend, type NDArray, prim, type Variable } from "@tensorloom/ir/internal";
import type { Case } from "../case.ts";
import type { Sizes } from "../graph.ts";
import { compareTypes } from "./compare.ts";
import { compileOn, isRefusal } from "./execute.ts";
import { inner, Probe, type ProbeGraph } from "./probe.ts";

const outputsOf = ({ outputs }: ProbeGraph): readonly Variable[] => outputs;
const gradientsOf = ({ cost, wrt }: ProbeGraph): readonly Variable[] => tl.grad(cost, wrt, { disconnected: "zero" });
const tangentsOf = (outputs: readonly Variable[], { wrt, directions }: ProbeGraph): readonly Variable[] =>
  tl.jvp(outputs, wrt, directions, { disconnected: "zero" });

/** With unknown sizes, or with static ones for a backend that lacks the integer arithmetic on sizes. */
async function evaluate(backend: Backend, probe: Probe, derive: typeof outputsOf): Promise<readonly NDArray[]> {
  const run = (sizes: Sizes): Promise<readonly NDArray[]> => {
    const graph = probe.graph(sizes);
    return compileOn(backend, { ...graph, outputs: derive(graph) })(probe.values);
  };
  try {
    return await run("unknown");
  } catch (error) {
    if (isRefusal(backend, error)) return run("static");
    throw error;
  }
}

interface FirstOrder {
  readonly probe: Probe;
  readonly gradients: readonly NDArray[];
  readonly checkSlope: ReturnType<Probe["slopeChecker"]>;
}

/** The checks of one case follow one another, so keeping the latest saves compiling its gradient again. */
let latest: { backend: Backend; one: Case; found: FirstOrder } | undefined;

async function firstOrder(backend: Backend, one: Case): Promise<FirstOrder> {
  if (latest?.backend === backend && latest.one === one) return latest.found;
  const probe = new Probe(one);
  const gradients = await evaluate(backend, probe, gradientsOf);
  latest = { backend, one, found: { probe, gradients, checkSlope: probe.slopeChecker(outputsOf, probe.weights) } };
  return latest.found;
}

/** The gradient in each input agrees with finite differences. */
export async function checkGrad(backend: Backend, one: Case): Promise<void> {
  const { probe, gradients, checkSlope } = await firstOrder(backend, one);
  probe.checkTypes("the gradient", gradients);
  for (const [k, direction] of probe.directions.entries()) {
    checkSlope(`gradient ${k}`, inner([gradients[k]], [direction]), [k]);
  }
}

/** Forward mode agrees with finite differences, and with reverse mode. */
export async function checkJvp(backend: Backend, one: Case): Promise<void> {
  const { probe, gradients, checkSlope } = await firstOrder(backend, one);
  const tangents = await evaluate(backend, probe, (graph) => tangentsOf(graph.outputs, graph));
  for (const [i, tangent] of tangents.entries()) compareTypes(`the tangent of output ${i}`, tangent, probe.weights[i]);
  const forward = inner(tangents, probe.weights);
  checkSlope("forward mode", forward, [...probe.directions.keys()]);
  probe.checkAgreement("the slope", forward, inner(gradients, probe.directions));
}

/** The Hessian times the directions: in reverse mode, and then in forward mode. */
function curvaturesOf(graph: ProbeGraph): Variable[] {
  const gradients = gradientsOf(graph);
  const cost = gradients.map((g, k) => prim.sum(prim.mul(g, graph.directions[k]))).reduce((a, b) => tl.add(a, b));
  return [...gradientsOf({ ...graph, cost }), ...tangentsOf(gradients, graph)];
}

/** The gradient's own derivative agrees with finite differences of the gradient, in both modes. */
export async function checkSecondOrder(backend: Backend, one: Case): Promise<void> {
  const { probe } = await firstOrder(backend, one);
  const results = await evaluate(backend, probe, curvaturesOf);
  const reverse = results.slice(0, probe.directions.length);
  const forward = results.slice(probe.directions.length);
  probe.checkTypes("the second derivative", reverse);
  probe.checkTypes("the tangent of the gradient", forward);
  const checkSlope = probe.slopeChecker(gradientsOf, probe.directions);
  for (const [k, direction] of probe.directions.entries()) {
    const curvature = inner([reverse[k]], [direction]);
    checkSlope(`second derivative ${k}`, curvature, [k]);
    probe.checkAgreement("the curvature", inner([forward[k]], [direction]), curvature);
  }
}
