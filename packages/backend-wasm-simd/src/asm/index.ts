export type { Expr, I32, I64, Statement, V128, ValueType } from "./encoding.ts";
export { FunctionBuilder, type Local } from "./function.ts";
export * from "./instructions.ts";
export * from "./module.ts";
