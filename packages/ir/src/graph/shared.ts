import { type Cell, inOrder } from "../arrays/cell.ts";
import { NDArray } from "../arrays/ndarray.ts";
import { BackendError, blameCaller, TensorloomError } from "../base/errors.ts";
import { checkOptions } from "./options.ts";
import { boolean } from "./params.ts";
import type { FilterOptions, TensorType } from "./type.ts";
import { Variable } from "./variable.ts";

export interface BorrowOption {
  /** Skips the copy. The array and the variable may then share storage, until a call moves or updates the value. */
  readonly borrow?: boolean;
}

/** A variable that holds a value between calls. Every function that uses it sees the same value. */
export class SharedVariable extends Variable {
  /** The storage, for backends. */
  readonly cell: Cell;
  /** The update that a function applies when it uses this variable and names no other. */
  defaultUpdate: Variable | undefined;

  constructor(type: TensorType, cell: Cell, name?: string) {
    super(type, name);
    this.cell = cell;
  }

  /** A copy of the value. While an asynchronous backend holds it, the result must be awaited. */
  getValue(options: BorrowOption = {}): NDArray {
    checkOptions(options, { borrow: boolean }, { owner: "getValue" });
    const value = this.cell.pendingCalls ? undefined : this.cell.fetch();
    if (value === undefined || value instanceof Promise) return mustBeAwaited(this.#fetchInOrder(value));
    return options.borrow ? value : copyOf(value);
  }

  /** A copy of the value, after every call made so far has finished. */
  getValueAsync(): Promise<NDArray> {
    return this.#fetchInOrder();
  }

  #fetchInOrder(underWay?: Promise<NDArray>): Promise<NDArray> {
    return inOrder([this.cell], async () => {
      const value = await (underWay ?? this.cell.fetch());
      this.cell.cache(value);
      return copyOf(value);
    });
  }

  /** Replaces the value with a copy of `data`, after every call made so far. */
  setValue(data: unknown, options: BorrowOption & FilterOptions = {}): void {
    checkOptions(options, { borrow: boolean, strict: boolean, allowDowncast: boolean }, { owner: "setValue" });
    let value: NDArray;
    try {
      value = this.type.filter(data, options);
    } catch (error) {
      if (error instanceof TensorloomError) error.message = `setValue of ${this}: ${error.message}`;
      throw blameCaller(error, this.setValue);
    }
    const owned = options.borrow ? value : copyOf(value);
    if (this.cell.pendingCalls) inOrder([this.cell], () => this.cell.write(owned));
    else this.cell.write(owned);
  }
}

function copyOf(value: NDArray): NDArray {
  return value instanceof NDArray ? value.copy() : value;
}

/** A promise that explains itself to code that takes it for the array. */
function mustBeAwaited(value: Promise<NDArray>): NDArray {
  const get = (): never => {
    throw new BackendError("this shared value is with an asynchronous backend; use `await variable.getValueAsync()`");
  };
  for (const key of ["data", "shape", "dtype", "item", "toArray"]) Object.defineProperty(value, key, { get });
  return value as unknown as NDArray;
}

/** Whether `value` is a shared variable. */
export function isShared(value: unknown): value is SharedVariable {
  return value instanceof SharedVariable;
}
