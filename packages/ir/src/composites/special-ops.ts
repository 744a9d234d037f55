import { DTYPE_GROUPS as G, isComplex } from "../arrays/dtype.ts";
import type { NoParams, OpDef } from "../graph/op.ts";
import type { Variable } from "../graph/variable.ts";
import { type ScalarTraits, scalarOp } from "../ops/elementwise.ts";
import { besselI } from "../special/bessel.ts";
import * as complexes from "../special/complex-elementary.ts";
import * as elementary from "../special/elementary.ts";
import * as normal from "../special/error-function.ts";
import { betaln, digamma, gamma, gammaln, polygamma } from "../special/gamma.ts";
import { incompleteBeta, incompleteGamma } from "../special/incomplete.ts";

const increasing = { monotonic: "increasing" } as const;
const decreasing = { monotonic: "decreasing" } as const;
const symmetric = { commutative: true };

/** @__NO_SIDE_EFFECTS__ */
function real(name: string, expression: (...inputs: Variable[]) => Variable, traits?: ScalarTraits): OpDef<NoParams> {
  return scalarOp(name, expression.length, G.float, { ...traits, expression });
}

/** @__NO_SIDE_EFFECTS__ */
function analytic(name: keyof typeof complexes, traits?: ScalarTraits): OpDef<NoParams> {
  const expression = (x: Variable): Variable => (isComplex(x.type.dtype) ? complexes : elementary)[name](x);
  return scalarOp(name, 1, G.inexact, { ...traits, expression });
}

/** NumPy's and SciPy's functions of these names. The last three decompose into loops, the rest into scalar ops. */
export const specialOps = {
  sinh: analytic("sinh", { ...increasing, total: true }),
  cosh: analytic("cosh"),
  arcsin: analytic("arcsin", increasing),
  arccos: analytic("arccos", decreasing),
  arctan: analytic("arctan", { ...increasing, total: true }),
  arcsinh: analytic("arcsinh", { ...increasing, total: true }),
  arccosh: analytic("arccosh", increasing),
  arctanh: analytic("arctanh", increasing),
  hypot: real("hypot", elementary.hypot, symmetric),
  logaddexp: real("logaddexp", elementary.logaddexp, symmetric),
  logit: real("logit", elementary.logit, increasing),
  /** `log(1 - exp(x))`. */
  log1mexp: real("log1mexp", elementary.log1mexp, decreasing),
  xlogy: real("xlogy", elementary.xlogy),
  xlog1py: real("xlog1py", elementary.xlog1py),

  erf: real("erf", normal.erf, { ...increasing, total: true }),
  erfc: real("erfc", normal.erfc, { ...decreasing, total: true }),
  erfcx: real("erfcx", normal.erfcx, { ...decreasing, total: true }),
  erfinv: real("erfinv", normal.erfinv, increasing),
  erfcinv: real("erfcinv", normal.erfcinv, decreasing),
  ndtr: real("ndtr", normal.ndtr, { ...increasing, total: true }),
  logNdtr: real("logNdtr", normal.logNdtr, { ...increasing, total: true }),
  ndtri: real("ndtri", normal.ndtri, increasing),

  i0: real("i0", (x) => besselI(x, 0, false)),
  i1: real("i1", (x) => besselI(x, 1, false), { ...increasing, total: true }),
  i0e: real("i0e", (x) => besselI(x, 0, true)),
  i1e: real("i1e", (x) => besselI(x, 1, true)),

  gamma: real("gamma", gamma),
  gammaln: real("gammaln", gammaln),
  digamma: real("digamma", digamma),
  /** `(n, x)`. The order has the dtype of `x`; one that is not a natural number gives NaN. */
  polygamma: real("polygamma", polygamma),
  betaln: real("betaln", betaln, symmetric),
  gammainc: real("gammainc", (a, x) => incompleteGamma(a, x, "lower")),
  gammaincc: real("gammaincc", (a, x) => incompleteGamma(a, x, "upper")),
  betainc: real("betainc", incompleteBeta),
};
