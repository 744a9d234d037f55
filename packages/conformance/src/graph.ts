import * as tl from "@tensorloom/frontend";
import { type NDArray, type Program, TensorType, Variable } from "@tensorloom/ir/internal";
import type { Case, ExpectedError } from "./case.ts";

/** Whether the inputs' types carry their sizes. */
export type Sizes = "static" | "unknown";

export interface CaseGraph {
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
}

/** A symbolic input for each value. */
export function inputsFor(values: readonly NDArray[], sizes: Sizes): Variable[] {
  return values.map(({ dtype, shape }, i) => {
    return new Variable(new TensorType(dtype, sizes === "static" ? shape : shape.map(() => null)), `x${i}`);
  });
}

export function graphOf(one: Case, sizes: Sizes): CaseGraph {
  const inputs = inputsFor(one.inputs, sizes);
  return { inputs, outputs: [one.build(...inputs)].flat() };
}

/** The rewritten program of a case. It takes `one.inputs`. */
export function programOf(one: Case, sizes: Sizes = "unknown"): Program {
  const { inputs, outputs } = graphOf(one, sizes);
  return tl.compile(inputs, outputs).program;
}

export function expectedError({ expected }: Case): ExpectedError | undefined {
  return "error" in expected ? expected : undefined;
}

const computed = new WeakMap<object, readonly NDArray[]>();

/** The values that a case must give; none if it must throw. */
export function expectedValues({ expected }: Case): readonly NDArray[] {
  if (typeof expected !== "function") return "error" in expected ? [] : expected;
  if (!computed.has(expected)) computed.set(expected, expected());
  return computed.get(expected) as readonly NDArray[];
}
