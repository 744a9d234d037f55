// Duplicates are added up first, since f(a) + f(b) is not f(a + b).
import { type DType, describeValue, ValueError, type Variable, withOrigin } from "@tensorloom/ir/internal";
import { requireRank, requireShape } from "../core/checks.ts";
import { define } from "../core/lift.ts";
import { asVariable, type TensorLike } from "../core/operands.ts";
import * as numerics from "../numerics/index.ts";
import * as dense from "../tensor/library.ts";
import { sampled } from "./arithmetic.ts";
import type { SparseFunction } from "./conversions.ts";
import { type Entries, lengthOf, merged } from "./entries.ts";
import { asSparse, matrixOf, type SparseLike, structured } from "./operands.ts";
import type { SparseVariable } from "./variable.ts";

function mapped({ format, entries }: SparseVariable, compute: (entries: Entries) => Variable): SparseVariable {
  const distinct = merged(entries, format);
  return matrixOf(format, { ...distinct, data: compute(distinct) });
}

/** Applies an elementwise function to the vector of stored values. The other elements stay 0. */
export const map = define("sparse.map", (x: SparseLike, f: (values: Variable) => TensorLike): SparseVariable => {
  if (typeof f !== "function") throw new ValueError(`expected a function, got ${describeValue(f)}`);
  return mapped(structured(x), ({ data }) => {
    const result = requireRank(asVariable(withOrigin(undefined, () => f(data))), 1, 1, "the function's result");
    return requireShape(result, [lengthOf(data)], "the function gave {0} values for {1}");
  });
});

/** The matrix in another dtype. */
export const cast = define("sparse.cast", (x: SparseLike, dtype: DType): SparseVariable => {
  const matrix = asSparse(x);
  return matrix.dtype === dtype ? matrix : mapped(matrix, ({ data }) => dense.cast(data, dtype));
});

/** @__NO_SIDE_EFFECTS__ */
function keepingZero(name: string, f: (x: Variable) => Variable): SparseFunction {
  return define<SparseFunction>(`sparse.${name}`, (x) => mapped(asSparse(x), ({ data }) => f(data)));
}

/** @__NO_SIDE_EFFECTS__ */
function onStored(name: string, f: (x: Variable) => Variable): SparseFunction {
  return define<SparseFunction>(`sparse.${name}`, (x) => mapped(structured(x), ({ data }) => f(data)));
}

type WithDense = (x: SparseLike, y: TensorLike) => SparseVariable;

/** @__NO_SIDE_EFFECTS__ */
function onStoredWith(name: string, f: (x: Variable, y: TensorLike) => Variable): WithDense {
  return define<WithDense>(`sparse.${name}`, (x, y) =>
    mapped(structured(x), (entries) => f(entries.data, sampled(y, entries))),
  );
}

/** `abs` of each element. */
export const abs = keepingZero("abs", dense.abs);
/** `sign` of each element. */
export const sign = keepingZero("sign", dense.sign);
/** `square` of each element. */
export const square = keepingZero("square", dense.square);
/** `sqrt` of each element. */
export const sqrt = keepingZero("sqrt", dense.sqrt);
/** `expm1` of each element. */
export const expm1 = keepingZero("expm1", dense.expm1);
/** `log1p` of each element. */
export const log1p = keepingZero("log1p", dense.log1p);
/** `sin` of each element. */
export const sin = keepingZero("sin", dense.sin);
/** `tan` of each element. */
export const tan = keepingZero("tan", dense.tan);
/** `tanh` of each element. */
export const tanh = keepingZero("tanh", dense.tanh);
/** `floor` of each element. */
export const floor = keepingZero("floor", dense.floor);
/** `ceil` of each element. */
export const ceil = keepingZero("ceil", dense.ceil);
/** `trunc` of each element. */
export const trunc = keepingZero("trunc", dense.trunc);
/** `rint` of each element. */
export const rint = keepingZero("rint", dense.rint);
/** `deg2rad` of each element. */
export const deg2rad = keepingZero("deg2rad", dense.deg2rad);
/** `rad2deg` of each element. */
export const rad2deg = keepingZero("rad2deg", dense.rad2deg);
/** `sinh` of each element. */
export const sinh = keepingZero("sinh", numerics.sinh);
/** `arcsin` of each element. */
export const arcsin = keepingZero("arcsin", numerics.arcsin);
/** `arctan` of each element. */
export const arctan = keepingZero("arctan", numerics.arctan);
/** `arcsinh` of each element. */
export const arcsinh = keepingZero("arcsinh", numerics.arcsinh);
/** `arctanh` of each element. */
export const arctanh = keepingZero("arctanh", numerics.arctanh);
/** `conj` of each element. */
export const conj = keepingZero("conj", numerics.conj);
/** `real` of each element. */
export const real = keepingZero("real", numerics.real);
/** `imag` of each element. */
export const imag = keepingZero("imag", numerics.imag);

/** `exp` of the stored values. The other elements stay 0. */
export const structuredExp = onStored("structuredExp", dense.exp);
/** `log` of the stored values. The other elements stay 0. */
export const structuredLog = onStored("structuredLog", dense.log);
/** `sigmoid` of the stored values. The other elements stay 0. */
export const structuredSigmoid = onStored("structuredSigmoid", dense.sigmoid);
/** `add` of the stored values and a dense scalar, row, column or matrix. The other elements stay 0. */
export const structuredAdd = onStoredWith("structuredAdd", dense.add);
/** `pow` of the stored values and a dense scalar, row, column or matrix. The other elements stay 0. */
export const structuredPow = onStoredWith("structuredPow", dense.pow);
/** `minimum` of the stored values and a dense scalar, row, column or matrix. The other elements stay 0. */
export const structuredMinimum = onStoredWith("structuredMinimum", dense.minimum);
/** `maximum` of the stored values and a dense scalar, row, column or matrix. The other elements stay 0. */
export const structuredMaximum = onStoredWith("structuredMaximum", dense.maximum);
