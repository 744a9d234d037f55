import type { DType } from "../arrays/dtype.ts";
import type { NDArray } from "../arrays/ndarray.ts";
import { isBuiltIn, isOp, type OpName, type ParamsOf } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import type { Perform } from "../graph/op.ts";
import type { Program } from "../graph/program.ts";

/** `T`, or a promise of it when `Async` is true. */
export type Eventually<T, Async extends boolean> = Async extends true ? Promise<T> : T;

/** What a backend can do. What it does not claim is decomposed, or else runs on the reference backend. */
export interface Capabilities<Async extends boolean = boolean> {
  /** Whether calls return promises. */
  readonly async: Async;
  /** The dtypes that any input or output of a node may have. */
  readonly dtypes: readonly DType[];
  /** For each op that it runs, the working dtypes: those of the values the op computes on. */
  readonly ops: Readonly<Partial<Record<OpName, readonly DType[]>>>;
  /** Whether NaN and infinity come through as IEEE 754 says. */
  readonly keepsNonFinite: boolean;
  /** Named bounds, for people and reports. `supports` is what enforces them. */
  readonly limits?: Readonly<Record<string, number>>;
  /** Overrules the tables for one node, or gives `undefined`. It is asked again once the node's shapes are known. */
  supports?(node: Apply): boolean | undefined;
}

/** A `perform` function for each op that a backend runs. */
export type KernelTable<R = readonly NDArray[]> = { readonly [N in OpName]?: Perform<ParamsOf<N>, R> };

/** The simplest backend: it runs one node at a time, on host arrays. */
export interface KernelBackend<Async extends boolean = boolean> {
  readonly name: string;
  readonly capabilities: Capabilities<Async>;
  readonly kernels: KernelTable<readonly NDArray[] | Eventually<readonly NDArray[], Async>>;
}

/** A program with fixed shapes, ready to run. */
export interface Executable<Async extends boolean = boolean> {
  /**
   * Returns the outputs in new storage, and applies all the updates, or none if it throws.
   * The arguments have exactly the inputs' types, and must not be changed or kept.
   * An output may instead be written to the array at its position in `into`, which has its type.
   */
  run(args: readonly NDArray[], into?: readonly (NDArray | undefined)[]): Eventually<NDArray[], Async>;
  /** The bytes that a call works in, if known. */
  readonly bytes?: number;
  /** Frees what it holds. One that is dropped without this call must free it when collected. */
  dispose?(): void;
}

/** A backend that compiles whole programs. */
export interface CompilingBackend<Async extends boolean = boolean> {
  readonly name: string;
  readonly capabilities: Capabilities<Async>;
  /**
   * Every node of `program` is one that the backend claims, and every size in it is known, in nested graphs too.
   * Operands that decide a size are constants, and `dim`, `sumTo` and `assertShape` are gone.
   * Updates keep their variables' shapes.
   */
  compile(program: Program): Executable<Async> | Eventually<Executable<Async>, Async>;
}

export type Backend<Async extends boolean = boolean> = KernelBackend<Async> | CompilingBackend<Async>;

/** The dtype that a node computes on: that of its first input, or for `where` of its choices. */
export function workingDType(node: Apply): DType {
  const typed = isOp(node, "where") ? node.outputs[0] : (node.inputs[0] ?? node.outputs[0]);
  return typed.type.dtype;
}

/** Whether the capabilities cover this node itself, apart from any graphs within it. */
export function claims(capabilities: Capabilities, node: Apply): boolean {
  const verdict = capabilities.supports?.(node);
  if (verdict !== undefined) return verdict;
  const { ops, dtypes } = capabilities;
  return (
    isBuiltIn(node.op.def) &&
    ops[node.op.name as OpName]?.includes(workingDType(node)) === true &&
    node.inputs.every((input) => dtypes.includes(input.type.dtype)) &&
    node.outputs.every((output) => dtypes.includes(output.type.dtype))
  );
}

/** A table for `Capabilities.ops` that gives each named op the same dtypes. */
export function opsWith(names: readonly string[], dtypes: readonly DType[]): Capabilities["ops"] {
  return Object.fromEntries(names.map((name) => [name, dtypes]));
}
