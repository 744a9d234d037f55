import { type DType, describeValue, param, range, traced, ValueError, type Variable } from "@tensorloom/ir/internal";
import { checkParts } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import {
  type Constructor,
  col,
  matrix,
  row,
  scalar,
  tensor3,
  tensor4,
  tensor5,
  tensor6,
  tensor7,
  vector,
} from "../../core/variables.ts";

export interface TypedConstructor {
  /** A symbolic input whose dtype is the first letter of this function's name. */
  // biome-ignore lint/style/useShorthandFunctionType: editors show this comment for every constructor
  (name?: string): Variable;
}

export interface PluralConstructor {
  /** Symbolic inputs with these names. */
  (...names: string[]): Variable[];
  /** This many unnamed symbolic inputs. */
  (count: number): Variable[];
}

/** @__NO_SIDE_EFFECTS__ */
function typed(kind: string, make: Constructor, dtype: DType): TypedConstructor {
  return define(kind, (name?: string) => make(name, { dtype }));
}

/** @__NO_SIDE_EFFECTS__ */
function plural(kind: string, make: TypedConstructor): PluralConstructor {
  return traced(kind, (...names: (string | number)[]) => {
    const [count] = names;
    if (typeof count !== "number" || names.length > 1) return names.map((name) => make(name as string));
    if (!param.natural.accepts(count)) throw new ValueError(`takes names or a count, got ${describeValue(count)}`);
    return range(checkParts(count)).map(() => make());
  });
}

export const bscalar = typed("bscalar", scalar, "int8");
export const bvector = typed("bvector", vector, "int8");
export const brow = typed("brow", row, "int8");
export const bcol = typed("bcol", col, "int8");
export const bmatrix = typed("bmatrix", matrix, "int8");
export const btensor3 = typed("btensor3", tensor3, "int8");
export const btensor4 = typed("btensor4", tensor4, "int8");
export const btensor5 = typed("btensor5", tensor5, "int8");
export const btensor6 = typed("btensor6", tensor6, "int8");
export const btensor7 = typed("btensor7", tensor7, "int8");

export const wscalar = typed("wscalar", scalar, "int16");
export const wvector = typed("wvector", vector, "int16");
export const wrow = typed("wrow", row, "int16");
export const wcol = typed("wcol", col, "int16");
export const wmatrix = typed("wmatrix", matrix, "int16");
export const wtensor3 = typed("wtensor3", tensor3, "int16");
export const wtensor4 = typed("wtensor4", tensor4, "int16");
export const wtensor5 = typed("wtensor5", tensor5, "int16");
export const wtensor6 = typed("wtensor6", tensor6, "int16");
export const wtensor7 = typed("wtensor7", tensor7, "int16");

export const iscalar = typed("iscalar", scalar, "int32");
export const ivector = typed("ivector", vector, "int32");
export const irow = typed("irow", row, "int32");
export const icol = typed("icol", col, "int32");
export const imatrix = typed("imatrix", matrix, "int32");
export const itensor3 = typed("itensor3", tensor3, "int32");
export const itensor4 = typed("itensor4", tensor4, "int32");
export const itensor5 = typed("itensor5", tensor5, "int32");
export const itensor6 = typed("itensor6", tensor6, "int32");
export const itensor7 = typed("itensor7", tensor7, "int32");

export const lscalar = typed("lscalar", scalar, "int64");
export const lvector = typed("lvector", vector, "int64");
export const lrow = typed("lrow", row, "int64");
export const lcol = typed("lcol", col, "int64");
export const lmatrix = typed("lmatrix", matrix, "int64");
export const ltensor3 = typed("ltensor3", tensor3, "int64");
export const ltensor4 = typed("ltensor4", tensor4, "int64");
export const ltensor5 = typed("ltensor5", tensor5, "int64");
export const ltensor6 = typed("ltensor6", tensor6, "int64");
export const ltensor7 = typed("ltensor7", tensor7, "int64");

export const fscalar = typed("fscalar", scalar, "float32");
export const fvector = typed("fvector", vector, "float32");
export const frow = typed("frow", row, "float32");
export const fcol = typed("fcol", col, "float32");
export const fmatrix = typed("fmatrix", matrix, "float32");
export const ftensor3 = typed("ftensor3", tensor3, "float32");
export const ftensor4 = typed("ftensor4", tensor4, "float32");
export const ftensor5 = typed("ftensor5", tensor5, "float32");
export const ftensor6 = typed("ftensor6", tensor6, "float32");
export const ftensor7 = typed("ftensor7", tensor7, "float32");

export const dscalar = typed("dscalar", scalar, "float64");
export const dvector = typed("dvector", vector, "float64");
export const drow = typed("drow", row, "float64");
export const dcol = typed("dcol", col, "float64");
export const dmatrix = typed("dmatrix", matrix, "float64");
export const dtensor3 = typed("dtensor3", tensor3, "float64");
export const dtensor4 = typed("dtensor4", tensor4, "float64");
export const dtensor5 = typed("dtensor5", tensor5, "float64");
export const dtensor6 = typed("dtensor6", tensor6, "float64");
export const dtensor7 = typed("dtensor7", tensor7, "float64");

export const cscalar = typed("cscalar", scalar, "complex64");
export const cvector = typed("cvector", vector, "complex64");
export const crow = typed("crow", row, "complex64");
export const ccol = typed("ccol", col, "complex64");
export const cmatrix = typed("cmatrix", matrix, "complex64");
export const ctensor3 = typed("ctensor3", tensor3, "complex64");
export const ctensor4 = typed("ctensor4", tensor4, "complex64");
export const ctensor5 = typed("ctensor5", tensor5, "complex64");
export const ctensor6 = typed("ctensor6", tensor6, "complex64");
export const ctensor7 = typed("ctensor7", tensor7, "complex64");

export const zscalar = typed("zscalar", scalar, "complex128");
export const zvector = typed("zvector", vector, "complex128");
export const zrow = typed("zrow", row, "complex128");
export const zcol = typed("zcol", col, "complex128");
export const zmatrix = typed("zmatrix", matrix, "complex128");
export const ztensor3 = typed("ztensor3", tensor3, "complex128");
export const ztensor4 = typed("ztensor4", tensor4, "complex128");
export const ztensor5 = typed("ztensor5", tensor5, "complex128");
export const ztensor6 = typed("ztensor6", tensor6, "complex128");
export const ztensor7 = typed("ztensor7", tensor7, "complex128");

export const scalars = plural("scalars", scalar);
export const vectors = plural("vectors", vector);
export const rows = plural("rows", row);
export const cols = plural("cols", col);
export const matrices = plural("matrices", matrix);

export const iscalars = plural("iscalars", iscalar);
export const ivectors = plural("ivectors", ivector);
export const irows = plural("irows", irow);
export const icols = plural("icols", icol);
export const imatrices = plural("imatrices", imatrix);

export const lscalars = plural("lscalars", lscalar);
export const lvectors = plural("lvectors", lvector);
export const lrows = plural("lrows", lrow);
export const lcols = plural("lcols", lcol);
export const lmatrices = plural("lmatrices", lmatrix);

export const fscalars = plural("fscalars", fscalar);
export const fvectors = plural("fvectors", fvector);
export const frows = plural("frows", frow);
export const fcols = plural("fcols", fcol);
export const fmatrices = plural("fmatrices", fmatrix);

export const dscalars = plural("dscalars", dscalar);
export const dvectors = plural("dvectors", dvector);
export const drows = plural("drows", drow);
export const dcols = plural("dcols", dcol);
export const dmatrices = plural("dmatrices", dmatrix);
