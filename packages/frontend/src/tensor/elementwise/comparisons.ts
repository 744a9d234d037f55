import {
  DTYPE_INFO,
  type DType,
  integerRange,
  isComplex,
  isInexact,
  isVariable,
  param,
  prim,
  range,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { type BinaryFunction, define, unary } from "../../core/lift.ts";
import { asVariable, inexactType, isWeak, promote, type TensorLike } from "../../core/operands.ts";
import { readOptions } from "../../core/options.ts";
import { countOf, flat } from "../../core/shapes.ts";

type Operand = Variable | number | bigint;

/** A comparison, with its answers when the left operand is the lesser and when it is the greater. */
interface Relation {
  readonly test: (a: Variable, b: Variable) => Variable;
  readonly ifLess: boolean;
  readonly ifGreater: boolean;
}

const mirrored = ({ test, ifLess, ifGreater }: Relation): Relation => ({
  test: (a, b) => test(b, a),
  ifLess: ifGreater,
  ifGreater: ifLess,
});

function integerWithNumber(x: Variable, number: number | bigint, { test, ifLess, ifGreater }: Relation): Variable {
  const dtype = x.type.dtype === "bool" ? "uint8" : x.type.dtype;
  const both = (as: DType): Variable => test(prim.cast(x, as), asVariable(number, as));
  if (typeof number === "number" && !Number.isInteger(number)) return both("float64");
  const [least, greatest] = integerRange(dtype);
  if (number >= least && number <= greatest) return both(dtype);
  return ((number > greatest ? ifLess : ifGreater) ? prim.eq : prim.ne)(x, x);
}

function signedWithUint64(signed: Variable, unsigned: Variable, { test, ifLess }: Relation): Variable {
  const answer = test(prim.cast(signed, "uint64"), unsigned);
  return ifLess ? prim.or(prim.lt(signed, 0), answer) : prim.and(prim.le(0, signed), answer);
}

/** Compares integers that have no integer dtype in common, without rounding them. */
function exactly(a: Operand, b: Operand, relation: Relation): Variable | undefined {
  if (!isVariable(a) || isInexact(a.type.dtype)) return undefined;
  if (isWeak(b)) return integerWithNumber(a, b, relation);
  const mixed = DTYPE_INFO[a.type.dtype].kind === "int" && b.type.dtype === "uint64";
  return mixed ? signedWithUint64(a, b, relation) : undefined;
}

/** @__NO_SIDE_EFFECTS__ */
function comparison(name: string, test: Relation["test"], ifLess: boolean, ifGreater: boolean): BinaryFunction {
  const relation = { test, ifLess, ifGreater };
  return define<BinaryFunction>(name, (left, right) => {
    const [a, b] = [left, right].map((operand) => (isWeak(operand) ? operand : asVariable(operand)));
    return (
      exactly(a, b, relation) ?? exactly(b, a, mirrored(relation)) ?? test(...(promote([a, b]) as [Variable, Variable]))
    );
  });
}

/** `a == b`. */
export const eq = comparison("eq", prim.eq, false, false);
/** `a != b`. */
export const ne = comparison("ne", prim.ne, true, true);
/** `a < b`. */
export const lt = comparison("lt", prim.lt, true, false);
/** `a <= b`. */
export const le = comparison("le", prim.le, true, false);
/** `a > b`. */
export const gt = comparison("gt", prim.gt, false, true);
/** `a >= b`. */
export const ge = comparison("ge", prim.ge, false, true);

/** Whether `test` holds for a float, or for either part of a complex number. It never does for an integer. */
function eitherPart(x: Variable, test: (part: Variable) => Variable): Variable {
  if (isComplex(x.type.dtype)) return prim.or(test(prim.real(x)), test(prim.imag(x)));
  return isInexact(x.type.dtype) ? test(x) : prim.ne(x, x);
}

/** Whether each element is NaN. */
export const isnan = unary("isnan", (x) => eitherPart(x, prim.isnan));
/** Whether each element is infinite. */
export const isinf = unary("isinf", (x) => eitherPart(x, (part) => prim.eq(prim.abs(part), Infinity)));
/** Whether each element is neither infinite nor NaN. */
export const isfinite = unary("isfinite", (x) =>
  prim.not(eitherPart(x, (part) => prim.not(prim.lt(prim.abs(part), Infinity)))),
);
/** Whether each element is `Infinity`. */
export const isposinf = unary("isposinf", (x) => prim.le(Infinity, x), inexactType);
/** Whether each element is `-Infinity`. */
export const isneginf = unary("isneginf", (x) => prim.le(x, -Infinity), inexactType);

export interface CloseOptions {
  /** 1e-5 by default. */
  readonly rtol?: number;
  /** 1e-8 by default. */
  readonly atol?: number;
  /** Counts two NaNs as close. */
  readonly equalNan?: boolean;
}

/** Whether `abs(a - b) <= atol + rtol * abs(b)`. An infinity is close only to itself. */
export const isclose = define("isclose", (a: TensorLike, b: TensorLike, options?: CloseOptions): Variable => {
  const specs = { rtol: param.number, atol: param.number, equalNan: param.boolean };
  const { rtol = 1e-5, atol = 1e-8, equalNan } = readOptions(options, specs);
  const [x, y] = promote([a, b], (dtype) => (isInexact(dtype) ? dtype : "float64"));
  const near = prim.le(prim.abs(prim.sub(x, y)), prim.add(atol, prim.mul(rtol, prim.abs(y))));
  const close = prim.or(prim.and(near, isfinite(y)), prim.eq(x, y));
  return equalNan ? prim.or(close, prim.and(isnan(x), isnan(y))) : close;
});

/** Whether `isclose` holds everywhere, as a bool scalar. */
export const allclose = define(
  "allclose",
  (a: TensorLike, b: TensorLike, options?: CloseOptions): Variable => prim.all(isclose(a, b, options)),
);

/** Whether two tensors have the same shape and elements, as a bool scalar. */
export const arrayEqual = define(
  "arrayEqual",
  (a: TensorLike, b: TensorLike, options?: Pick<CloseOptions, "equalNan">): Variable => {
    const { equalNan } = readOptions(options, { equalNan: param.boolean });
    const x = asVariable(a);
    const y = asVariable(b);
    if (x.ndim !== y.ndim) return asVariable(false);
    const count = size.minimum(countOf(x), countOf(y));
    const p = prim.window(flat(x), 0, 0, count);
    const q = prim.window(flat(y), 0, 0, count);
    const same = prim.all(equalNan ? prim.or(eq(p, q), prim.and(isnan(p), isnan(q))) : eq(p, q));
    const fits = (axis: number): Variable =>
      prim.eq(prim.sizeVariable(size.of(x, axis)), prim.sizeVariable(size.of(y, axis)));
    return range(x.ndim).reduce((all, axis) => prim.and(all, fits(axis)), same);
  },
);
