// The inverse functions follow Kahan's "Branch cuts for complex elementary functions", which keeps the signs of zeros.

import type { Variable } from "../graph/variable.ts";
import {
  abs,
  add,
  arctan2,
  complex,
  cos,
  div,
  imag,
  log,
  log1p,
  lt,
  mul,
  neg,
  real,
  sin,
  sqrt,
  sub,
  where,
} from "../prim/scalar.ts";
import * as reals from "./elementary.ts";
import { hasMinusSign, negatedIf, square } from "./formula.ts";

const parts = (z: Variable): [Variable, Variable] => [real(z), imag(z)];
const timesI = (z: Variable): Variable => complex(neg(imag(z)), real(z));
const overI = (z: Variable): Variable => complex(imag(z), neg(real(z)));

export const sinh = (z: Variable): Variable => overI(sin(timesI(z)));
export const cosh = (z: Variable): Variable => cos(timesI(z));

/** The parts of `sqrt(1 - z)`, then of `sqrt(1 + z)`. */
function roots(z: Variable): Variable[] {
  const [x, y] = parts(z);
  return [...parts(sqrt(complex(sub(1, x), neg(y)))), ...parts(sqrt(complex(add(1, x), y)))];
}

export function arcsin(z: Variable): Variable {
  const [a, b, c, d] = roots(z);
  return complex(arctan2(real(z), sub(mul(a, c), mul(b, d))), reals.arcsinh(sub(mul(a, d), mul(b, c))));
}

export function arccos(z: Variable): Variable {
  const [a, b, c, d] = roots(z);
  return complex(mul(arctan2(a, c), 2), reals.arcsinh(sub(mul(b, c), mul(a, d))));
}

export function arccosh(z: Variable): Variable {
  const [angle, length] = parts(arccos(z));
  return complex(abs(length), negatedIf(hasMinusSign(imag(z)), angle));
}

export function arctanh(z: Variable): Variable {
  const [x, y] = parts(z);
  const a = abs(x);
  const distance = reals.hypot(sub(1, a), y);
  const nearPole = mul(sub(log(reals.hypot(add(1, a), y)), log(distance)), 0.5);
  const length = where(lt(distance, 0.5), nearPole, mul(log1p(mul(div(div(a, distance), distance), 4)), 0.25));
  const angle = mul(arctan2(y, mul(sub(mul(sub(1, a), add(1, a)), square(y)), 0.5)), 0.5);
  return complex(negatedIf(hasMinusSign(x), length), angle);
}

export const arcsinh = (z: Variable): Variable => overI(arcsin(timesI(z)));
export const arctan = (z: Variable): Variable => overI(arctanh(timesI(z)));
