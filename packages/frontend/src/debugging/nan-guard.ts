import {
  type Apply,
  allNodes,
  graphsOf,
  isInexact,
  NDArray,
  type Program,
  type Variable,
} from "@tensorloom/ir/internal";
import { atCell, NanGuardError, showInputs } from "./report.ts";
import { andThen, type Tool } from "./tool.ts";

export interface NanGuardOptions {
  /** Whether NaN is an error. True by default. */
  readonly nan?: boolean;
  /** Whether infinity is an error. True by default. */
  readonly inf?: boolean;
}

/**
 * The values that users' calls returned, and the program's results. Within one call, such as `gammaln`,
 * an infinity may be computed on purpose and then selected away.
 */
function visibleValues({ nodes, results }: Program): Set<Variable> {
  const used = new Set<Variable>();
  const inner = new Set<Variable>();
  for (const { op, inputs, origin } of allNodes(nodes)) {
    for (const value of [...inputs, ...graphsOf(op).flatMap((graph) => graph.outputs)]) {
      (value.owner?.origin === origin ? inner : used).add(value);
    }
  }
  return new Set([...results, ...[...used].filter((value) => !inner.has(value))]);
}

/** Fails a call where NaN or infinity first shows, and names the node that made it. */
export function nanGuard({ nan = true, inf = true }: NanGuardOptions): Tool {
  const isBad = (cell: number): boolean => (Number.isNaN(cell) ? nan : inf && !Number.isFinite(cell));
  const firstBad = (value: NDArray): number =>
    value instanceof NDArray && isInexact(value.dtype) ? (value.data as Float64Array).findIndex(isBad) : -1;
  /** For each array with a bad element, the error that tells where that began. */
  const culprits = new WeakMap<NDArray, () => NanGuardError>();
  let visible = new Set<Variable>();
  let latest: (() => NanGuardError) | undefined;

  function check(node: Apply, inputs: readonly NDArray[], outputs: readonly NDArray[]): void {
    for (const [i, output] of outputs.entries()) {
      const cell = firstBad(output);
      if (cell < 0) continue;
      const made = `${node.op.name} made ${output.data[cell]}${atCell(output, cell)}`;
      const own = (): NanGuardError => new NanGuardError(`${made}, from ${showInputs(node, inputs)}`).at(node.origin);
      const inherited = inputs.map((input) => culprits.get(input)).find(Boolean);
      // A loop copies what its body emits.
      latest = inherited ?? ((graphsOf(node.op).length && latest) || own);
      if (visible.has(node.outputs[i])) throw latest();
      culprits.set(output, latest);
    }
  }

  return {
    linked(lowered) {
      visible = visibleValues(lowered);
    },
    before(leaves) {
      latest = undefined;
      for (const [variable, value] of leaves) {
        const cell = firstBad(value);
        if (cell >= 0)
          throw new NanGuardError(`${variable} holds ${value.data[cell]}${atCell(value, cell)} before the call`);
      }
    },
    intercept: ({ node }, inputs, run) =>
      andThen(run(inputs), (outputs) => {
        check(node, inputs, outputs);
        return outputs;
      }),
  };
}
