import { GraphError } from "../base/errors.ts";
import { apply } from "../graph/apply.ts";
import { type Extent, type SizeLike, SymbolicSize } from "../graph/size.ts";
import { postorder } from "../graph/traverse.ts";
import { literal, type StaticShape, type Type } from "../graph/type.ts";
import { isVariable, type Variable } from "../graph/variable.ts";
import { type CheckParams, sizeOps } from "../ops/sizes.ts";
import { add, cast, eq, floorDiv, maximum, minimum, mul, sub, where } from "./scalar.ts";

const ARITHMETIC = {
  add,
  sub,
  mul,
  floorDiv,
  maximum,
  minimum,
  broadcast: (a: Variable, b: Variable): Variable => where(eq(a, 1), b, a),
};

/** An int64 scalar that holds the size. Pass `built` to share nodes between calls. */
export function sizeVariable(size: SizeLike, built: Map<Extent, Variable> = new Map()): Variable {
  if (isVariable(size)) return cast(size, "int64");
  if (typeof size === "number") return literal(size, "int64");
  const operandsOf = (part: Extent): Extent[] =>
    part instanceof SymbolicSize && "left" in part.term && !built.has(part) ? [part.term.left, part.term.right] : [];
  const build = (part: Extent): Variable => {
    if (typeof part === "number") return literal(part, "int64");
    const { term } = part;
    if (term.kind === "value") return cast(term.variable, "int64");
    if (term.kind === "dim") return apply(sizeOps.dim, [term.variable], { axis: term.axis });
    return ARITHMETIC[term.kind](built.get(term.left) as Variable, built.get(term.right) as Variable);
  };
  for (const part of postorder<Extent>([size], operandsOf)) if (!built.has(part)) built.set(part, build(part));
  return built.get(size) as Variable;
}

/** `sizeVariable` of each. */
export function sizeVariables(sizes: readonly SizeLike[]): Variable[] {
  const built = new Map<Extent, Variable>();
  return sizes.map((size) => sizeVariable(size, built));
}

/** The int64 vector 0, 1, ..., count - 1. */
export function iota(count: SizeLike): Variable {
  return apply(sizeOps.iota, [sizeVariable(count)], {});
}

/** `x`, or an error at the call if the bool scalar `condition` is false. */
export function check(x: Variable, condition: Variable, failure: CheckParams, ...details: SizeLike[]): Variable {
  return apply(sizeOps.check, [x, condition, ...sizeVariables(details)], failure);
}

/** `x`, known to have these sizes; `x` itself if its type already says so. */
export function assertShape(x: Variable, shape: StaticShape): Variable {
  return x.type.clone({ shape }).isSuper(x.type) ? x : apply(sizeOps.assertShape, [x], { shape });
}

/** `x` as a value of `type`, checked at the call where only that can tell. */
export function narrow(x: Variable, type: Type): Variable {
  if (type.isSuper(x.type)) return x;
  if (!type.inSameClass(x.type)) throw new GraphError(`expected ${type}, got ${x}`);
  return assertShape(x, type.shape);
}
