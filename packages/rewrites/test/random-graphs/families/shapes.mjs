import * as tl from "@tensorloom/frontend";
import { range } from "@tensorloom/ir";
import { Scope } from "../scope.mjs";
import { outputsOf, randomArray, randomFloatType, randomLength } from "./parts.mjs";

/** Lengths past the blocks that sums and products are cut into. */
const LONG = [33, 70, 131, 260];

/** A graph like a general one, called with four sets of shapes in which axes grow, empty, and start or stop broadcasting. */
export function shapes(random) {
  const scope = new Scope(random);
  // The graph is built for lengths that differ, so that it relies on no coincidence.
  const built = random.shuffled([2, 3, 4]);
  const isFixed = built.map((_, axis) => axis !== random.integer(0, 2) && random.chance(0.25));
  const firstRank = random.pick([1, 2, 2, 3]);
  const inputs = range(random.integer(2, 3)).map((i) => {
    const axes = range(3).slice(3 - (i ? random.pick([0, 1, 2, firstRank, firstRank]) : firstRank));
    const shape = axes.map((axis) => (isFixed[axis] ? built[axis] : null));
    const input = tl.tensor(`x${i}`, { dtype: i ? scope.dtype() : randomFloatType(random), shape });
    scope.declare(input, built.slice(3 - axes.length));
    return input;
  });
  if (random.chance(0.5)) scope.pool.push(random.pick([tl.mul, tl.add])(inputs[0], inputs[1]));
  scope.grow(random.integer(2, 5));

  const argumentsFor = (lengths, broadcasts) =>
    inputs.map(({ type: { dtype, shape } }) => {
      const own = lengths.slice(3 - shape.length);
      return randomArray(
        random,
        dtype,
        shape.map((fixed, axis) => fixed ?? (random.chance(broadcasts) ? 1 : own[axis])),
      );
    });
  const varied = () => {
    const lengths = built.map((n) => (random.chance(0.3) ? n : randomLength(random)));
    if (firstRank < 3 && random.chance(0.1)) lengths.splice(1, 2, ...random.shuffled([random.pick(LONG), 2]));
    return argumentsFor(lengths, random.pick([0, 0, 0.3]));
  };
  const calls = random.shuffled([argumentsFor(built, 0), varied(), varied(), varied()]);
  return { inputs, outputs: outputsOf(scope, inputs), calls };
}
