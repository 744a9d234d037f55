import { type Binary, builder, type Ternary, type Unary } from "../ops/elementwise.ts";
import { specialOps } from "./special-ops.ts";

/** The hyperbolic sine. */
export const sinh: Unary = builder(specialOps.sinh);
/** The hyperbolic cosine. */
export const cosh: Unary = builder(specialOps.cosh);
/** The inverse sine. */
export const arcsin: Unary = builder(specialOps.arcsin);
/** The inverse cosine. */
export const arccos: Unary = builder(specialOps.arccos);
/** The inverse tangent. */
export const arctan: Unary = builder(specialOps.arctan);
/** The inverse hyperbolic sine. */
export const arcsinh: Unary = builder(specialOps.arcsinh);
/** The inverse hyperbolic cosine. */
export const arccosh: Unary = builder(specialOps.arccosh);
/** The inverse hyperbolic tangent. */
export const arctanh: Unary = builder(specialOps.arctanh);
/** The inverse of `sigmoid`. */
export const logit: Unary = builder(specialOps.logit);
/** `log(1 - exp(x))`. */
export const log1mexp: Unary = builder(specialOps.log1mexp);
/** The error function. */
export const erf: Unary = builder(specialOps.erf);
/** `1 - erf(x)`. */
export const erfc: Unary = builder(specialOps.erfc);
/** `exp(x * x) * erfc(x)`. */
export const erfcx: Unary = builder(specialOps.erfcx);
/** The inverse of `erf`. */
export const erfinv: Unary = builder(specialOps.erfinv);
/** The inverse of `erfc`. */
export const erfcinv: Unary = builder(specialOps.erfcinv);
/** The standard normal distribution function. */
export const ndtr: Unary = builder(specialOps.ndtr);
/** The logarithm of `ndtr`. */
export const logNdtr: Unary = builder(specialOps.logNdtr);
/** The inverse of `ndtr`. */
export const ndtri: Unary = builder(specialOps.ndtri);
/** The modified Bessel function of order 0. */
export const i0: Unary = builder(specialOps.i0);
/** The modified Bessel function of order 1. */
export const i1: Unary = builder(specialOps.i1);
/** `i0(x) * exp(-abs(x))`. */
export const i0e: Unary = builder(specialOps.i0e);
/** `i1(x) * exp(-abs(x))`. */
export const i1e: Unary = builder(specialOps.i1e);
/** The gamma function. */
export const gamma: Unary = builder(specialOps.gamma);
/** The logarithm of the gamma function's absolute value. */
export const gammaln: Unary = builder(specialOps.gammaln);
/** The derivative of `gammaln`. */
export const digamma: Unary = builder(specialOps.digamma);
/** `sqrt(a * a + b * b)`, without overflow. */
export const hypot: Binary = builder(specialOps.hypot);
/** `log(exp(a) + exp(b))`. */
export const logaddexp: Binary = builder(specialOps.logaddexp);
/** `a * log(b)`, and 0 where `a` is. */
export const xlogy: Binary = builder(specialOps.xlogy);
/** `a * log1p(b)`, and 0 where `a` is. */
export const xlog1py: Binary = builder(specialOps.xlog1py);
/** A derivative of `digamma`. */
export const polygamma: Binary = builder(specialOps.polygamma);
/** The logarithm of the beta function's absolute value. */
export const betaln: Binary = builder(specialOps.betaln);
/** The regularized lower incomplete gamma function. */
export const gammainc: Binary = builder(specialOps.gammainc);
/** `1 - gammainc(a, x)`. */
export const gammaincc: Binary = builder(specialOps.gammaincc);
/** The regularized incomplete beta function. */
export const betainc: Ternary = builder(specialOps.betainc);

export { betaDensity, gammaDensity } from "../special/incomplete.ts";
