import { type DType, describeValue, traced, ValueError, type Variable, withOrigin } from "@tensorloom/ir/internal";
import { requireShape } from "../core/checks.ts";
import { define } from "../core/lift.ts";
import { asVariable, isWeak, type TensorLike } from "../core/operands.ts";
import * as plain from "../tensor/library.ts";
import type { DimsOf } from "../values/dims.ts";
import { align, arranged, asLabeled, type LabeledLike, type LabeledOperand, labeledResult } from "./align.ts";
import type { LabeledVariable } from "./variable.ts";

type Unary = <D extends string = never>(x: LabeledOperand<D>) => LabeledVariable<D>;
type Binary = <A extends string = never, B extends string = never>(
  a: LabeledOperand<A>,
  b: LabeledOperand<B>,
) => LabeledVariable<A | B>;

/** Numbers stay as they are, so that they take the dtype of the tensors beside them. */
function aligned<D extends string>(
  f: (...xs: TensorLike[]) => Variable,
  operands: readonly LabeledOperand[],
): LabeledVariable<D> {
  const { dims, checked } = align(operands.map((x) => asLabeled(isWeak(x) ? 0 : x)));
  return labeledResult(f(...operands.map((x, i) => (isWeak(x) ? x : arranged(checked[i], dims)))), dims);
}

/** Applies any elementwise function of plain tensors to operands that are aligned by name. */
export const applyUfunc = traced(
  "labeled.applyUfunc",
  <const X extends readonly LabeledOperand[]>(
    f: (...xs: Variable[]) => TensorLike,
    ...operands: X
  ): LabeledVariable<DimsOf<X[number]>> => {
    if (typeof f !== "function") throw new ValueError(`the function comes first, got ${describeValue(f)}`);
    const { dims, sizes, checked } = align(operands.map(asLabeled));
    const inputs = checked.map((x) => arranged(x, dims));
    const result = asVariable(withOrigin(undefined, () => f(...inputs)));
    return labeledResult(
      requireShape(result, [...sizes.values()], "the function changed a size from {1} to {0}"),
      dims,
    );
  },
);

/** `a` where the condition holds, and else `b`. */
export const where = define(
  "labeled.where",
  <C extends string = never, A extends string = never, B extends string = never>(
    condition: LabeledOperand<C>,
    a: LabeledOperand<A>,
    b: LabeledOperand<B>,
  ): LabeledVariable<C | A | B> => aligned(plain.where, [condition, a, b]),
);

/** The tensor in another dtype. */
export const cast = define(
  "labeled.cast",
  <D extends string>(x: LabeledLike<D>, dtype: DType): LabeledVariable<D> =>
    aligned((values) => plain.cast(values, dtype), [x]),
);

/** @__NO_SIDE_EFFECTS__ */
function unary(name: string, f: (x: TensorLike) => Variable): Unary {
  return define<Unary>(`labeled.${name}`, (x) => aligned(f, [x]));
}

/** @__NO_SIDE_EFFECTS__ */
function binary(name: string, f: (a: TensorLike, b: TensorLike) => Variable): Binary {
  return define<Binary>(`labeled.${name}`, (a, b) => aligned(f, [a, b]));
}

/** `add` of operands that are aligned by name. */
export const add = binary("add", plain.add);
/** `sub` of operands that are aligned by name. */
export const sub = binary("sub", plain.sub);
/** `mul` of operands that are aligned by name. */
export const mul = binary("mul", plain.mul);
/** `div` of operands that are aligned by name. */
export const div = binary("div", plain.div);
/** `pow` of operands that are aligned by name. */
export const pow = binary("pow", plain.pow);
/** `floorDiv` of operands that are aligned by name. */
export const floorDiv = binary("floorDiv", plain.floorDiv);
/** `mod` of operands that are aligned by name. */
export const mod = binary("mod", plain.mod);
/** `maximum` of operands that are aligned by name. */
export const maximum = binary("maximum", plain.maximum);
/** `minimum` of operands that are aligned by name. */
export const minimum = binary("minimum", plain.minimum);
/** `arctan2` of operands that are aligned by name. */
export const arctan2 = binary("arctan2", plain.arctan2);
/** `eq` of operands that are aligned by name. */
export const eq = binary("eq", plain.eq);
/** `ne` of operands that are aligned by name. */
export const ne = binary("ne", plain.ne);
/** `lt` of operands that are aligned by name. */
export const lt = binary("lt", plain.lt);
/** `le` of operands that are aligned by name. */
export const le = binary("le", plain.le);
/** `gt` of operands that are aligned by name. */
export const gt = binary("gt", plain.gt);
/** `ge` of operands that are aligned by name. */
export const ge = binary("ge", plain.ge);
/** `logicalAnd` of operands that are aligned by name. */
export const logicalAnd = binary("logicalAnd", plain.logicalAnd);
/** `logicalOr` of operands that are aligned by name. */
export const logicalOr = binary("logicalOr", plain.logicalOr);
/** `logicalXor` of operands that are aligned by name. */
export const logicalXor = binary("logicalXor", plain.logicalXor);

/** `neg` of each element. */
export const neg = unary("neg", plain.neg);
/** `abs` of each element. */
export const abs = unary("abs", plain.abs);
/** `sign` of each element. */
export const sign = unary("sign", plain.sign);
/** `square` of each element. */
export const square = unary("square", plain.square);
/** `sqrt` of each element. */
export const sqrt = unary("sqrt", plain.sqrt);
/** `exp` of each element. */
export const exp = unary("exp", plain.exp);
/** `expm1` of each element. */
export const expm1 = unary("expm1", plain.expm1);
/** `log` of each element. */
export const log = unary("log", plain.log);
/** `log1p` of each element. */
export const log1p = unary("log1p", plain.log1p);
/** `sin` of each element. */
export const sin = unary("sin", plain.sin);
/** `cos` of each element. */
export const cos = unary("cos", plain.cos);
/** `tan` of each element. */
export const tan = unary("tan", plain.tan);
/** `tanh` of each element. */
export const tanh = unary("tanh", plain.tanh);
/** `sigmoid` of each element. */
export const sigmoid = unary("sigmoid", plain.sigmoid);
/** `softplus` of each element. */
export const softplus = unary("softplus", plain.softplus);
/** `relu` of each element. */
export const relu = unary("relu", plain.relu);
/** `floor` of each element. */
export const floor = unary("floor", plain.floor);
/** `ceil` of each element. */
export const ceil = unary("ceil", plain.ceil);
/** `isnan` of each element. */
export const isnan = unary("isnan", plain.isnan);
/** `isfinite` of each element. */
export const isfinite = unary("isfinite", plain.isfinite);
/** `logicalNot` of each element. */
export const logicalNot = unary("logicalNot", plain.logicalNot);
