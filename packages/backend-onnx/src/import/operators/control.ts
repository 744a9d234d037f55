import { closeOver, literal, prim, size, Variable, withOutputs } from "@tensorloom/ir/internal";
import type { GraphProto } from "onnx-buf";
import { graph, int, ints, since, until } from "../attributes.ts";
import { axisIn, demandRank, scalarOf } from "../helpers.ts";
import { type Context, type Operators, operator } from "../operator.ts";
import { demand, Unsupported } from "../refusal.ts";

/** A loop that may stop early sets aside room for up to this many steps. Beyond that it is run once to count them. */
const ROOM_FOR_STEPS = 4096;

function requireSteady(carries: readonly Variable[], next: readonly Variable[]): void {
  demand(next.length >= carries.length, "the body has too few outputs");
  if (carries.some(({ type }, i) => type.dtype === next[i].type.dtype && !type.intersect(next[i].type))) {
    throw new Unsupported("a carried value that changes its shape");
  }
}

const loop = operator([0, Infinity], { body: graph() }, ([trips, proceed, ...initial], { body }, context) => {
  demand(initial.every(Boolean), "an initial value is left out");
  demand(trips || proceed, "a loop with neither a trip count nor a condition never ends");
  const carries = [literal(0, "int64"), ...initial];
  const parameters = carries.map(({ type }) => new Variable(type));
  const [step, ...states] = parameters;
  const [goesOn, ...results] = context.inline(body, [step, literal(true, "bool"), ...states]);
  demand(goesOn, "the body has no outputs");
  requireSteady(states, results);
  const isTrue = (condition: Variable): boolean => context.known(condition)?.[0] === 1;
  const done = proceed && !isTrue(goesOn) ? [prim.not(scalarOf(goesOn))] : [];
  const { graph: closed, captured } = closeOver(parameters, [prim.add(step, 1), ...results, ...done]);

  const endless = Number.MAX_SAFE_INTEGER;
  const most = trips ? size.maximum(size.minimum(context.sizes(scalarOf(trips))[0], endless), 0) : endless;
  const limit =
    !proceed || isTrue(proceed) ? most : size.from(prim.where(scalarOf(proceed), prim.sizeVariable(most), 0));
  const spec = { body: closed, steps: limit, carries, captured, until: done.length > 0 };
  const needsCount =
    spec.until && results.length > states.length && !(typeof most === "number" && most <= ROOM_FOR_STEPS);
  const silent = closed.outputs.toSpliced(carries.length, results.length - states.length);
  const run = prim.scan(
    needsCount ? { ...spec, steps: prim.scan({ ...spec, body: withOutputs(closed, silent) }).count } : spec,
  );
  const stacks = run.emitted.map((rows) => (spec.until ? prim.window(rows, 0, 0, run.count) : rows));
  return [...run.carries.slice(1), ...stacks];
});

interface ScanLayout {
  readonly inputAxes?: readonly number[];
  readonly inputDirections?: readonly number[];
  readonly outputAxes?: readonly number[];
  readonly outputDirections?: readonly number[];
}

function scan(
  body: GraphProto,
  inputs: readonly Variable[],
  count: number,
  layout: ScanLayout,
  context: Context,
): Variable[] {
  const carries = inputs.slice(0, -count);
  const directed = (x: Variable, backward = 0): Variable => (backward ? prim.flip(x, 0) : x);
  const sequences = inputs
    .slice(-count)
    .map((x, i) =>
      directed(prim.moveAxis(x, axisIn(layout.inputAxes?.[i] ?? 0, x.ndim), 0), layout.inputDirections?.[i]),
    );
  const run = prim.loop({ steps: size.of(sequences[0], 0), carries, sequences }, (states, slices) => {
    const results = context.inline(body, [...states, ...slices]);
    requireSteady(states, results);
    return { carries: results.slice(0, states.length), emitted: results.slice(states.length) };
  });
  const stacks = run.emitted.map((rows, i) =>
    prim.moveAxis(directed(rows, layout.outputDirections?.[i]), 0, axisIn(layout.outputAxes?.[i] ?? 0, rows.ndim)),
  );
  return [...run.carries, ...stacks];
}

const list = since(9, ints(undefined));

const SCAN_ATTRIBUTES = {
  body: graph(),
  num_scan_inputs: int(),
  directions: until(8, ints(undefined)),
  scan_input_axes: list,
  scan_input_directions: list,
  scan_output_axes: list,
  scan_output_directions: list,
};

export const controlOperators: Operators = {
  If: operator(1, { then_branch: graph(), else_branch: graph() }, ([condition], branches, context) => {
    const known = context.known(condition);
    if (known?.length === 1) return context.inline(known[0] ? branches.then_branch : branches.else_branch, []);
    const whenTrue = context.inline(branches.then_branch, []);
    const whenFalse = context.inline(branches.else_branch, []);
    demand(whenTrue.length === whenFalse.length, "the branches differ in their numbers of outputs");
    if (whenTrue.some(({ ndim }, i) => ndim !== whenFalse[i].ndim))
      throw new Unsupported("branches of different ranks");
    return prim.ifelse(scalarOf(condition), whenTrue, whenFalse);
  }),

  Loop: loop,

  Scan: operator([0, Infinity], SCAN_ATTRIBUTES, (given, settings, context) => {
    const { body, num_scan_inputs: count } = settings;
    const inputs = context.opset < 9 ? given.slice(1) : given;
    demand(count >= 1 && count <= inputs.length && inputs.every(Boolean), `it cannot scan ${count} of these inputs`);
    const layout = {
      inputAxes: settings.scan_input_axes,
      inputDirections: settings.scan_input_directions ?? settings.directions,
      outputAxes: settings.scan_output_axes,
      outputDirections: settings.scan_output_directions,
    };
    if (context.opset >= 9) return scan(body, inputs, count, layout, context);
    // In opset 8 every operand has a leading batch axis.
    if (given[0]) throw new Unsupported("sequence_lens");
    for (const input of inputs) demandRank(input, 1);
    return prim.loop({ steps: size.of(inputs[0], 0), sequences: inputs }, (_, example) => ({
      carries: [],
      emitted: scan(body, example, count, layout, context),
    })).emitted;
  }),
};
