import type { NDArray } from "../arrays/ndarray.ts";

export type MaybePromise<T> = T | Promise<T>;

/** Runs one node or graph. */
export type Step = (inputs: readonly NDArray[]) => MaybePromise<readonly NDArray[]>;

/** Work that is written once for synchronous and asynchronous backends: it yields the promises it must wait for. */
export type Task<T> = Generator<Promise<unknown>, T, unknown>;

/** Inside a task, `yield* wait(x)` is `await x`. */
export function* wait<T>(value: MaybePromise<T>): Task<T> {
  return value instanceof Promise ? ((yield value) as T) : value;
}

/** Runs a task. The result is a promise only if the task had to wait. */
export function settle<T>(task: Task<T>): MaybePromise<T> {
  const first = task.next();
  return first.done ? first.value : finish(task, first);
}

async function finish<T>(task: Task<T>, from: IteratorResult<Promise<unknown>, T>): Promise<T> {
  let state = from;
  while (!state.done) {
    state = await state.value.then(
      (value) => task.next(value),
      (error) => task.throw(error),
    );
  }
  return state.value;
}
