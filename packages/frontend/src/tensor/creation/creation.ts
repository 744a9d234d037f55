import { checkDType, type DType, type Extent, param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireRank } from "../../core/checks.ts";
import { config } from "../../core/config.ts";
import { define } from "../../core/lift.ts";
import { asSize, asVariable, type SizeArgument, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { asShape, type ShapeArgument } from "../../core/shapes.ts";

export interface DTypeOptions {
  readonly dtype?: DType;
}

export interface LikeOptions extends DTypeOptions {
  /** Replaces the shape of the model. */
  readonly shape?: ShapeArgument;
}

function filled(shape: readonly Extent[], value: TensorLike, dtype: DType | undefined): Variable {
  const fill = asVariable(value, dtype === undefined ? dtype : checkDType(dtype));
  return prim.broadcast(prim.cast(fill, dtype ?? fill.type.dtype), shape);
}

/** `value` repeated to fill `shape`. A plain number is `floatX` unless a dtype is given. */
export const full = define(
  "full",
  (shape: ShapeArgument, value: TensorLike, options?: DTypeOptions): Variable =>
    filled(asShape(shape), value, readOptions(options, { dtype: unchecked }).dtype),
);
/** Zeros, of `floatX` by default. */
export const zeros = define(
  "zeros",
  (shape: ShapeArgument, options?: DTypeOptions): Variable => full(shape, 0, options),
);
/** Ones, of `floatX` by default. */
export const ones = define("ones", (shape: ShapeArgument, options?: DTypeOptions): Variable => full(shape, 1, options));

/** `value` repeated, with the shape and dtype of `x`. */
export const fullLike = define("fullLike", (x: TensorLike, value: TensorLike, options?: LikeOptions): Variable => {
  const model = asVariable(x);
  const { dtype = model.type.dtype, shape } = readOptions(options, { dtype: unchecked, shape: unchecked });
  return filled(shape === undefined ? size.shapeOf(model) : asShape(shape), value, dtype);
});
/** Zeros with the shape and dtype of `x`. */
export const zerosLike = define(
  "zerosLike",
  (x: TensorLike, options?: LikeOptions): Variable => fullLike(x, 0, options),
);
/** Ones with the shape and dtype of `x`. */
export const onesLike = define("onesLike", (x: TensorLike, options?: LikeOptions): Variable => fullLike(x, 1, options));

export interface EyeOptions extends DTypeOptions {
  /** The number of columns; that of the rows by default. */
  readonly m?: SizeArgument;
  /** Which diagonal: 0 is the main one, and those above it are positive. */
  readonly k?: SizeArgument;
}

type Banded = (n: SizeArgument, options?: EyeOptions) => Variable;

/** @__NO_SIDE_EFFECTS__ */
function banded(name: string, compare: (diagonal: Variable, k: Variable) => Variable): Banded {
  return define<Banded>(name, (n, options) => {
    const {
      m = n,
      k = 0,
      dtype = config.floatX,
    } = readOptions(options, { m: unchecked, k: unchecked, dtype: unchecked });
    const diagonal = prim.sub(prim.iota(asSize(m)), prim.expandDims(prim.iota(asSize(n)), [1]));
    return prim.cast(compare(diagonal, prim.sizeVariable(asSize(k, "k"))), checkDType(dtype));
  });
}

/** A matrix of `n` rows with ones on one diagonal. */
export const eye = banded("eye", prim.eq);
/** A matrix of `n` rows with ones on and below one diagonal. */
export const tri = banded("tri", prim.le);
/** The identity matrix. */
export const identity = define(
  "identity",
  (n: SizeArgument, options?: DTypeOptions): Variable => eye(n, readOptions(options, { dtype: unchecked })),
);

/** `x` as a variable: itself if it is one, else a constant. `ndim` adds leading axes up to that rank. */
export const asTensor = define(
  "asTensor",
  (x: TensorLike, options?: DTypeOptions & { readonly ndim?: number; readonly name?: string }): Variable => {
    const { dtype, ndim, name } = readOptions(options, { dtype: param.dtype, ndim: param.natural, name: param.text });
    const input = asVariable(x, dtype);
    const ranked = ndim === undefined ? input : prim.padRank(requireRank(input, 0, ndim), ndim);
    const result = prim.cast(ranked, dtype ?? ranked.type.dtype);
    if (name === undefined) return result;
    return Object.assign(result === x ? prim.identity(result) : result, { name });
  },
);
