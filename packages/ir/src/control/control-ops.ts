import { DTypeError, GraphError } from "../base/errors.ts";
import { type Graph, graphParam } from "../graph/graph.ts";
import { type NoParams, type OpDef, type Operand, opDef } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { sizeValues } from "../graph/shape-rules.ts";
import type { Size } from "../graph/size.ts";
import type { TensorType } from "../graph/type.ts";
import { checkAxes, checkSizeOperands, commonDType, kindOf } from "../graph/type-rules.ts";
import { broadcasting } from "../ops/elementwise.ts";
import { narrow } from "../prim/sizes.ts";
import { checkArguments, shapesThrough } from "./nested-shapes.ts";

export type ScanParams = {
  /** From `(...carries, ...slices, ...captured)` to `(...carries, ...emitted, done?)`. */
  readonly body: Graph;
  readonly carries: number;
  readonly sequences: number;
  /** Visits the positions from last to first. What is emitted at a position is stored at that position. */
  readonly reverse: boolean;
  /** The body's last output is a bool scalar that ends the loop after the step. Never with `reverse`. */
  readonly until: boolean;
};

export interface ScanInputs<T> {
  /** The length of every sequence, read or emitted. */
  readonly steps: T;
  /** Only positions below this are visited. It changes no shape, so it may vary freely. */
  readonly limit: T;
  readonly carries: readonly T[];
  readonly sequences: readonly T[];
  readonly captured: readonly T[];
}

/** Names the parts of a list that lines up with a scan node's inputs. */
export function scanInputs<T>([steps, limit, ...rest]: readonly T[], params: ScanParams): ScanInputs<T> {
  return { steps, limit, ...bodyInputs(rest, params) };
}

/** Names the parts of a list that lines up with a scan body's inputs. */
export function bodyInputs<T>(items: readonly T[], params: ScanParams): Omit<ScanInputs<T>, "steps" | "limit"> {
  const end = params.carries + params.sequences;
  return {
    carries: items.slice(0, params.carries),
    sequences: items.slice(params.carries, end),
    captured: items.slice(end),
  };
}

/** Names the parts of a list that lines up with a scan body's outputs. */
export function bodyOutputs<T>(items: readonly T[], params: ScanParams): { carries: T[]; emitted: T[]; done?: T } {
  const end = items.length - Number(params.until);
  return { carries: items.slice(0, params.carries), emitted: items.slice(params.carries, end), done: items[end] };
}

export const CARRY_CHANGED_SHAPE = "a carry must keep its shape from step to step, but the sizes differ";

function checkCondition(condition: TensorType | undefined): void {
  if (condition?.dtype !== "bool" || condition.ndim > 0) throw new DTypeError("the condition must be a bool scalar");
}

function branchTypes(whenTrue: readonly TensorType[], whenFalse: readonly TensorType[]): ReturnType<typeof kindOf>[] {
  if (whenTrue.length !== whenFalse.length || whenTrue.some((type, i) => !type.inSameClass(whenFalse[i]))) {
    throw new GraphError("both branches must give the same dtypes and ranks");
  }
  return whenTrue.map(kindOf);
}

function branchShapes(whenTrue: readonly (readonly Size[])[], whenFalse: readonly (readonly Size[])[]): Size[][] {
  return whenTrue.map((shape, i) => shape.map((own, axis) => (own === whenFalse[i][axis] ? own : null)));
}

/** Splits the values of an `ifelse` node, or anything that lines up with its inputs, by branch. */
export function branchesOf<T>([, ...values]: readonly T[]): [T[], T[]] {
  return [values.slice(0, values.length >> 1), values.slice(values.length >> 1)];
}

const typesOf = (graph: Graph): TensorType[] => graph.outputs.map((output) => output.type);
const varying = (shape: readonly Size[]): Operand => ({ shape, value: null });

function subgraph(name: string): OpDef<{ graph: Graph }> {
  return {
    name,
    arity: [0, Infinity],
    params: { graph: graphParam },
    types(inputs, { graph }) {
      checkArguments(graph, inputs);
      return typesOf(graph).map(kindOf);
    },
    shapes: (inputs, { graph }, must) => shapesThrough(graph, inputs, must),
    decompose: (inputs, { graph }) => graph.inline(inputs.map((input, i) => narrow(input, graph.inputs[i].type))),
  };
}

/** Loops, branches and subgraphs. */
export const controlOps = {
  /**
   * `(steps, limit, ...carries, ...sequences, ...captured)` gives `(...carries, ...emitted, count)`.
   * Emitted values are stacked `steps` high, with zeros at positions not visited. `count` is the number of steps run.
   */
  scan: opDef<ScanParams>({
    name: "scan",
    arity: [2, Infinity],
    params: {
      body: graphParam,
      carries: param.natural,
      sequences: param.natural,
      reverse: param.boolean,
      until: param.boolean,
    },
    types(inputs, params) {
      const { steps, limit, carries, sequences, captured } = scanInputs(inputs, params);
      const results = bodyOutputs(typesOf(params.body), params);
      checkSizeOperands([steps, limit]);
      const short = params.body.outputs.length < params.carries + Number(params.until);
      if (short || inputs.length < 2 + params.carries + params.sequences) throw new GraphError("too few operands");
      for (const sequence of sequences) checkAxes(sequence, 0);
      const slices = sequences.map((sequence) => sequence.clone({ shape: sequence.shape.slice(1) }));
      checkArguments(params.body, [...carries, ...slices, ...captured]);
      if (params.until) checkCondition(results.done);
      if (params.until && params.reverse) throw new GraphError("a reverse loop cannot stop early");
      for (const [i, carry] of carries.entries()) {
        const next = results.carries[i];
        if (!carry.inSameClass(next)) throw new GraphError(`carry ${i} starts as ${carry} but becomes ${next}`);
      }
      return [...carries.map(kindOf), ...results.emitted.map((type) => commonDType([type])), "int64"];
    },
    shapes(inputs, params, must) {
      const { steps, carries, sequences, captured } = scanInputs(inputs, params);
      const length = sequences.reduce(
        (agreed, { shape }) => must.equal(shape[0], agreed, "the sequences' lengths and the number of steps differ"),
        sizeValues([steps], must)[0],
      );
      const args = [
        ...carries.map(({ shape }) => varying(shape)),
        ...sequences.map(({ shape }) => varying(shape.slice(1))),
      ];
      const results = bodyOutputs(shapesThrough(params.body, [...args, ...captured], must), params);
      const kept = carries.map(({ shape }, i) =>
        shape.map((own, axis) => must.equal(own, results.carries[i][axis], CARRY_CHANGED_SHAPE)),
      );
      return [...kept, ...results.emitted.map((shape) => [length, ...shape]), []];
    },
  }),

  /**
   * `(condition, ...whenTrue, ...whenFalse)`. Lazy: work that only the branch not taken needs is not done.
   * Its branches are ordinary nodes, so rewrites and derivatives see through it. Lowering turns it into `cond`.
   */
  ifelse: opDef<NoParams>({
    name: "ifelse",
    arity: [3, Infinity],
    params: {},
    types(inputs) {
      checkCondition(inputs[0]);
      return branchTypes(...branchesOf(inputs));
    },
    shapes: (inputs) => branchShapes(...branchesOf(inputs.map((input) => input.shape))),
  }),

  /** `(condition, ...args)`: runs one of two graphs on the same arguments. Only backends meet it. */
  cond: opDef<{ whenTrue: Graph; whenFalse: Graph }>({
    name: "cond",
    arity: [1, Infinity],
    params: { whenTrue: graphParam, whenFalse: graphParam },
    types([condition, ...args], { whenTrue, whenFalse }) {
      checkCondition(condition);
      checkArguments(whenTrue, args);
      checkArguments(whenFalse, args);
      return branchTypes(typesOf(whenTrue), typesOf(whenFalse));
    },
    shapes: ([, ...args], { whenTrue, whenFalse }, must) =>
      branchShapes(shapesThrough(whenTrue, args, must), shapesThrough(whenFalse, args, must)),
  }),

  /** `x` as a new variable, which derivatives can tell from `x`. */
  identity: opDef<NoParams>({
    name: "identity",
    arity: 1,
    view: "whole",
    params: {},
    transient: true,
    types: ([x]) => [kindOf(x)],
    shapes: ([x]) => [x.shape],
    decompose: (inputs) => inputs,
  }),

  /** A named, reusable subgraph that rewrites keep whole. Lowering inlines it. */
  call: opDef<{ graph: Graph; label: string }>({
    ...subgraph("call"),
    params: { graph: graphParam, label: param.text },
  }),

  /** A graph of elementwise nodes with one output, for a backend that runs it in one pass. Never saved. */
  fused: opDef<{ graph: Graph }>({ ...subgraph("fused"), elementwise: true, shapes: broadcasting }),
};
