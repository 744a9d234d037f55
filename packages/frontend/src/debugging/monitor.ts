import type { Apply, NDArray } from "@tensorloom/ir/internal";
import { andThen, type Tool } from "./tool.ts";

/** One run of one node. The arrays are the call's own: copy what you keep, and change nothing. */
export interface NodeRun {
  readonly node: Apply;
  /** The name of the backend that ran it. */
  readonly backend: string;
  readonly inputs: readonly NDArray[];
  readonly outputs: readonly NDArray[];
}

export type Monitor = (run: NodeRun) => void;

export function monitoring(monitor: Monitor): Tool {
  return {
    intercept: ({ node, backend }, inputs, run) =>
      andThen(run(inputs), (outputs) => {
        monitor({ node, backend, inputs, outputs });
        return outputs;
      }),
  };
}
