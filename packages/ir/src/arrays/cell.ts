import { BackendError } from "../base/errors.ts";
import { NDArray, type Shape } from "./ndarray.ts";

/** A backend's own copy of a shared value, kept between calls. */
export interface Resident {
  /** Identifies the memory it lives in, so that a backend can recognise its own. */
  readonly home: object;
  /** Copies the value out. */
  read(): NDArray | Promise<NDArray>;
  /** Called once, when the cell stops using this copy. A cell that is collected never calls it. */
  release(): void;
}

/** The storage behind a shared variable. The value is on the host, in one backend's memory, or in both. */
export class Cell {
  /** The shape of the current value. */
  shape: Shape = [];
  /** The up-to-date copy in a backend's memory, if any. */
  resident: Resident | undefined;
  /** Asynchronous calls that use this cell and have not finished. */
  pendingCalls = 0;
  #host: NDArray | undefined;
  /** Whether an asynchronous call put the resident copy in place. */
  #remote = false;

  constructor(value: NDArray) {
    this.write(value);
  }

  /** Whether the value can be used only after waiting: for calls that are under way, or for a device. */
  get isAway(): boolean {
    return this.pendingCalls > 0 || (this.#remote && this.#host === undefined);
  }

  /** The value, which the caller must not change. It is a promise when an asynchronous device holds it. */
  fetch(): NDArray | Promise<NDArray> {
    return this.#host ?? (this.resident as Resident).read();
  }

  /** As `fetch`, for callers that cannot wait. */
  read(): NDArray {
    const value = this.fetch();
    if (!(value instanceof Promise)) return value;
    value.catch(() => {});
    throw new BackendError("a shared value is on an asynchronous device; `await variable.getValueAsync()` first");
  }

  /** Replaces the value, and takes ownership of the array. */
  write(value: NDArray): void {
    this.resident?.release();
    this.resident = undefined;
    this.#host = value;
    this.shape = value instanceof NDArray ? value.shape : [];
  }

  /** Keeps a host copy of what `resident` still holds, so that synchronous readers can have it. */
  cache(value: NDArray): void {
    this.#host = value;
  }

  /** Makes `resident` the only copy. A backend calls this after an upload, and again after each update. */
  moveTo(resident: Resident): void {
    if (this.resident !== resident) this.resident?.release();
    this.resident = resident;
    this.#remote = this.pendingCalls > 0;
    this.#host = undefined;
  }
}

let queue: Promise<unknown> = Promise.resolve();

/** Runs asynchronous work on `cells` after all such work that was asked for earlier. */
export function inOrder<T>(cells: readonly Cell[], task: () => T | Promise<T>): Promise<T> {
  for (const cell of cells) cell.pendingCalls++;
  const done = queue.then(task).finally(() => {
    for (const cell of cells) cell.pendingCalls--;
  });
  const forget = (): void => {};
  queue = done.then(forget, forget);
  return done;
}
