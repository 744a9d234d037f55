import {
  applyAll,
  bodyOutputs,
  branchesOf,
  builtBefore,
  closeOver,
  type Extent,
  literal,
  type NoParams,
  prim,
  type ScanParams,
  scanInputs,
  size,
  Variable,
} from "@tensorloom/ir/internal";
import { selected, spread } from "../../derivatives/activity.ts";
import { type OverrideParams, overrideOp } from "../../derivatives/markers.ts";
import type { Derivatives, NodeView, Pushforward } from "../../derivatives/rules/rule.ts";
import { batch } from "./batch.ts";
import { type BatchedNode, common, type Image, perExample, stacked } from "./rule.ts";

const placeholder = ({ value: { type }, batched }: Image, dropped = 0): Image => ({
  value: new Variable(type.clone({ shape: type.shape.slice(dropped) })),
  batched,
});
const valuesOf = (images: readonly Image[]): Variable[] => images.map(({ value }) => value);
/** Swaps the axis of examples with that of steps. */
const swapped = (image: Image): Image => (image.batched ? perExample(prim.moveAxis(image.value, 0, 1)) : image);

/** One loop over batched values. Examples that would take different numbers of steps get a loop each instead. */
export function batchLoop({ params, inputs, count }: BatchedNode<ScanParams>): Image[] | undefined {
  const { steps, limit, captured, ...outer } = scanInputs(inputs, params);
  if (steps.batched || limit.batched) return undefined;
  const sequences = outer.sequences.map(swapped);
  // A carry that starts the same for all examples may come to differ, which can spread to further carries.
  for (let starts = outer.carries; ; ) {
    const older = builtBefore([literal(false, "bool")]);
    const own = [...starts.map((start) => placeholder(start)), ...sequences.map((rows) => placeholder(rows, 1))];
    const images = [...own, ...captured].map((image, i) => [params.body.inputs[i], image] as const);
    const results = bodyOutputs(batch(params.body.outputs, images, count), params);
    if (results.done?.batched) return undefined;
    if (results.carries.some(({ batched }, i) => batched && !starts[i].batched)) {
      starts = starts.map((start, i) => (results.carries[i].batched ? perExample(stacked(start, count)) : start));
      continue;
    }
    const next = results.carries.map((carry, i) => (starts[i].batched ? stacked(carry, count) : carry.value));
    const outputs = [...next, ...valuesOf([...results.emitted, ...(results.done ? [results.done] : [])])];
    const closure = closeOver(valuesOf(own), outputs, older);
    const loop = prim.scan({
      ...params,
      body: closure.graph,
      steps: steps.value,
      limit: limit.value,
      carries: valuesOf(starts),
      sequences: valuesOf(sequences),
      captured: closure.captured,
    });
    return [
      ...loop.carries.map((value, i) => ({ ...starts[i], value })),
      ...loop.emitted.map((value, i) => swapped({ ...results.emitted[i], value })),
      common(loop.count),
    ];
  }
}

/** Examples that choose differently are looped over, so that each stays lazy. */
export function batchBranches({ inputs, count }: BatchedNode<NoParams>): Image[] | undefined {
  if (inputs[0].batched) return undefined;
  const sides = branchesOf(inputs);
  const batched = sides[0].map((image, i) => image.batched || sides[1][i].batched);
  const [a, b] = sides.map((side) => side.map((image, i) => (batched[i] ? stacked(image, count) : image.value)));
  return prim.ifelse(inputs[0].value, a, b).map((value, i) => ({ value, batched: batched[i] }));
}

/** Applies a derivative rule that was written for one example to a node whose values are all batched. */
function forEachExample(node: NodeView<NoParams>, derivatives: Derivatives, rule: Pushforward<NoParams>): Derivatives {
  const count: Extent = size.of(node.outputs[0], 0);
  const images = new Map<Variable, Image>();
  const example = (value: Variable): Variable => {
    const { value: standIn } = placeholder(perExample(value), 1);
    images.set(standIn, perExample(value));
    return standIn;
  };
  const view = { inputs: node.inputs.map(example), outputs: node.outputs.map(example), params: {} };
  const results = rule(
    view,
    derivatives.map((d) => d && example(d)),
  );
  const built = batch(selected(results, results) as Variable[], images, count);
  return spread(
    built.map((image) => stacked(image, count)),
    results,
  );
}

/** A custom gradient survives batching. */
export function batchOverride({ params, inputs, count }: BatchedNode<OverrideParams>): Image[] {
  const { vjp, jvp } = params.override;
  const override: OverrideParams["override"] = {
    jvp: (node, tangents) => forEachExample(node, tangents, jvp as Pushforward<NoParams>),
    vjp: (node, cotangents, wanted) =>
      forEachExample(node, cotangents, (view, given) =>
        vjp(view, given, wanted).map((build, i) => (wanted[i] ? build?.() : undefined)),
      ).map((g) => () => g),
  };
  const operands = inputs.map((input) => stacked(input, count));
  return applyAll(overrideOp, operands, { ...params, override }).map(perExample);
}
