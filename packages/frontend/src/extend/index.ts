export { type CustomOp, defineOp, type OpDefinition } from "./define-op.ts";
export { defineScalarOp, type ScalarOpDefinition } from "./define-scalar-op.ts";
