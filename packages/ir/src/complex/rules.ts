import { isComplex, realDType } from "../arrays/dtype.ts";
import type { OpName } from "../catalog/ops.ts";
import * as prim from "../catalog/prim.ts";
import { Apply } from "../graph/apply.ts";
import { broadcastShapes, range } from "../graph/shape-rules.ts";
import * as size from "../graph/size.ts";
import type { Variable } from "../graph/variable.ts";
import type { AxesParams, CumulativeParams } from "../ops/reductions.ts";
import type { Pair } from "../special/complex-arithmetic.ts";
import * as arithmetic from "../special/complex-arithmetic.ts";

/** Gives the output of a node from the parts of its inputs. A real input is its own real part. */
type Rule = (inputs: readonly Pair[], node: Apply) => Pair | Variable;

/** The product along the first axis, and the products on the way. */
function runningProduct(z: Pair, reverse: boolean, emits: boolean): prim.ScanResults {
  const [steps, ...shape] = size.shapeOf(z[0]);
  const carries = [1, 0].map((part) => prim.full(shape, part, z[0].type.dtype));
  return prim.loop({ steps, carries, sequences: z, reverse }, ([a, b], [c, d]) => {
    const product = arithmetic.multiply([a, b], [c, d]);
    return { carries: product, emitted: emits ? product : [] };
  });
}

function prod([x, y]: Pair, { axes }: AxesParams): Pair {
  const kept = range(x.ndim).filter((axis) => !axes.includes(axis));
  const shape = [size.product(axes.map((axis) => size.of(x, axis))), ...kept.map((axis) => size.of(x, axis))];
  const flat = (part: Variable): Variable => prim.reshape(prim.dimshuffle(part, [...axes, ...kept]), shape);
  const [u, v] = runningProduct([flat(x), flat(y)], false, false).carries;
  return [u, v];
}

function cumprod([x, y]: Pair, { axis, reverse }: CumulativeParams): Pair {
  const [u, v] = runningProduct([prim.moveAxis(x, axis, 0), prim.moveAxis(y, axis, 0)], reverse, true).emitted;
  return [prim.moveAxis(u, 0, axis), prim.moveAxis(v, 0, axis)];
}

const cast: Rule = ([[x, y]], { inputs: [from], outputs: [to] }) => {
  if (to.type.dtype === "bool") return prim.or(prim.ne(x, 0), prim.ne(y, 0));
  const dtype = realDType(to.type.dtype);
  const real = prim.cast(x, dtype);
  return [real, isComplex(from.type.dtype) ? prim.cast(y, dtype) : prim.zerosLike(real)];
};

/** An op that is linear in each of its first two operands. The rest are sizes. */
const bilinear: Rule = ([a, b, ...sizes], { op, origin }) =>
  arithmetic.multiply(a, b, (x, y) => new Apply(op, [x, y, ...sizes.map(([length]) => length)], origin).outputs[0]);

/** The other primitives that take or give complex tensors, and the composites that must reach a backend whole. */
export const RULES: { readonly [N in OpName]?: Rule } = {
  complex([[x], [y]]) {
    const shape = broadcastShapes([size.shapeOf(x), size.shapeOf(y)]);
    return [prim.broadcast(x, shape), prim.broadcast(y, shape)];
  },
  real: ([[x]]) => x,
  imag: ([[, y]]) => y,
  conj: ([[x, y]]) => [x, prim.neg(y)],
  abs: ([z]) => prim.hypot(...z),
  cast,
  dim: ([[x]], { op }) => prim.sizeVariable(size.of(x, op.params.axis as number)),
  eq: ([[a, b], [c, d]]) => prim.and(prim.eq(a, c), prim.eq(b, d)),
  ne: ([[a, b], [c, d]]) => prim.or(prim.ne(a, c), prim.ne(b, d)),
  mul: ([a, b]) => arithmetic.multiply(a, b),
  matmul: bilinear,
  conv: bilinear,
  convInputGrad: bilinear,
  convFilterGrad: bilinear,
  div: ([a, b]) => arithmetic.divide(a, b),
  pow: ([a, b]) => arithmetic.pow(a, b),
  sqrt: ([z]) => arithmetic.sqrt(z),
  exp: ([z]) => arithmetic.exp(z),
  expm1: ([z]) => arithmetic.expm1(z),
  log: ([z]) => arithmetic.log(z),
  log1p: ([z]) => arithmetic.log1p(z),
  sin: ([z]) => arithmetic.sin(z),
  cos: ([z]) => arithmetic.cos(z),
  tan: ([z]) => arithmetic.tan(z),
  tanh: ([z]) => arithmetic.tanh(z),
  prod: ([z], { op }) => prod(z, op.params as AxesParams),
  cumprod: ([z], { op }) => cumprod(z, op.params as CumulativeParams),
};
