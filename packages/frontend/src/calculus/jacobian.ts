import {
  allNodes,
  builtBefore,
  type Extent,
  GradientError,
  isComplex,
  param,
  prim,
  SymbolicShapes,
  size,
  toposort,
  traced,
  type Variable,
} from "@tensorloom/ir/internal";
import { asVariable } from "../core/operands.ts";
import { readOptions } from "../core/options.ts";
import { countOf } from "../core/shapes.ts";
import { pushForward } from "../derivatives/forward.ts";
import {
  completed,
  type GradOptions,
  grad,
  gradOptions,
  type Like,
  listOf,
  prepared,
  shapedLike,
  type Variables,
} from "../derivatives/grad.ts";
import { overrideOp } from "../derivatives/markers.ts";
import { pullBack } from "../derivatives/reverse.ts";
import { isFew, onBasis } from "./basis.ts";
import { masksSteepSlope } from "./steep-slopes.ts";

export interface JacobianOptions extends GradOptions {
  /**
   * `"reverse"` costs in proportion to the size of the result, and `"forward"` to that of the variable. By default the
   * cheaper one is taken.
   */
  readonly mode?: "reverse" | "forward";
}

const jacobianOptions = { ...gradOptions, mode: param.oneOf("reverse", "forward") };

/** For each of `wrt`, a matrix with a row for each element of `y` and a column for each of its own. */
type Method = (y: Variable, wrt: readonly Variable[]) => readonly Variable[];

const byRows: Method = (y, wrt) => {
  const blocks = onBasis(y, y, (unit) => completed(pullBack([y], [unit], wrt, { closed: false }), wrt));
  return blocks.map((rows, i) => prim.reshape(rows, [countOf(y), countOf(wrt[i])]));
};

const byColumns: Method = (y, wrt) =>
  wrt.map((x) => {
    const [columns] = onBasis(x, y, (unit) => completed(pushForward([y], [x], [unit], new SymbolicShapes()), [y]));
    return prim.cast(prim.matrixTranspose(prim.reshape(columns, [countOf(x), countOf(y)])), x.type.dtype);
  });

/** The blocks, or why some op does not allow this method. */
function attempt(method: Method, y: Variable, wrt: readonly Variable[]): readonly Variable[] | GradientError {
  try {
    return method(y, wrt);
  } catch (error) {
    if (error instanceof GradientError) return error;
    throw error;
  }
}

/** A gradient that the user has replaced or clipped need not agree with forward mode. */
function modesMayDiffer(y: Variable, wrt: readonly Variable[]): boolean {
  return allNodes(toposort([y], builtBefore(wrt))).some(({ op }) => (op.def as unknown) === overrideOp);
}

/** Forward mode, but reverse mode in a call where that may avoid a NaN of the mode's own making. */
const byColumnsIfSound: Method = (y, wrt) => {
  const columns = byColumns(y, wrt);
  const rows = masksSteepSlope(y, wrt) && attempt(byRows, y, wrt);
  if (!rows || rows instanceof GradientError) return columns;
  const hasNaN = (x: Variable): Variable => prim.any(prim.isnan(x));
  const isSpoiled = columns.map(hasNaN).reduce((a, b) => prim.or(a, b));
  return prim.ifelse(prim.and(isSpoiled, prim.not(hasNaN(y))), rows, columns);
};

/** Forward mode must transpose its result, which on a small one costs as much as mapping up to this many more units. */
const TRANSPOSITION_COST = 16;

/** Above 0 if forward mode is to be preferred, which is if it has clearly fewer unit tensors to map. */
function forwardAdvantage(y: Variable, wrt: readonly Variable[]): Extent {
  const shapes = new SymbolicShapes();
  const rows = size.product(shapes.of(y));
  const columns = wrt.reduce<Extent>((total, x) => size.add(total, size.product(shapes.of(x))), 0);
  if (isFew(rows) || modesMayDiffer(y, wrt)) return 0;
  if (isFew(columns) && typeof rows !== "number") return 1;
  return size.sub(rows, size.add(columns, size.minimum(columns, TRANSPOSITION_COST)));
}

/** By the cheaper of the methods that work. If only the call knows the sizes, the call chooses. */
const byCheaper: Method = (y, wrt) => {
  const advantage = forwardAdvantage(y, wrt);
  const isKnown = typeof advantage === "number";
  const methods = isKnown && advantage > 0 ? [byColumnsIfSound, byRows] : [byRows, byColumnsIfSound];
  const first = attempt(methods[0], y, wrt);
  if (isKnown && !(first instanceof GradientError)) return first;
  const second = attempt(methods[1], y, wrt);
  if (first instanceof GradientError) {
    if (second instanceof GradientError) throw first;
    return second;
  }
  return second instanceof GradientError ? first : prim.ifelse(prim.le(prim.sizeVariable(advantage), 0), first, second);
};

/** Every partial derivative of `y` in `x`, with the axes of `y` and then those of `x`. */
export const jacobian = traced(
  "jacobian",
  <const W extends Variables>(y: Variable, x: W, options?: JacobianOptions): Like<W> => {
    const { mode, ...rest } = readOptions(options, jacobianOptions);
    const result = asVariable(y);
    const wrt = listOf(x, "what to differentiate in");
    const complex = [result, ...wrt].find(({ type }) => isComplex(type.dtype));
    if (complex) throw new GradientError(`${complex} is complex; differentiate real and imaginary parts separately`);
    const [output] = prepared([result], wrt, rest);
    const method = mode === undefined ? byCheaper : { reverse: byRows, forward: byColumns }[mode];
    return shapedLike(
      x,
      method(output, wrt).map((block, i) => prim.reshape(block, [...size.shapeOf(output), ...size.shapeOf(wrt[i])])),
    );
  },
);

/** The second derivatives of a scalar, with the axes of `x` twice. For several variables, the Hessian in each. */
export const hessian = traced(
  "hessian",
  <const W extends Variables>(cost: Variable, x: W, options?: JacobianOptions): Like<W> => {
    const { mode, disconnected } = readOptions(options, jacobianOptions);
    const wrt = listOf(x, "what to differentiate in");
    const gradients = grad(cost, wrt, { disconnected });
    // Saying that a gradient has the shape of its variable spares a choice of mode at the call.
    const square = gradients.map((gradient, i) => prim.reshape(gradient, size.shapeOf(wrt[i])));
    return shapedLike(
      x,
      wrt.map((variable, i) => jacobian(square[i], variable, { mode, disconnected: "zero" })),
    );
  },
);
