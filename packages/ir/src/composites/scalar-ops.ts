import { type DType, DTYPE_GROUPS as G, isFloat } from "../arrays/dtype.ts";
import type { Variable } from "../graph/variable.ts";
import { scalarOp } from "../ops/elementwise.ts";
import { abs, add, cast, div, exp, le, log1p, lt, maximum, ne, neg, sub, where } from "../prim/scalar.ts";

const predicate = { cost: "cheap", result: (): DType => "bool" } as const;
const increasing = { monotonic: "increasing", total: true } as const;

function sign(x: Variable): Variable {
  const { dtype } = x.type;
  const unit = sub(cast(lt(0, x), dtype), cast(lt(x, 0), dtype));
  return isFloat(dtype) ? where(ne(x, x), x, unit) : unit;
}

/** Only ever takes `exp` of a negative number, so neither tail overflows or loses precision. */
function sigmoid(x: Variable): Variable {
  const small = exp(neg(abs(x)));
  return div(where(lt(x, 0), small, 1), add(1, small));
}

/** Everyday scalar functions that a backend gets from their expressions. */
export const scalarCompositeOps = {
  gt: scalarOp("gt", 2, G.real, { ...predicate, expression: (a, b) => lt(b, a) }),
  ge: scalarOp("ge", 2, G.real, { ...predicate, expression: (a, b) => le(b, a) }),
  isnan: scalarOp("isnan", 1, G.inexact, { ...predicate, expression: (x) => ne(x, x) }),
  sign: scalarOp("sign", 1, G.realNumber, { ...increasing, exact: true, cost: "cheap", expression: sign }),
  sigmoid: scalarOp("sigmoid", 1, G.float, { ...increasing, expression: sigmoid }),
  softplus: scalarOp("softplus", 1, G.float, {
    ...increasing,
    expression: (x) => add(maximum(x, 0), log1p(exp(neg(abs(x))))),
  }),
};
