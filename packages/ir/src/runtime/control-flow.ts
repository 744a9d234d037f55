import { isComplex } from "../arrays/dtype.ts";
import { elementCount, formatShape, NDArray, type Shape, sameShape } from "../arrays/ndarray.ts";
import { ShapeError } from "../base/errors.ts";
import { bodyOutputs, CARRY_CHANGED_SHAPE, type ScanParams, scanInputs } from "../control/control-ops.ts";
import type { Apply } from "../graph/apply.ts";
import { type Step, settle, type Task } from "./task.ts";

/** An int64 scalar. */
export function sizeArray(size: number): NDArray {
  return new NDArray("int64", [], BigInt64Array.of(BigInt(size)));
}

function rowOf({ dtype, shape, data }: NDArray, position: number): NDArray {
  const rest = shape.slice(1);
  const length = elementCount(rest) * (isComplex(dtype) ? 2 : 1);
  return new NDArray(dtype, rest, data.slice(position * length, (position + 1) * length));
}

/** Drives a loop from the host, one call of `body` a step. */
export function scanStep(node: Apply<ScanParams>, body: Step): Step {
  const { params } = node.op;
  const requireShape = (value: NDArray, shape: Shape, why: string): void => {
    if (value instanceof NDArray && !sameShape(value.shape, shape)) {
      throw new ShapeError(`${why} (${formatShape(shape)} and ${formatShape(value.shape)})`).at(node.origin);
    }
  };

  function* run(inputs: readonly NDArray[]): Task<NDArray[]> {
    const declared = node.shapesFor(inputs).slice(params.carries, -1);
    const { sequences, captured, ...start } = scanInputs(inputs, params);
    const steps = Number(start.steps.data[0]);
    const limit = Math.min(steps, Number(start.limit.data[0]));
    let carries = start.carries;
    let stacks: NDArray[] | undefined;
    let count = 0;
    for (let done = false; !done && count < limit; count++) {
      const position = params.reverse ? limit - 1 - count : count;
      const pending = body([...carries, ...sequences.map((sequence) => rowOf(sequence, position)), ...captured]);
      const results = bodyOutputs(pending instanceof Promise ? ((yield pending) as NDArray[]) : pending, params);
      for (const [i, next] of results.carries.entries()) requireShape(next, carries[i]?.shape, CARRY_CHANGED_SHAPE);
      stacks ??= results.emitted.map(({ dtype, shape }) => NDArray.zeros(dtype, [steps, ...shape]));
      for (const [i, row] of results.emitted.entries()) {
        requireShape(row, stacks[i].shape.slice(1), "every step must emit the same shape, but they differ");
        (stacks[i].data as Float64Array).set(row.data as Float64Array, position * row.data.length);
      }
      carries = results.carries;
      done = Boolean(results.done?.data[0]);
    }
    stacks ??= declared.map((shape, i) =>
      NDArray.zeros(
        node.outputs[params.carries + i].type.dtype,
        shape.map((size) => Math.max(size, 0)),
      ),
    );
    return [...carries, ...stacks, sizeArray(count)];
  }
  return (inputs) => settle(run(inputs));
}
