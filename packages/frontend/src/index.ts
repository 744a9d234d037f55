import "./methods.ts";

export {
  Apply,
  type ArrayData,
  type Backend,
  BackendError,
  Constant,
  type DType,
  DTypeError,
  FormatError,
  GradientError,
  GraphError,
  IndexError,
  NDArray,
  Op,
  Program,
  ShapeError,
  SharedVariable,
  TensorloomError,
  TensorType,
  Type,
  ValueError,
  Variable,
} from "@tensorloom/ir/internal";
export * from "./calculus/index.ts";
export * from "./compile/index.ts";
export * from "./control/index.ts";
export { config } from "./core/config.ts";
export type { Axes, SizeArgument, TensorLike } from "./core/operands.ts";
export * from "./core/variables.ts";
export * from "./derivatives/index.ts";
export { expr } from "./expr/expr.ts";
export * from "./extend/index.ts";
export * from "./files/index.ts";
export * as labeled from "./labeled/index.ts";
export * from "./numerics/index.ts";
export * from "./printing/index.ts";
export * from "./random/index.ts";
export * from "./rewriting/index.ts";
export * as sparse from "./sparse/index.ts";
export * from "./tensor/index.ts";
