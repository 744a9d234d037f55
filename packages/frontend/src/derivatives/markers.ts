import {
  apply,
  applyAll,
  describeValue,
  type NoParams,
  OPS,
  param,
  traced,
  ValueError,
  type Variable,
  withOrigin,
} from "@tensorloom/ir/internal";
import { anyVariable, type TensorLike } from "../core/operands.ts";
import { callback, readOptions } from "../core/options.ts";
import { checkedRule, type DerivativeFunction, type MarkerDef } from "./custom-rules.ts";
import { type Derivatives, type NodeView, type PullbackRule, total } from "./rules/rule.ts";

export const stopGradientOp: MarkerDef<NoParams> = { ...OPS.identity, name: "stopGradient", rule: "flat" };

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
  types: (inputs, { results }) => inputs.slice(0, results).flatMap((type) => OPS.identity.types([type], {})),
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
