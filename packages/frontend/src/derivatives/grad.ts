import {
  describeValue,
  GradientError,
  isFloat,
  isInexact,
  isVariable,
  literal,
  param,
  postorder,
  prim,
  SymbolicShapes,
  traced,
  type Variable,
} from "@tensorloom/ir/internal";
import { stabilize } from "@tensorloom/rewrites";
import { Composite } from "../core/composite.ts";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { readOptions } from "../core/options.ts";
import { conform } from "./conform.ts";
import { pushForward } from "./forward.ts";
import { pullBack } from "./reverse.ts";
import type { Derivatives } from "./rules/rule.ts";

export interface GradOptions {
  /** What to do about a variable that the result does not depend on. An error by default. */
  readonly disconnected?: "raise" | "zero";
}

/** One variable or several. */
export type Variables = Variable | readonly Variable[];
/** One variable for one, and an array for an array. */
export type Like<W> = W extends Variable ? Variable : { -readonly [K in keyof W]: Variable };
/** One tensor for one variable, and an array of them for an array. */
export type TensorsFor<W> = W extends Variable ? TensorLike : readonly TensorLike[];

export const gradOptions = { disconnected: param.oneOf("raise", "zero") };

/** The variables as a list. */
export function listOf(variables: Variables, what: string): Variable[] {
  const list = [variables].flat();
  const stray = list.findIndex((variable) => !isVariable(variable));
  if (stray < 0) return list;
  throw new GradientError(`${what} must be a variable or an array of variables, got ${describeValue(list[stray])}`);
}

/** The results in the form that `variables` came in. */
export function shapedLike<W extends Variables>(variables: W, results: readonly Variable[]): Like<W> {
  return (Array.isArray(variables) ? results : results[0]) as Like<W>;
}

/** Checks that the derivative of `outputs` in `wrt` makes sense, and gives the outputs in the form to differentiate. */
export function prepared(
  outputs: readonly Variable[],
  wrt: readonly Variable[],
  options: GradOptions,
): readonly Variable[] {
  const discrete = [...wrt, ...outputs].find(({ type }) => !isInexact(type.dtype));
  if (discrete) throw new GradientError(`${discrete} is not differentiable: it is neither float nor complex`);
  if (options.disconnected !== "zero") {
    const ancestors = new Set(postorder(outputs, (variable) => variable.owner?.inputs ?? []));
    const stray = wrt.find((variable) => !ancestors.has(variable));
    if (stray) {
      throw new GradientError(
        `${stray} is not connected to what is differentiated; pass { disconnected: "zero" } to get zeros`,
      );
    }
  }
  return stabilize(outputs, { wrt });
}

/** The derivatives with the types of their variables, and zeros for those that were never built. */
export function completed(derivatives: Derivatives, variables: readonly Variable[]): Variable[] {
  return derivatives.map((d, i) => (d ? prim.narrow(d, variables[i].type) : prim.zerosLike(variables[i])));
}

function directions(given: unknown, variables: Variables, what: string): Variable[] {
  if (isVariable(variables)) return [conform(given as TensorLike, variables, `the ${what}`)];
  if (!Array.isArray(given) || given.length !== variables.length) {
    throw new GradientError(`expected an array of ${variables.length} ${what}s, got ${describeValue(given)}`);
  }
  return variables.map((variable, i) => conform(given[i], variable, `${what} ${i}`));
}

/** The vector-Jacobian product: the gradient in `x` of `sum(v * y)`, with `v` held constant. */
export const vjp = traced(
  "vjp",
  <const Y extends Variables, const W extends Variables>(
    y: Y,
    x: W,
    v: TensorsFor<Y>,
    options?: GradOptions,
  ): Like<W> => {
    const wrt = listOf(x, "what to differentiate in");
    const outputs = prepared(listOf(y, "what to differentiate"), wrt, readOptions(options, gradOptions));
    const cotangents = directions(v, y, "cotangent");
    return shapedLike(x, completed(pullBack(outputs, cotangents, wrt, { closed: false }), wrt));
  },
);

/** The Jacobian-vector product: how `y` changes as `x` moves along `v`. */
export const jvp = traced(
  "jvp",
  <const Y extends Variables, const W extends Variables>(
    y: Y,
    x: W,
    v: TensorsFor<W>,
    options?: GradOptions,
  ): Like<Y> => {
    const results = listOf(y, "what to differentiate");
    const wrt = listOf(x, "what to differentiate in");
    const outputs = prepared(results, wrt, readOptions(options, gradOptions));
    const tangents = directions(v, x, "tangent");
    return shapedLike(y, completed(pushForward(outputs, wrt, tangents, new SymbolicShapes()), results));
  },
);

type Differentiable = Variable | Composite;
type GradientIn<X> = X extends Composite ? ReturnType<X["withData"]> : Variable;
/** A gradient has the form of what it is taken in: plain, sparse or labeled, alone or in an array. */
export type Gradients<W> = W extends Differentiable ? GradientIn<W> : { -readonly [K in keyof W]: GradientIn<W[K]> };

/** The gradient of a real scalar in one variable or in several. In a sparse matrix it has that matrix's pattern. */
export const grad = traced(
  "grad",
  <const W extends Differentiable | readonly Differentiable[]>(
    cost: Differentiable,
    wrt: W,
    options?: GradOptions,
  ): Gradients<W> => {
    const value = cost instanceof Composite ? cost.asScalar() : asVariable(cost);
    const { dtype, ndim } = value.type;
    if (ndim > 0) throw new GradientError(`the cost must be a scalar, got ${value.type}; sum it, or use jacobian`);
    if (!isFloat(dtype)) throw new GradientError(`a cost of ${dtype} is not differentiable: it must be a real float`);
    const wholes = [wrt].flat() as Differentiable[];
    const elements = wholes.map((x) => (x instanceof Composite ? x.parts[0] : x));
    const found = vjp(value, elements, literal(1, dtype), options);
    const gradients = wholes.map((x, i) => (x instanceof Composite ? x.withData(found[i]) : found[i]));
    return (Array.isArray(wrt) ? gradients : gradients[0]) as Gradients<W>;
  },
);

/** The Hessian of `cost` in `x`, times `v`, at the price of a few gradients. */
export const hvp = traced(
  "hvp",
  <const W extends Variables>(cost: Variable, x: W, v: TensorsFor<W>, options?: GradOptions): Like<W> =>
    vjp(grad(cost, x, options) as Variables, x, v as readonly TensorLike[], { disconnected: "zero" }),
);
