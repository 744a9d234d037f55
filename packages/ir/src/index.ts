// The contract: what it takes to write a backend, or to run a saved file. README.md describes each name.

// `Variable`, `Constant` and `isConstant`. Through a star, `declare module` adds methods to the class itself.
export * from "./graph/variable.ts";
export {
  Apply,
  type Backend,
  BackendError,
  type Capabilities,
  Cell,
  type CompilingBackend,
  checkFailure,
  DTYPE_GROUPS,
  type DType,
  decodeProgram,
  type Eventually,
  type Executable,
  elementCount,
  encodeProgram,
  FormatError,
  Graph,
  indexOutOfRange,
  isOp,
  /** @deprecated Outside the contract. */
  isVariable,
  type KernelBackend,
  type KernelTable,
  type LinkOptions,
  link,
  NDArray,
  OPS,
  type OpName,
  opsWith,
  type ParamsOf,
  Program,
  prim,
  type Resident,
  type Runner,
  type Shape,
  SharedVariable,
  stridesOf,
  TensorloomError,
  TensorType,
} from "./internal.ts";

// What is kept for programs that already import it
export * from "./released/index.ts";
