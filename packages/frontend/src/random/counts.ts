import { prim, size, type Variable } from "@tensorloom/ir/internal";
import type { Sizes, Source } from "./source.ts";

// Parameters are float64, and counts come back as int64.

const { abs, add, and, cast, div, floor, le, log, lt, maximum, minimum, mul, neg, sub, where } = prim;

/** From this mean on, transformed rejection is valid. Below it, inversion is quick. */
const LARGE_MEAN = 10;
/** A count with a small mean is less likely to pass this than a uniform draw can tell. */
const LONGEST_SEARCH = 80;

/** Walks up the probabilities from that of 0 until they pass a uniform draw. `ratio(k)` is `P(k + 1) / P(k)`. */
function byInversion(source: Source, shape: Sizes, atZero: Variable, ratio: (k: Variable) => Variable): Variable {
  const carries = [prim.full(shape, 0, "float64"), prim.broadcast(atZero, shape), source.uniform(shape, "float64")];
  const search = prim.loop({ steps: LONGEST_SEARCH, carries }, ([k, mass, left]) => {
    const next = mul(mass, ratio(k));
    const goesOn = and(le(mass, left), lt(0, next));
    return {
      carries: [where(goesOn, add(k, 1), k), where(goesOn, next, mass), where(goesOn, sub(left, mass), left)],
      done: prim.not(prim.any(goesOn)),
    };
  });
  return cast(search.carries[0], "int64");
}

/** The log of the Poisson probability of `mean + excess`. Stirling's series keeps it accurate for any mean. */
function logPoisson(k: Variable, mean: Variable, excess: Variable): Variable {
  const direct = sub(sub(mul(k, log(mean)), mean), prim.gammaln(add(k, 1)));
  const inverseSquare = div(1, mul(k, k));
  const correction = div(sub(1 / 12, mul(inverseSquare, sub(1 / 360, div(inverseSquare, 1260)))), k);
  const deviance = sub(mul(k, prim.log1p(div(excess, mean))), excess);
  return where(lt(k, 32), direct, neg(add(add(deviance, correction), mul(log(mul(k, 2 * Math.PI)), 0.5))));
}

/** The hat function of Hörmann's transformed rejection (1993), in his notation. */
interface Hat {
  readonly a: Variable;
  readonly b: Variable;
  readonly shift: number;
  readonly height: Variable;
}

/**
 * Transformed rejection. It draws the distance from the mean's whole part, which a float holds exactly however large
 * the mean is. `logMass` is given a count and its excess over the mean.
 */
function byRejection(
  source: Source,
  shape: Sizes,
  mean: Variable,
  { a, b, shift, height }: Hat,
  logMass: (k: Variable, excess: Variable) => Variable,
): Variable {
  const whole = floor(mean);
  const fraction = sub(mean, whole);
  const distance = source.firstAccepted(prim.full(shape, 0, "float64"), (fresh) => {
    const u = sub(fresh.uniform(shape, "float64", true), 0.5);
    const margin = sub(0.5, abs(u));
    const step = floor(add(mul(add(div(mul(a, 2), margin), b), u), add(fraction, shift)));
    const k = add(whole, step);
    const level = div(mul(fresh.uniform(shape, "float64", true), height), add(div(a, mul(margin, margin)), b));
    return [step, and(le(0, k), le(log(level), logMass(maximum(k, 0), sub(step, fraction))))];
  });
  return add(cast(whole, "int64"), cast(distance, "int64"));
}

/** Each element by the method that suits its mean. A method that no element needs does not run. */
function byMean(
  mean: Variable,
  small: (isSmall: Variable) => Variable,
  large: (isSmall: Variable) => Variable,
): Variable {
  const isSmall = lt(mean, LARGE_MEAN);
  const searched = small(isSmall);
  return prim.ifelse(prim.all(isSmall), [searched], [where(isSmall, searched, large(isSmall))])[0];
}

/** Poisson counts. */
export function poisson(source: Source, shape: Sizes, rate: Variable): Variable {
  const small = (isSmall: Variable): Variable => {
    const mean = where(isSmall, rate, 0);
    return byInversion(source, shape, prim.exp(neg(mean)), (k) => div(mean, add(k, 1)));
  };
  return byMean(rate, small, () => {
    const mean = maximum(rate, LARGE_MEAN);
    const b = add(0.931, mul(prim.sqrt(mean), 2.53));
    const hat = { a: sub(mul(b, 0.02483), 0.059), b, shift: 0.43, height: add(1.1239, div(1.1328, sub(b, 3.4))) };
    return byRejection(source, shape, mean, hat, (k, excess) => logPoisson(k, mean, excess));
  });
}

function largeBinomial(source: Source, shape: Sizes, n: Variable, p: Variable): Variable {
  const mean = mul(n, p);
  const failures = sub(n, mean);
  const spread = prim.sqrt(mul(mean, sub(1, p)));
  const b = add(1.15, mul(spread, 2.53));
  const a = add(sub(mul(b, 0.0248), 0.0873), mul(p, 0.01));
  const hat = { a, b, shift: 0.5, height: mul(add(2.83, div(5.1, b)), spread) };
  // Up to a constant, a binomial probability is the product of two Poisson ones.
  const logMass = (k: Variable, excess: Variable): Variable =>
    add(logPoisson(k, mean, excess), logPoisson(maximum(sub(n, k), 0), failures, neg(excess)));
  const mode = floor(add(mean, p));
  const peak = logMass(mode, sub(mode, mean));
  return byRejection(source, shape, mean, hat, (k, excess) =>
    where(le(k, n), sub(logMass(k, excess), peak), -Infinity),
  );
}

/** Binomial counts, for int64 numbers of trials. */
export function binomial(source: Source, shape: Sizes, trials: Variable, chance: Variable): Variable {
  const n = cast(trials, "float64");
  const p = minimum(chance, sub(1, chance));
  const small = (isSmall: Variable): Variable => {
    const count = where(isSmall, n, 0);
    const odds = div(p, sub(1, p));
    const ratio = (k: Variable): Variable => div(mul(sub(count, k), odds), add(k, 1));
    return byInversion(source, shape, prim.exp(mul(count, prim.log1p(neg(p)))), ratio);
  };
  const rarer = byMean(mul(n, p), small, (isSmall) =>
    largeBinomial(source, shape, where(isSmall, 2 * LARGE_MEAN, n), where(isSmall, 0.5, p)),
  );
  return where(lt(0.5, chance), sub(trials, rarer), rarer);
}

/** Multinomial counts along the last axis: each is binomial, given those before it. */
export function multinomial(source: Source, shape: Sizes, trials: Variable, chances: Variable): Variable {
  const last = chances.ndim - 1;
  const remaining = prim.cumsum(chances, last, true);
  const conditional = minimum(div(chances, where(lt(0, remaining), remaining, 1)), 1);
  const spec = {
    steps: size.of(chances, last),
    carries: [prim.broadcast(trials, shape)],
    sequences: [prim.moveAxis(conditional, last, 0)],
  };
  const { emitted } = source.loop(spec, (fresh, [left], [chance]) => {
    const taken = binomial(fresh, shape, left, chance);
    return { carries: [sub(left, taken)], emitted: [taken] };
  });
  return prim.moveAxis(emitted[0], 0, shape.length);
}
