import { bodyInputs, bodyOutputs, Graph, prim, type ScanParams, scanInputs, Variable } from "@tensorloom/ir/internal";
import { activeInLoop, selected, spread } from "./activity.ts";
import { pushForward } from "./forward.ts";
import type { Derivatives, NodeView } from "./rules/rule.ts";

const present = (derivatives: Derivatives): Variable[] => derivatives.filter((each) => each !== undefined);

/** Forward mode for `scan`: one loop that carries the tangents beside the values, and so stores nothing. */
export function pushThroughLoop({ inputs, params }: NodeView<ScanParams>, tangents: Derivatives): Derivatives {
  const { body, reverse, until } = params;
  const outer = scanInputs(inputs, params);
  const given = scanInputs(tangents, params);
  const moving = activeInLoop(params, tangents.slice(2).map(Boolean));
  const seeds = body.inputs.map(({ type }, i) => (moving[i] ? new Variable(type) : undefined));
  const own = bodyInputs(body.inputs, params);
  const seeded = bodyInputs(seeds, params);
  const results = bodyOutputs(body.outputs, params);
  const pushed = bodyOutputs(pushForward(body.outputs, body.inputs, seeds), params);
  const carried = (values: readonly Variable[], derivatives: Derivatives): Variable[] =>
    selected(values, seeded.carries).map((v, i) => selected(derivatives, seeded.carries)[i] ?? prim.zerosLike(v));

  const { carries, emitted } = prim.scan({
    body: new Graph(
      present((["carries", "sequences", "captured"] as const).flatMap((kind) => [...own[kind], ...seeded[kind]])),
      present([...results.carries, ...carried(own.carries, pushed.carries), ...pushed.emitted, results.done]),
    ),
    steps: outer.steps,
    limit: outer.limit,
    carries: [...outer.carries, ...carried(outer.carries, given.carries)],
    sequences: [...outer.sequences, ...present(given.sequences)],
    captured: [...outer.captured, ...present(given.captured)],
    reverse,
    until,
  });
  return [...spread(carries.slice(params.carries), seeded.carries), ...spread(emitted, pushed.emitted)];
}
