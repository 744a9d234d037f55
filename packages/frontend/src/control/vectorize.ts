import {
  broadcastShapes,
  builtBefore,
  DTypeError,
  type Extent,
  prim,
  ShapeError,
  size,
  traced,
  ValueError,
  Variable,
  withOrigin,
} from "@tensorloom/ir/internal";
import { anyVariable, asVariable, type TensorLike } from "../core/operands.ts";
import { flatten, type Tree, unflatten } from "../core/tree.ts";
import { drawsSince, split } from "../random/state.ts";
import { batch } from "./batching/batch.ts";
import { common, type Image, perExample, stacked } from "./batching/rule.ts";
import { checkReached, type Replacements, replacementList } from "./graphs.ts";
import { type DataVariables, isPlainArray, type Structure, type Variables } from "./structure.ts";

/**
 * The outputs for every example. The leading axes broadcast, and are joined into one while the graph is batched.
 * Each example gets a state of its own for each of `draws`.
 */
function overLeadingAxes(
  outputs: readonly Variable[],
  pairs: readonly (readonly [Variable, Variable])[],
  draws: readonly Variable[] = [],
): Variable[] {
  const leads = pairs.map(([target, value]) => {
    if (value.type.dtype !== target.type.dtype) throw new DTypeError(`${target} cannot be given ${value.type}`);
    if (value.ndim < target.ndim) throw new ShapeError(`${value.type} has fewer axes than ${target}`);
    return size.shapeOf(value).slice(0, value.ndim - target.ndim);
  });
  const lead: readonly Extent[] = broadcastShapes(leads);
  const count = size.product(lead);
  const images = pairs.map(([target, value], i): [Variable, Image] => {
    const known = prim.assertShape(value, [...leads[i].map(() => null), ...target.type.shape]);
    if (leads[i].length === 0) return [target, common(known)];
    const own = size.shapeOf(known).slice(leads[i].length);
    return [target, perExample(prim.reshape(prim.broadcast(known, [...lead, ...own]), [count, ...own]))];
  });
  for (const state of draws) images.push([state, perExample(split(state, count))]);
  return batch(outputs, images, count).map((image) => {
    if (!image.batched) return prim.broadcast(image.value, [...lead, ...size.shapeOf(image.value)]);
    const values = stacked(image, count);
    return lead.length === 1 ? values : prim.reshape(values, [...lead, ...size.shapeOf(values).slice(1)]);
  });
}

function overOutputs(outputs: unknown, build: (leaves: Variable[]) => Variable[]): unknown {
  const { leaves, layout } = flatten(outputs as Tree<TensorLike>);
  return unflatten(layout, build(leaves.map(anyVariable)));
}

function vectorized(body: (...args: unknown[]) => unknown): (...args: unknown[]) => unknown {
  return traced(body.name || "vectorize", (...args: unknown[]) => {
    const { leaves, layout } = flatten({ ...args } as Tree<TensorLike>, isPlainArray);
    const pairs = leaves.map((leaf) => {
      const value = asVariable(leaf);
      if (value.ndim === 0) throw new ShapeError(`each argument needs an axis of examples, got ${value}`);
      return [new Variable(value.type.clone({ shape: value.type.shape.slice(1) }), value.name), value] as const;
    });
    if (pairs.length === 0) throw new ValueError("a vectorized function needs a tensor to map over");
    const older = builtBefore(pairs.map(([example]) => example));
    const examples = Object.values(
      unflatten(
        layout,
        pairs.map(([example]) => example),
      ) as object,
    );
    return overOutputs(
      withOrigin(undefined, () => body(...examples)),
      (outputs) => overLeadingAxes(outputs, pairs, drawsSince(older, outputs)),
    );
  });
}

export interface Vectorize {
  /** `body`, written for one example, as a function of arguments that each have a new first axis. */
  <R extends Structure>(body: (...args: Variable[]) => R): (...args: TensorLike[]) => DataVariables<R>;
  /** The same, for arguments that are arrays or records of tensors. */
  <A extends unknown[], R extends Structure>(
    body: (...args: A) => R,
  ): (...args: { [K in keyof A]: Structure }) => DataVariables<R>;
  /** The outputs with variables replaced by values that have further leading axes, which the outputs gain. */
  <const O extends Structure>(outputs: O, replacements: Replacements): Variables<O>;
}

/** Batches a function or a graph over new leading axes. */
export const vectorize = traced("vectorize", (subject: unknown, replacements?: Replacements): unknown => {
  if (typeof subject === "function") {
    if (replacements !== undefined) throw new ValueError("a function is vectorized with no further arguments");
    return vectorized(subject as (...args: unknown[]) => unknown);
  }
  const pairs = replacementList(replacements);
  return overOutputs(subject, (outputs) => {
    checkReached(outputs, pairs);
    return overLeadingAxes(outputs, pairs);
  });
}) as Vectorize;
