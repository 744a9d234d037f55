import {
  apply,
  applyAll,
  DTypeError,
  describeValue,
  isFloat,
  isVariable,
  literal,
  type NoParams,
  param,
  prim,
  realDType,
  size,
  TensorType,
  traced,
  ValueError,
  type Variable,
  withOrigin,
} from "@tensorloom/ir";
import { asInexact, asVariable, resultType, type TensorLike } from "../core/operands.ts";
import { readOptions } from "../core/options.ts";
import { checkedRule, type DerivativeFunction, type MarkerDef } from "./custom-rules.ts";
import { type Derivatives, type NodeView, type PullbackRule, total } from "./rule.ts";

const kindOf = (type: TensorType): TensorType["dtype"] | TensorType => (type instanceof TensorType ? type.dtype : type);
const anyVariable = (x: TensorLike): Variable => (isVariable(x) ? x : asVariable(x));

export const stopGradientOp: MarkerDef<NoParams> = {
  name: "stopGradient",
  arity: 1,
  params: {},
  transient: true,
  types: ([x]) => [kindOf(x)],
  shapes: ([x]) => [x.shape],
  decompose: (inputs) => inputs,
  rule: "flat",
};

/** `x`, which derivatives treat as a constant. */
export const stopGradient = traced(
  "stopGradient",
  (x: TensorLike): Variable => apply(stopGradientOp, [anyVariable(x)], {}),
);

export type OverrideParams = { readonly results: number; readonly override: PullbackRule<NoParams> };

const asFunction = ({ inputs, outputs, params }: NodeView<OverrideParams>): NodeView<NoParams> => ({
  inputs: inputs.slice(params.results),
  outputs,
  params: {},
});

/**
 * `(...results, ...args)` gives the results, with `override` as their derivative in the arguments. The results are
 * computed from stopped arguments, so their own derivative reaches only what else they use.
 */
export const overrideOp: MarkerDef<OverrideParams> = {
  name: "customGradient",
  arity: [1, Infinity],
  params: { results: param.positive, override: param.spec("a rule", (rule) => typeof rule === "object") },
  transient: true,
  types: (inputs, { results }) => inputs.slice(0, results).map(kindOf),
  shapes: (inputs, { results }) => inputs.slice(0, results).map(({ shape }) => shape),
  decompose: (inputs, { results }) => inputs.slice(0, results),
  rule: {
    vjp(node, cotangents, wanted) {
      const { results, override } = node.params;
      const own = wanted.slice(results);
      const overridden = own.includes(true) ? override.vjp(asFunction(node), cotangents, own) : [];
      return [...cotangents.map((g) => () => g), ...overridden];
    },
    jvp(node, tangents) {
      const { results, override } = node.params;
      const own = tangents.slice(results);
      const push = override.jvp as (node: NodeView<NoParams>, tangents: Derivatives) => Derivatives;
      const overridden = own.some(Boolean) ? push(asFunction(node), own) : [];
      return node.outputs.map((_, i) => total([tangents[i], overridden[i]]));
    },
  },
};

/** The derivatives that take the place of a function's own. Either one is enough for both modes. */
export interface GradientOverrides {
  /** `({ inputs, outputs }, cotangents)` gives an array with the gradient of each input. */
  readonly grad?: DerivativeFunction<NoParams>;
  /** `({ inputs, outputs }, tangents)` gives an array with the tangent of each output. */
  readonly jvp?: DerivativeFunction<NoParams>;
}

/** The spec of an option that is a callback. */
export const callback = param.spec("a function", (value) => typeof value === "function");

/** `compute(args)`, with other derivatives in the arguments. */
export function withDerivatives(
  name: string,
  compute: (args: readonly Variable[]) => readonly Variable[],
  args: readonly Variable[],
  overrides: GradientOverrides,
): readonly Variable[] {
  const results = compute(args.map((arg) => stopGradient(arg)));
  return applyAll(overrideOp, [...results, ...args], {
    results: results.length,
    override: checkedRule(name, overrides),
  });
}

/** A function that computes what `forward` does, and has the given derivatives in its arguments. */
export const customGradient = traced(
  "customGradient",
  <R extends Variable | readonly Variable[]>(
    forward: (...args: Variable[]) => R,
    overrides: GradientOverrides,
  ): ((...args: TensorLike[]) => R) => {
    if (typeof forward !== "function") throw new ValueError(`expected a function, got ${describeValue(forward)}`);
    const checked = readOptions(overrides, { grad: callback, jvp: callback });
    if (!checked.grad && !checked.jvp) throw new ValueError("give { grad }, { jvp } or both");
    const name = forward.name || "customGradient";
    return traced(name, (...args: TensorLike[]): R => {
      let isList = false;
      const compute = (stopped: readonly Variable[]): Variable[] => {
        const result: Variable | readonly Variable[] = withOrigin(undefined, () => forward(...stopped));
        isList = Array.isArray(result);
        return [result].flat().map(anyVariable);
      };
      const outputs = withDerivatives(name, compute, args.map(anyVariable), checked);
      return (isList ? [...outputs] : outputs[0]) as R;
    });
  },
);

/** `x`, with the gradient that flows back through it clipped to `[lower, upper]`. Forward mode is not affected. */
export const clipGradient = traced("clipGradient", (x: TensorLike, lower: number, upper: number): Variable => {
  if (typeof lower !== "number" || typeof upper !== "number" || !(lower <= upper)) {
    throw new ValueError(
      `the bounds must be numbers in order, got ${describeValue(lower)} and ${describeValue(upper)}`,
    );
  }
  const value = asVariable(x);
  if (!isFloat(value.type.dtype)) throw new DTypeError(`only a real float has a gradient to clip, got ${value.type}`);
  return withDerivatives("clipGradient", (args) => args, [value], {
    grad: (_, [g]) => [prim.minimum(prim.maximum(g, lower), upper)],
    jvp: (_, tangents) => tangents,
  })[0];
});

/** The tensors, scaled by one factor so that their joint Euclidean norm is at most `maxNorm`. */
export const clipByNorm = traced("clipByNorm", (gradients: readonly TensorLike[], maxNorm: number): Variable[] => {
  if (!Array.isArray(gradients))
    throw new ValueError(`expected an array of gradients, got ${describeValue(gradients)}`);
  if (typeof maxNorm !== "number" || !(maxNorm > 0)) {
    throw new ValueError(`the norm must be a positive number, got ${describeValue(maxNorm)}`);
  }
  const values = gradients.map((gradient) => asInexact(gradient));
  if (values.length === 0 || maxNorm === Infinity) return values;
  const dtype = realDType(resultType(values));
  const sizes = values.map((value) => prim.cast(prim.abs(value), dtype));
  // Measured in units of the largest element, because gradients that need clipping may overflow when squared.
  const peaks = sizes.map((each) =>
    prim.max(prim.pad(prim.reshape(each, [size.product(size.shapeOf(each))]), 0, 0, 1)),
  );
  const unit = stopGradient(peaks.reduce(prim.maximum, literal(maxNorm, dtype)));
  const squares = total(sizes.map((each) => prim.sum(prim.pow(prim.div(each, unit), 2)))) as Variable;
  const bound = prim.div(maxNorm, unit);
  const factor = prim.div(bound, prim.sqrt(prim.maximum(squares, prim.mul(bound, bound))));
  return values.map((value) => prim.mul(value, prim.cast(factor, value.type.dtype)));
});
