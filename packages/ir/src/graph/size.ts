// What the other packages know as `size`.
export {
  ARITHMETIC,
  add,
  broadcast,
  ceilDiv,
  type Extent,
  floorDiv,
  isNatural,
  maximum,
  minimum,
  mul,
  of,
  product,
  type Size,
  type SizeFunction,
  type SizeLike,
  type SizeOperator,
  type SizeTerm,
  SymbolicSize,
  shapeOf,
  sub,
} from "./size-algebra.ts";
export { from } from "./size-evaluator.ts";
