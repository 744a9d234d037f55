import {
  describeValue,
  GradientError,
  type OpDef,
  type Params,
  prim,
  size,
  TensorType,
  type Variable,
} from "@tensorloom/ir/internal";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { conform } from "./conform.ts";
import { pushThroughTranspose } from "./forward.ts";
import { pullThroughTranspose } from "./reverse.ts";
import type { Derivatives, NodeView, PartialsRule, PullbackRule, Rule } from "./rules/rule.ts";

/** Gives a derivative for each input, or for each output. `undefined` and `null` stand for zero. */
export type DerivativeFunction<P> = (
  node: NodeView<P>,
  derivatives: readonly Variable[],
) => readonly (TensorLike | undefined | null)[];

/** The derivatives of a custom op. Any one member is enough for both modes. */
export interface CustomDerivatives<P = Params> {
  /** The cotangents of the inputs from those of the outputs. */
  readonly grad?: DerivativeFunction<P>;
  /** The tangents of the outputs from those of the inputs. */
  readonly jvp?: DerivativeFunction<P>;
  /** For an elementwise op, per input: `(d, ...inputs, output)` gives `d` times the partial derivative. */
  readonly partials?: PartialsRule["partials"];
  /** `false` says that the op has no derivative, as opposed to one that nobody wrote. */
  readonly differentiable?: boolean;
}

/** The record of an op that the front end itself defines to guide differentiation. */
export type MarkerDef<P> = OpDef<P> & { readonly rule: Rule<P> };

/** Users are given zeros where a derivative was never built. */
function filled(derivatives: Derivatives, variables: readonly Variable[]): Variable[] {
  return variables.map((v, i) => derivatives[i] ?? (v.type instanceof TensorType ? prim.zerosLike(v) : v));
}

function listed(results: unknown, count: number, what: string): readonly (TensorLike | undefined)[] {
  if (Array.isArray(results) && results.length === count) return results.map((result) => result ?? undefined);
  throw new GradientError(`${what} must return an array of ${count}, got ${describeValue(results)}`);
}

/** A rule that calls a user's functions and checks what they return. At least one of the two must be given. */
export function checkedRule<P>(name: string, { grad, jvp }: CustomDerivatives<P>, broadcasts = false): PullbackRule<P> {
  const push = (node: NodeView<P>, tangents: Derivatives): Derivatives => {
    if (!jvp) return pushThroughTranspose(node, rule, tangents);
    const what = `the jvp of ${name}`;
    return listed(jvp(node, filled(tangents, node.inputs)), node.outputs.length, what).map((tangent, i) =>
      tangent === undefined ? undefined : conform(tangent, node.outputs[i], `result ${i} of ${what}`),
    );
  };
  const rule: PullbackRule<P> = {
    jvp: push,
    vjp(node, cotangents, wanted) {
      if (!grad) return pullThroughTranspose(node, push, cotangents, wanted).map((g) => () => g);
      const what = `the grad of ${name}`;
      return listed(grad(node, filled(cotangents, node.outputs)), node.inputs.length, what).map((g, i) => () => {
        if (g === undefined) return undefined;
        const input = node.inputs[i];
        const summed = broadcasts ? prim.sumTo(asVariable(g, input.type.dtype), size.shapeOf(input)) : g;
        return conform(summed, input, `result ${i} of ${what}`);
      });
    },
  };
  return rule;
}

/** The rule that the record of an op outside the catalog carries, if any. */
export function customRule(def: OpDef & CustomDerivatives & { rule?: Rule<Params> }): Rule<unknown> | undefined {
  if (def.rule) return def.rule as Rule<unknown>;
  if (def.differentiable === false) {
    const refuse = (): never => {
      throw new GradientError(`${def.name} is not differentiable; use stopGradient to treat it as a constant`);
    };
    return { vjp: refuse, jvp: refuse };
  }
  if (def.partials) return { partials: def.partials };
  return def.grad || def.jvp ? (checkedRule(def.name, def, def.elementwise) as Rule<unknown>) : undefined;
}
