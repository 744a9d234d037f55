import {
  type DType,
  DTypeError,
  type Extent,
  integerRange,
  isConstant,
  isInexact,
  literal,
  prim,
  size,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireAtMost, requireEqual, requireNonNegative, requireRank } from "../core/checks.ts";
import { asIntegers, asSize, asVariable, isWeak, normalizeAxis, type TensorLike } from "../core/operands.ts";
import { asShape, flat, takeSlices } from "../core/shapes.ts";
import type { ChoiceOptions } from "./options.ts";
import { NON_NEGATIVE, parameter, requireAll } from "./parameters.ts";
import { distinctPositions, integers, weightedPositions } from "./picks.ts";
import type { Source } from "./source.ts";

/** The least and the greatest integer that may be drawn, as int64. */
export function integerBounds(low: TensorLike, high: TensorLike, endpoint: boolean, dtype: DType): Variable[] {
  if (isInexact(dtype)) throw new DTypeError(`the dtype must be an integer one or bool, got ${dtype}`);
  const least = asIntegers(low, "low");
  const bound = asIntegers(high, "high");
  const [floor, ceiling] = integerRange(dtype === "uint64" ? "int64" : dtype).with(0, integerRange(dtype)[0]);
  const disordered = `low must be ${endpoint ? "at most" : "less than"} high`;
  const misfit = `the bounds must fit ${dtype}`;
  if (isConstant(least) && isConstant(bound) && least.ndim + bound.ndim === 0) {
    const first = BigInt(least.value.data[0]);
    const last = BigInt(bound.value.data[0]) - BigInt(!endpoint);
    if (first > last) throw new ValueError(`${disordered}, got ${first} and ${bound.value.data[0]}`);
    if (first < floor || last > ceiling) throw new ValueError(misfit);
    return [least, literal(last, "int64")];
  }
  const most = endpoint ? bound : prim.sub(bound, 1);
  const ordered = requireAll(most, (endpoint ? prim.le : prim.lt)(least, bound), disordered);
  return [least, requireAll(ordered, prim.and(prim.le(floor, least), prim.le(ordered, ceiling)), misfit)];
}

/** A number of trials, as int64. */
export function trialsOf(n: TensorLike): Variable {
  return requireNonNegative(asIntegers(n, "n"), "n cannot be negative");
}

/** What to pick from: a tensor, or the integers below a scalar, which are their own positions. */
export function populationOf(given: TensorLike, axis = 0): { count: Extent; take(positions: Variable): Variable } {
  const values = asVariable(given, isWeak(given) ? "int64" : undefined);
  if (values.ndim === 0) return { count: asSize(values, "the size of the population"), take: (positions) => positions };
  const along = normalizeAxis(axis, values.ndim);
  const take = (positions: Variable): Variable =>
    prim.reshape(
      takeSlices(values, flat(positions), along),
      size.shapeOf(values).toSpliced(along, 1, ...size.shapeOf(positions)),
    );
  return { count: size.of(values, along), take };
}

/** The draw of `RandomStream.choice`. */
export function choose(
  source: Source,
  population: TensorLike,
  { size: asked = [], replace = true, p, axis }: ChoiceOptions,
): Variable {
  const { count, take } = populationOf(population, axis);
  const shape = asShape(asked, "size");
  const listed = p === undefined ? p : requireRank(parameter("p", p, "float64", NON_NEGATIVE), 1, 1, "p");
  const weights = listed && requireEqual(listed, size.of(listed, 0), count, "p has {0} weights for {1} elements");
  if (!replace) return take(distinctPositions(source, shape, count, weights));
  if (weights) return take(weightedPositions(source, shape, weights));
  const last = prim.sizeVariable(size.maximum(size.sub(count, 1), 0));
  const positions = integers(source, shape, literal(0, "int64"), last);
  return take(
    requireAtMost(positions, size.minimum(size.product(shape), 1), count, "there is nothing to choose from", "value"),
  );
}

/** Weights in proportion to `exp(logits)` along the last axis. A logit of -Infinity is never drawn. */
export function weightsOfLogits(logits: TensorLike): Variable {
  const domain = { least: -Infinity, closed: true, expected: "finite or -Infinity" };
  const values = requireRank(parameter("the logits", logits, "float64", domain), 1, Infinity, "the logits");
  return prim.softmax(values, values.ndim - 1);
}
