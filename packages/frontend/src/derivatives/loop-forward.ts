import { bodyInputs, bodyOutputs, Graph, prim, type ScanParams, scanInputs, Variable } from "@tensorloom/ir/internal";
import { activeInLoop, present, selected, spread } from "./activity.ts";
import { pushForward } from "./forward.ts";
import { rewire } from "./loops/rewire.ts";
import type { Derivatives, NodeView } from "./rules/rule.ts";

/** The outputs of a step and their tangents. Each inner loop or branch computes both, so a carry is written once. */
function pushThroughStep(body: Graph, seeds: Derivatives): { values: Variable[]; tangents: Derivatives } {
  const fused = new Map<Variable, Variable>();
  const tangents = pushForward(body.outputs, body.inputs, seeds, undefined, fused);
  const all = rewire([...body.outputs, ...present(tangents)], fused);
  return { values: all.slice(0, body.outputs.length), tangents: spread(all.slice(body.outputs.length), tangents) };
}

/**
 * Forward mode for `scan`: one loop that carries the tangents beside the values, and so stores nothing.
 * @param fused - If given, gains for each output of the node the output of the new loop that equals it.
 */
export function pushThroughLoop(
  { inputs, outputs, params }: NodeView<ScanParams>,
  tangents: Derivatives,
  fused?: Map<Variable, Variable>,
): Derivatives {
  const outer = scanInputs(inputs, params);
  const given = scanInputs(tangents, params);
  const moving = activeInLoop(params, [...given.carries, ...given.sequences, ...given.captured].map(Boolean));
  const seeds = params.body.inputs.map(({ type }, i) => (moving[i] ? new Variable(type) : undefined));
  const own = bodyInputs(params.body.inputs, params);
  const seeded = bodyInputs(seeds, params);
  const step = pushThroughStep(params.body, seeds);
  const results = bodyOutputs(step.values, params);
  const pushed = bodyOutputs(step.tangents, params);
  const carried = (values: readonly Variable[], derivatives: Derivatives): Variable[] =>
    selected(values, seeded.carries).map((v, i) => selected(derivatives, seeded.carries)[i] ?? prim.zerosLike(v));
  const rows = fused ? results.emitted : [];

  const { carries, emitted, count } = prim.scan({
    ...params,
    body: new Graph(
      present((["carries", "sequences", "captured"] as const).flatMap((kind) => [...own[kind], ...seeded[kind]])),
      present([...results.carries, ...carried(own.carries, pushed.carries), ...rows, ...pushed.emitted, results.done]),
    ),
    steps: outer.steps,
    limit: outer.limit,
    carries: [...outer.carries, ...carried(outer.carries, given.carries)],
    sequences: [...outer.sequences, ...present(given.sequences)],
    captured: [...outer.captured, ...present(given.captured)],
  });
  const values = [...carries.slice(0, params.carries), ...emitted.slice(0, rows.length), count];
  for (const [i, output] of outputs.entries()) fused?.set(output, values[i]);
  return [
    ...spread(carries.slice(params.carries), seeded.carries),
    ...spread(emitted.slice(rows.length), pushed.emitted),
  ];
}
