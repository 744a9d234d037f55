import {
  GradientError,
  isComplex,
  param,
  prim,
  range,
  SymbolicShapes,
  size,
  traced,
  Variable,
} from "@tensorloom/ir/internal";
import { batch } from "../control/batching/batch.ts";
import { perExample, stacked } from "../control/batching/rule.ts";
import { asVariable } from "../core/operands.ts";
import { readOptions } from "../core/options.ts";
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
import { pullBack } from "../derivatives/reverse.ts";

export interface JacobianOptions extends GradOptions {
  /** `"reverse"`, the default, costs in proportion to the size of the result; `"forward"` to that of the variable. */
  readonly mode?: "reverse" | "forward";
}

const jacobianOptions = { ...gradOptions, mode: param.oneOf("reverse", "forward") };

/** A linear map on every unit tensor shaped like `domain`, all at once. Each result gains those axes in front. */
function onBasis(domain: Variable, map: (unit: Variable) => readonly Variable[]): Variable[] {
  const shape = size.shapeOf(domain);
  const count = size.product(shape);
  const positions = prim.iota(count);
  const identity = prim.cast(prim.eq(prim.expandDims(positions, [1]), positions), domain.type.dtype);
  const basis = perExample(prim.reshape(identity, [count, ...shape]));
  const unit = new Variable(domain.type);
  return batch(map(unit), [[unit, basis]], count).map((image) => {
    const rows = stacked(image, count);
    return prim.reshape(rows, [...shape, ...size.shapeOf(rows).slice(1)]);
  });
}

/** Every partial derivative of `y` in `x`, with the axes of `y` and then those of `x`. */
export const jacobian = traced(
  "jacobian",
  <const W extends Variables>(y: Variable, x: W, options?: JacobianOptions): Like<W> => {
    const { mode = "reverse", ...rest } = readOptions(options, jacobianOptions);
    const result = asVariable(y);
    const wrt = listOf(x, "what to differentiate in");
    const complex = [result, ...wrt].find(({ type }) => isComplex(type.dtype));
    if (complex) throw new GradientError(`${complex} is complex; differentiate real and imaginary parts separately`);
    const outputs = prepared([result], wrt, rest);
    if (mode === "reverse") {
      return shapedLike(
        x,
        onBasis(result, (unit) => completed(pullBack(outputs, [unit], wrt, { closed: false }), wrt)),
      );
    }
    const blocks = wrt.map((variable) => {
      const [columns] = onBasis(variable, (unit) =>
        completed(pushForward(outputs, [variable], [unit], new SymbolicShapes()), [result]),
      );
      const axes = range(columns.ndim).map((axis) => (axis + variable.ndim) % columns.ndim);
      return prim.cast(prim.dimshuffle(columns, axes), variable.type.dtype);
    });
    return shapedLike(x, blocks);
  },
);

/** The second derivatives of a scalar, with the axes of `x` twice. For several variables, the Hessian in each. */
export const hessian = traced(
  "hessian",
  <const W extends Variables>(cost: Variable, x: W, options?: JacobianOptions): Like<W> => {
    const { mode, disconnected } = readOptions(options, jacobianOptions);
    const wrt = listOf(x, "what to differentiate in");
    const gradients = grad(cost, wrt, { disconnected });
    return shapedLike(
      x,
      wrt.map((variable, i) => jacobian(gradients[i], variable, { mode, disconnected: "zero" })),
    );
  },
);
