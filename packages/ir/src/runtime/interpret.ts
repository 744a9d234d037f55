import { formatShape, isIntact, NDArray, type Shape } from "../arrays/ndarray.ts";
import { BackendError, blame, describeValue, TensorloomError } from "../base/errors.ts";
import type { Apply } from "../graph/apply.ts";
import type { Perform } from "../graph/op.ts";
import { TensorType } from "../graph/type.ts";
import { isConstant, type Variable } from "../graph/variable.ts";
import { type MaybePromise, type Step, settle, type Task } from "./task.ts";

/** What the interpreter needs of a graph. */
export interface Schedule {
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  readonly nodes: readonly Apply[];
}

/** Runs the nodes one at a time, and lets go of each value after its last use. */
export function interpret({ inputs, outputs, nodes }: Schedule, stepOf: (node: Apply) => Step): Step {
  const slots = new Map<Variable, number>();
  const initial: (NDArray | undefined)[] = [];
  const slotOf = (variable: Variable): number => {
    if (!slots.has(variable)) slots.set(variable, initial.push(isConstant(variable) ? variable.value : undefined) - 1);
    return slots.get(variable) as number;
  };
  const inputSlots = inputs.map(slotOf);
  const outputSlots = outputs.map(slotOf);
  const needed = new Set(outputSlots);
  const instructions = nodes.toReversed().map((node) => {
    const reads = node.inputs.map(slotOf);
    const writes = node.outputs.map(slotOf);
    const frees = [...reads, ...writes].filter((slot) => !needed.has(slot));
    for (const slot of reads) needed.add(slot);
    return { step: stepOf(node), reads, writes, frees };
  });
  instructions.reverse();

  function* run(args: readonly NDArray[]): Task<NDArray[]> {
    const values = initial.slice();
    const read = (slot: number): NDArray => values[slot] as NDArray;
    for (let i = 0; i < args.length; i++) values[inputSlots[i]] = args[i];
    for (const { step, reads, writes, frees } of instructions) {
      const pending = step(reads.map(read));
      const results = pending instanceof Promise ? ((yield pending) as NDArray[]) : pending;
      for (let i = 0; i < writes.length; i++) values[writes[i]] = results[i];
      for (const slot of frees) values[slot] = undefined;
    }
    return outputSlots.map(read);
  }
  return (args) => settle(run(args));
}

/** Runs a node with a `perform` function, between the op's shape rule and a check of what comes back. */
export function kernelStep(node: Apply, perform: Perform<never, MaybePromise<readonly NDArray[]>>): Step {
  const fail = (cause: unknown): never => {
    if (cause instanceof TensorloomError) throw blame(cause, node.origin);
    throw new BackendError(`${node.op.name} failed: ${(cause as Error)?.message ?? cause}`, { cause }).at(node.origin);
  };
  return (inputs) => {
    const shapes = node.shapesFor(inputs);
    try {
      const results = perform(inputs, node.op.params as never, shapes);
      if (results instanceof Promise) return results.then((values) => checked(node, values, shapes)).catch(fail);
      return checked(node, results, shapes);
    } catch (error) {
      return fail(error);
    }
  };
}

function checked({ op, outputs }: Apply, results: readonly NDArray[], shapes: readonly Shape[]): readonly NDArray[] {
  if (!Array.isArray(results) || results.length !== outputs.length) {
    throw new BackendError(`${op.name} must return an array of ${outputs.length} results`);
  }
  for (let i = 0; i < outputs.length; i++) {
    const { type } = outputs[i];
    const result = results[i];
    const shape = shapes[i];
    if (!(type instanceof TensorType)) continue;
    const fits =
      result instanceof NDArray &&
      result.dtype === type.dtype &&
      type.admits(result.shape) &&
      shape.every((size, axis) => size === -1 || size === result.shape[axis]);
    if (!fits) {
      const expected = formatShape(shape.map((size) => (size < 0 ? null : size)));
      const got = result instanceof NDArray ? result : describeValue(result);
      throw new BackendError(`${op.name} returned ${got} where ${type.dtype}${expected} was declared`);
    }
    if (!isIntact(result)) throw new BackendError(`${op.name} returned ${result} with data of another length or dtype`);
  }
  return results;
}
