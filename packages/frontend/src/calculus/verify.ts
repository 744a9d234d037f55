import {
  type ArrayData,
  type Backend,
  constantOf,
  describeValue,
  GradientError,
  isComplex,
  isInexact,
  NDArray,
  param,
  prim,
  realDType,
  TensorType,
  traced,
  ValueError,
  Variable,
  withOrigin,
} from "@tensorloom/ir/internal";
import { compile } from "../compile/compile.ts";
import { asVariable } from "../core/operands.ts";
import { readOptions, unchecked } from "../core/options.ts";
import { array } from "../core/variables.ts";
import { grad, jvp } from "../derivatives/grad.ts";
import { conjugate, total } from "../derivatives/rules/rule.ts";
import { threefryOnHost } from "../random/threefry.ts";

export interface VerifyOptions {
  /** Derivatives up to this order are checked. 1 by default. */
  readonly order?: number;
  /** The step of the central differences, relative to an element of size 1 or more. */
  readonly eps?: number;
  readonly rtol?: number;
  readonly atol?: number;
  /** A synchronous backend. */
  readonly backend?: Backend<false>;
}

const DOUBLE = { eps: 1e-6, rtol: 1e-5, atol: 1e-7 };
const SINGLE = { eps: 5e-3, rtol: 1e-2, atol: 1e-3 };
const positive = param.spec("a positive number", (value) => typeof value === "number" && value > 0);
const ZERO = { disconnected: "zero" } as const;

/** Fixed weights from 0.5 to 1.5, irregular so that mistakes do not cancel. */
function weightsLike({ dtype, shape }: NDArray, salt: number): NDArray {
  const weights = NDArray.zeros(dtype, shape);
  for (let i = 0; i < weights.data.length; i++) weights.data[i] = 0.5 + threefryOnHost([salt, 0], [i, 0])[0] / 2 ** 32;
  return weights;
}

function projection(output: Variable, weights: NDArray): Variable {
  const product = prim.sum(prim.mul(output, conjugate(constantOf(weights))));
  return prim.cast(isComplex(product.type.dtype) ? prim.real(product) : product, "float64");
}

/** Checks the first derivatives of `outputs`, and returns gradients whose derivatives are the next order. */
function checkOnce(
  outputs: Variable[],
  inputs: Variable[],
  point: NDArray[],
  order: number,
  options: VerifyOptions,
): Variable[] {
  const settings = { backend: options.backend, noDefaultUpdates: true };
  const isSingle = [...inputs, ...outputs].some(({ type }) => realDType(type.dtype) === "float32");
  const usual = isSingle ? SINGLE : DOUBLE;
  const { eps = usual.eps, rtol = usual.rtol, atol = usual.atol } = options;
  const values = compile(inputs, outputs, settings)(...point);
  const cost = total(
    outputs.map((output, i) => projection(output, weightsLike(values[i], 100 * order + i))),
  ) as Variable;
  const positions = [...inputs.keys()].filter((i) => isInexact(inputs[i].type.dtype));
  const wrt = positions.map((i) => inputs[i]);
  const directions = positions.map((i) => weightsLike(point[i], -1 - i));
  const gradients = grad(cost, wrt, ZERO);
  const [slope, ...symbolic] = compile(inputs, [jvp(cost, wrt, directions, ZERO), ...gradients], settings)(...point);
  const evaluate = compile(inputs, cost, settings);
  const compare = (got: number, expected: number, what: string, source: string, scale = Math.abs(expected)): void => {
    if (Math.abs(got - expected) <= atol + rtol * scale) return;
    throw new GradientError(`at order ${order}, ${what} is ${got}, but ${source} ${expected}`);
  };

  let along = 0;
  let magnitude = 0;
  for (const [k, position] of positions.entries()) {
    const data = point[position].data as Float64Array;
    for (const [i, value] of data.slice().entries()) {
      const [[right, above], [left, below]] = [1, -1].map((side) => {
        data[i] = value + side * eps * Math.max(1, Math.abs(value));
        return [data[i], evaluate(...point).item()];
      });
      data[i] = value;
      const got = symbolic[k].data[i] as number;
      compare(
        got,
        (above - below) / (right - left),
        `the gradient in element ${i} of input ${position}`,
        "central differences give",
      );
      const term = got * (directions[k].data[i] as number);
      [along, magnitude] = [along + term, magnitude + Math.abs(term)];
    }
  }
  compare(slope.item(), along, "the derivative in forward mode", "reverse mode gives", magnitude);
  return gradients;
}

/**
 * Checks the derivatives of `build` at a point, which has one value for each argument: reverse mode against central
 * differences, and forward mode against reverse. Throws a `GradientError` that names the first element that disagrees.
 */
export const verifyGrad = traced(
  "verifyGrad",
  (
    build: (...inputs: Variable[]) => Variable | readonly Variable[],
    point: readonly ArrayData[],
    options?: VerifyOptions,
  ): void => {
    const specs = { order: param.positive, eps: positive, rtol: positive, atol: positive, backend: unchecked };
    const settings = readOptions(options, specs);
    if (typeof build !== "function") throw new ValueError(`expected a function, got ${describeValue(build)}`);
    if (!Array.isArray(point))
      throw new ValueError(`the point must be an array with a value for each argument, got ${describeValue(point)}`);
    if (settings.backend?.capabilities?.async) throw new ValueError("the backend must be synchronous");
    const values = point.map((value) => array(value));
    const inputs = values.map(({ dtype, shape }, i) => new Variable(new TensorType(dtype, shape), `input${i}`));
    const results = [withOrigin(undefined, () => build(...inputs))].flat().map((result) => asVariable(result));
    let outputs = results.filter(({ type }) => isInexact(type.dtype));
    if (outputs.length === 0 || !values.some(({ dtype }) => isInexact(dtype))) {
      throw new GradientError("the function is not differentiable: it needs a float argument and a float result");
    }
    for (let order = 1; order <= (settings.order ?? 1); order++)
      outputs = checkOnce(outputs, inputs, values, order, settings);
  },
);
