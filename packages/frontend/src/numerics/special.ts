import { prim, traced, type Variable } from "@tensorloom/ir/internal";
import { binary, unary } from "../core/lift.ts";
import { inexactType, promote, type TensorLike } from "../core/operands.ts";
import { refuseExtra } from "../core/options.ts";

/** The hyperbolic sine. */
export const sinh = unary("sinh", prim.sinh, inexactType);
/** The hyperbolic cosine. */
export const cosh = unary("cosh", prim.cosh, inexactType);
/** The inverse sine, from -π/2 to π/2. */
export const arcsin = unary("arcsin", prim.arcsin, inexactType);
/** The inverse cosine, from 0 to π. */
export const arccos = unary("arccos", prim.arccos, inexactType);
/** The inverse tangent, from -π/2 to π/2. */
export const arctan = unary("arctan", prim.arctan, inexactType);
/** The inverse hyperbolic sine. */
export const arcsinh = unary("arcsinh", prim.arcsinh, inexactType);
/** The inverse hyperbolic cosine. */
export const arccosh = unary("arccosh", prim.arccosh, inexactType);
/** The inverse hyperbolic tangent. */
export const arctanh = unary("arctanh", prim.arctanh, inexactType);
/** `sqrt(a * a + b * b)`, with no needless overflow or underflow. */
export const hypot = binary("hypot", prim.hypot, inexactType);
/** `log(exp(a) + exp(b))`, with no needless overflow or underflow. */
export const logaddexp = binary("logaddexp", prim.logaddexp, inexactType);
/** `log(p / (1 - p))`, the inverse of `sigmoid`. */
export const logit = unary("logit", prim.logit, inexactType);
/** `log(1 - exp(x))` for `x <= 0`, accurate at both ends. */
export const log1mexp = unary("log1mexp", prim.log1mexp, inexactType);
/** `x * log(y)`, and 0 where `x` is 0. */
export const xlogy = binary("xlogy", prim.xlogy, inexactType);
/** `x * log1p(y)`, and 0 where `x` is 0. */
export const xlog1py = binary("xlog1py", prim.xlog1py, inexactType);
/** The error function. */
export const erf = unary("erf", prim.erf, inexactType);
/** `1 - erf(x)`, accurate in the tail. */
export const erfc = unary("erfc", prim.erfc, inexactType);
/** `exp(x * x) * erfc(x)`, with no underflow. */
export const erfcx = unary("erfcx", prim.erfcx, inexactType);
/** The inverse of `erf`. */
export const erfinv = unary("erfinv", prim.erfinv, inexactType);
/** The inverse of `erfc`. */
export const erfcinv = unary("erfcinv", prim.erfcinv, inexactType);
/** The standard normal distribution function. */
export const ndtr = unary("ndtr", prim.ndtr, inexactType);
/** `log(ndtr(x))`, accurate in both tails. */
export const logNdtr = unary("logNdtr", prim.logNdtr, inexactType);
/** The standard normal quantile: the inverse of `ndtr`. */
export const ndtri = unary("ndtri", prim.ndtri, inexactType);
/** The modified Bessel function of the first kind, of order 0. */
export const i0 = unary("i0", prim.i0, inexactType);
/** The modified Bessel function of the first kind, of order 1. */
export const i1 = unary("i1", prim.i1, inexactType);
/** `exp(-abs(x)) * i0(x)`, with no overflow. */
export const i0e = unary("i0e", prim.i0e, inexactType);
/** `exp(-abs(x)) * i1(x)`, with no overflow. */
export const i1e = unary("i1e", prim.i1e, inexactType);
/** The gamma function. */
export const gamma = unary("gamma", prim.gamma, inexactType);
/** `log(abs(gamma(x)))`, with no overflow. */
export const gammaln = unary("gammaln", prim.gammaln, inexactType);
/** The derivative of `gammaln`. */
export const digamma = unary("digamma", prim.digamma, inexactType);
/** `polygamma(n, x)`: derivative number `n` of `digamma`. NaN unless `n` is a natural number. */
export const polygamma = binary("polygamma", prim.polygamma, inexactType);
/** The logarithm of the absolute value of the beta function. */
export const betaln = binary("betaln", prim.betaln, inexactType);
/** `gammainc(a, x)`: the regularized lower incomplete gamma function. */
export const gammainc = binary("gammainc", prim.gammainc, inexactType);
/** `1 - gammainc(a, x)`, accurate in the tail. */
export const gammaincc = binary("gammaincc", prim.gammaincc, inexactType);
/** The regularized incomplete beta function. */
export const betainc = traced("betainc", (a: TensorLike, b: TensorLike, x: TensorLike, ...extra: never[]): Variable => {
  refuseExtra(extra);
  const [first, second, point] = promote([a, b, x], inexactType);
  return prim.betainc(first, second, point);
});
