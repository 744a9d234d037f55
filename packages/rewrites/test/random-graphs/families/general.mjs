import * as tl from "@tensorloom/frontend";
import { range } from "@tensorloom/ir";
import { Scope, unlessRefused } from "../scope.mjs";
import { outputsOf, randomArray, randomFloatType } from "./parts.mjs";

/** One call of a small graph: mixed dtypes, sizes known or not, loops, branches and often a gradient. */
export function general(random) {
  const scope = new Scope(random);
  const lengths = range(3).map(() => random.pick([1, 2, 2, 2, 3, 3, 3, 4, 5, 9, ...(random.chance(0.4) ? [0] : [])]));
  const inputs = [];
  const args = [];
  const unknown = random.pick([0, 0.5, 1, 1]);
  for (const i of range(random.integer(2, 4))) {
    const rank = random.pick(i ? [0, 1, 2, 3, args[0].ndim, args[0].ndim] : [1, 2, 2, 3]);
    const shape = lengths
      .slice(3 - rank)
      .map((n) => (random.chance(0.3) ? random.pick([1, 1, 1, 1, 1, lengths[0]]) : n));
    const value = randomArray(random, i ? scope.dtype() : randomFloatType(random), shape);
    if (i > 1 && random.chance(0.3)) {
      scope.declare(tl.constant(value), shape);
      continue;
    }
    const declared = shape.map((n) => (random.chance(unknown) ? null : n));
    inputs.push(tl.tensor(`x${i}`, { dtype: value.dtype, shape: declared }));
    args.push(value);
    scope.declare(inputs.at(-1), shape);
  }
  // Sizes that turn out to be 1 matter only where two inputs meet.
  if (random.chance(0.3)) scope.pool.push(unlessRefused(() => tl.mul(inputs[0], inputs[1])) ?? inputs[0]);
  scope.grow(random.integer(2, 6));
  return { inputs, outputs: outputsOf(scope, inputs), calls: [args] };
}
