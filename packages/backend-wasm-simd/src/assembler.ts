// What a custom op's kernel is written with.
export type { Expr, I32, I64, Statement, V128, ValueType } from "./asm/encoding.ts";
export type { FunctionBuilder, Local } from "./asm/function.ts";
export {
  type Arg,
  f32,
  f32x4,
  f64,
  f64x2,
  i32,
  i32x4,
  i64,
  i64x2,
  memory,
  offsetBy,
  select,
  v128,
} from "./asm/instructions.ts";
export type { KernelOperand, WasmKernel } from "./translate/custom.ts";
