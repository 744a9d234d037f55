import * as tl from "@tensorloom/frontend";
import { type Backend, prim, type Variable } from "@tensorloom/ir";
import type { Case } from "../case.ts";
import { compareTypes } from "./compare.ts";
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

const tangentsOf = (outputs: readonly Variable[], { wrt, directions }: ProbeGraph): readonly Variable[] =>
  tl.jvp(outputs, wrt, directions, { disconnected: "zero" });

/** Forward mode agrees with finite differences, and with reverse mode. */
export async function checkJvp(backend: Backend, one: Case): Promise<void> {
  const probe = new Probe(one);
  const graph = probe.graph();
  const outputs = [...tangentsOf(graph.outputs, graph), ...gradientsOf(graph)];
  const results = await compileOn(backend, { ...graph, outputs })(probe.values);
  const [tangents, gradients] = [results.slice(0, graph.outputs.length), results.slice(graph.outputs.length)];
  for (const [i, tangent] of tangents.entries()) compareTypes(`the tangent of output ${i}`, tangent, probe.weights[i]);
  const forward = inner(tangents, probe.weights);
  probe.slopeChecker(({ outputs }) => outputs, probe.weights)("forward mode", forward, [...graph.wrt.keys()]);
  probe.checkAgreement("the slope", forward, inner(gradients, probe.directions));
}

/** The gradient's own derivative agrees with finite differences of the gradient, in reverse and in forward mode. */
export async function checkSecondOrder(backend: Backend, one: Case): Promise<void> {
  const probe = new Probe(one);
  const graph = probe.graph();
  const gradients = gradientsOf(graph);
  const cost = gradients.map((g, k) => prim.sum(prim.mul(g, graph.directions[k]))).reduce((a, b) => tl.add(a, b));
  const outputs = [...gradientsOf({ ...graph, cost }), ...tangentsOf(gradients, graph)];
  const results = await compileOn(backend, { ...graph, outputs })(probe.values);
  const [reverse, forward] = [results.slice(0, gradients.length), results.slice(gradients.length)];
  probe.checkTypes("the second derivative", reverse);
  probe.checkTypes("the tangent of the gradient", forward);
  const checkSlope = probe.slopeChecker(gradientsOf, probe.directions);
  for (const [k, direction] of probe.directions.entries()) {
    const curvature = inner([reverse[k]], [direction]);
    checkSlope(`the second derivative in ${graph.wrt[k].name}`, curvature, [k]);
    probe.checkAgreement("the curvature", inner([forward[k]], [direction]), curvature);
  }
}
