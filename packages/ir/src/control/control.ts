import { applyAll } from "../graph/apply.ts";
import type { Graph } from "../graph/graph.ts";
import type { SizeLike } from "../graph/size.ts";
import type { Variable } from "../graph/variable.ts";
import { sizeVariables } from "../prim/sizes.ts";
import { controlOps, type ScanParams } from "./control-ops.ts";

export interface ScanSpec {
  readonly body: Graph;
  readonly steps: SizeLike;
  /** `steps` by default. */
  readonly limit?: SizeLike;
  readonly carries?: readonly Variable[];
  readonly sequences?: readonly Variable[];
  readonly captured?: readonly Variable[];
  readonly reverse?: boolean;
  readonly until?: boolean;
}

export interface ScanResults {
  readonly carries: readonly Variable[];
  readonly emitted: readonly Variable[];
  /** The number of steps that ran. */
  readonly count: Variable;
}

/** Names the outputs of a scan node. */
export function scanResults(outputs: readonly Variable[], { carries }: Pick<ScanParams, "carries">): ScanResults {
  return {
    carries: outputs.slice(0, carries),
    emitted: outputs.slice(carries, -1),
    count: outputs[outputs.length - 1],
  };
}

/** A loop over a body that is already a graph. */
export function scan(spec: ScanSpec): ScanResults {
  const {
    body,
    steps,
    limit = steps,
    carries = [],
    sequences = [],
    captured = [],
    reverse = false,
    until = false,
  } = spec;
  const params = { body, carries: carries.length, sequences: sequences.length, reverse, until };
  const inputs = [...sizeVariables([steps, limit]), ...carries, ...sequences, ...captured];
  return scanResults(applyAll(controlOps.scan, inputs, params), params);
}

/** The values of one branch, chosen lazily by a bool scalar. */
export function ifelse(
  condition: Variable,
  whenTrue: readonly Variable[],
  whenFalse: readonly Variable[],
): readonly Variable[] {
  return applyAll(controlOps.ifelse, [condition, ...whenTrue, ...whenFalse], {});
}

/** A subgraph as one node. */
export function call(graph: Graph, args: readonly Variable[], label: string): readonly Variable[] {
  return applyAll(controlOps.call, args, { graph, label });
}

/** `x` as a new variable. */
export function identity(x: Variable): Variable {
  return applyAll(controlOps.identity, [x], {})[0];
}
