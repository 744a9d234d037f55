import { type DType, param, prim, size, traced, type Variable } from "@tensorloom/ir/internal";
import { requireEqual, requireRank } from "../core/checks.ts";
import { asVariable, normalizeAxis, type TensorLike } from "../core/operands.ts";
import { isRecord, readOptions, refuseExtra, unchecked } from "../core/options.ts";
import { choose, integerBounds, populationOf, trialsOf, weightsOfLogits } from "./arguments.ts";
import { correlated, covarianceRoot, gammaParts, laplace, logGamma, studentT } from "./continuous.ts";
import { binomial, multinomial, poisson } from "./counts.ts";
import { Draws } from "./draws.ts";
import { located } from "./located.ts";
import {
  type ChoiceOptions,
  CONTINUOUS,
  type ContinuousOptions,
  type DrawOptions,
  type IntegersOptions,
  LOCATED,
  type Located,
  type RandomVariable,
  SIZED,
  type With,
} from "./options.ts";
import {
  batchOf,
  FINITE,
  floatType,
  NON_NEGATIVE,
  POSITIVE,
  PROBABILITY,
  parameter,
  requireAll,
} from "./parameters.ts";
import { integers, randomOrder, weightedPositions } from "./picks.ts";
import type { RandomState, Seed } from "./state.ts";

const { add, cast, mul, sub } = prim;

/** Counts past this would not fit int64. */
const RATE = { least: 0, closed: true, most: 9e18, expected: "from 0 to 9e18" };
/** Leaves room for probabilities that were rounded in float32. */
const SUM_TOLERANCE = 1e-5;

/** Makes random variables. Each has a state of its own, which advances in every call of a function that uses it. */
export class RandomStream {
  readonly #draws: Draws;

  /** With no seed, one comes from the operating system. */
  constructor(seed: Seed = crypto.getRandomValues(new BigUint64Array(1))[0]) {
    this.#draws = new Draws(seed);
  }

  /** Restarts every draw, as if the stream had been made with this seed. */
  seed(seed: Seed): void {
    this.#draws.reseed(seed);
  }

  /** The state of each draw so far, with its next value. */
  updates(): [RandomState, Variable][] {
    return this.#draws.updates();
  }

  /** Uniform from `low` (0) up to `high` (1). */
  readonly uniform = traced("uniform", (options?: ContinuousOptions & With<"low" | "high">): RandomVariable => {
    const { low = 0, high = 1, ...rest } = readOptions(options, { ...CONTINUOUS, low: unchecked, high: unchecked });
    const dtype = floatType(rest.dtype, [low, high]);
    const [shape, from, to] = batchOf(rest.size, [
      parameter("low", low, dtype, FINITE),
      parameter("high", high, dtype, FINITE),
    ]);
    const width = parameter(
      "high - low",
      typeof low === "number" && typeof high === "number" ? high - low : sub(to, from),
      dtype,
      NON_NEGATIVE,
    );
    return this.#draws.add("uniform", (source) => add(from, mul(width, source.uniform(shape, dtype))));
  });

  /** Normal, with mean `loc` (0) and standard deviation `scale` (1). */
  readonly normal = traced(
    "normal",
    (options?: Located): RandomVariable =>
      this.#draws.add("normal", (source) =>
        located(readOptions(options, LOCATED), (shape, dtype) => source.normal(shape, dtype)),
      ),
  );

  /** The exponential of a normal with this `mean` (0) and standard deviation `sigma` (1). */
  readonly lognormal = traced("lognormal", (options?: ContinuousOptions & With<"mean" | "sigma">): RandomVariable => {
    const {
      mean: loc,
      sigma: scale,
      ...rest
    } = readOptions(options, { ...CONTINUOUS, mean: unchecked, sigma: unchecked });
    return this.#draws.add("lognormal", (source) =>
      prim.exp(located({ loc, scale, ...rest }, (shape, dtype) => source.normal(shape, dtype), ["mean", "sigma"])),
    );
  });

  /** Laplace, or double exponential, about `loc` (0) with this `scale` (1). */
  readonly laplace = traced(
    "laplace",
    (options?: Located): RandomVariable =>
      this.#draws.add("laplace", (source) =>
        located(readOptions(options, LOCATED), (shape, dtype) => laplace(source, shape, dtype)),
      ),
  );

  /** Exponential, with mean `scale` (1). */
  readonly exponential = traced("exponential", (options?: ContinuousOptions & With<"scale">): RandomVariable => {
    const settings = readOptions(options, { ...CONTINUOUS, scale: unchecked });
    return this.#draws.add("exponential", (source) =>
      located(settings, (shape, dtype) => source.exponential(shape, dtype)),
    );
  });

  /** Gamma, with mean `shape * scale`. `scale` is 1 by default. */
  readonly gamma = traced("gamma", (shape: TensorLike, options?: ContinuousOptions & With<"scale">): RandomVariable => {
    const { scale = 1, ...rest } = readOptions(options, { ...CONTINUOUS, scale: unchecked });
    const dtype = floatType(rest.dtype, [shape, scale]);
    const [sizes, alpha, unit] = batchOf(rest.size, [
      parameter("shape", shape, dtype, POSITIVE),
      parameter("scale", scale, dtype, NON_NEGATIVE),
    ]);
    return this.#draws.add("gamma", (source) => {
      const { base, logFactor } = gammaParts(source, sizes, alpha);
      return mul(cast(mul(base, prim.exp(logFactor)), dtype), unit);
    });
  });

  /** Beta, with mean `a / (a + b)`. */
  readonly beta = traced("beta", (a: TensorLike, b: TensorLike, options?: ContinuousOptions): RandomVariable => {
    const settings = readOptions(options, CONTINUOUS);
    const dtype = floatType(settings.dtype, [a, b]);
    const [shape, first, second] = batchOf(settings.size, [
      parameter("a", a, dtype, POSITIVE),
      parameter("b", b, dtype, POSITIVE),
    ]);
    return this.#draws.add("beta", (source) =>
      cast(prim.sigmoid(sub(logGamma(source, shape, first), logGamma(source, shape, second))), dtype),
    );
  });

  /** Dirichlet: vectors that sum to 1, along the last axis of `alpha`. */
  readonly dirichlet = traced("dirichlet", (alpha: TensorLike, options?: ContinuousOptions): RandomVariable => {
    const settings = readOptions(options, CONTINUOUS);
    const dtype = floatType(settings.dtype, [alpha]);
    const [shape, weights] = batchOf(settings.size, [parameter("alpha", alpha, dtype, POSITIVE)], [1]);
    return this.#draws.add("dirichlet", (source) =>
      cast(prim.softmax(logGamma(source, [...shape, size.of(weights, -1)], weights), shape.length), dtype),
    );
  });

  /** Student's t with `df` degrees of freedom, about `loc` (0) with this `scale` (1). */
  readonly studentT = traced("studentT", (df: TensorLike, options?: Located): RandomVariable => {
    const { loc = 0, scale = 1, ...rest } = readOptions(options, LOCATED);
    const dtype = floatType(rest.dtype, [df, loc, scale]);
    const given = [
      parameter("df", df, dtype, POSITIVE),
      parameter("loc", loc, dtype, FINITE),
      parameter("scale", scale, dtype, NON_NEGATIVE),
    ];
    const [shape, freedom, centre, spread] = batchOf(rest.size, given);
    return this.#draws.add("studentT", (source) => add(centre, mul(spread, studentT(source, shape, freedom))));
  });

  /** Normal vectors along the last axis. A singular covariance needs `{ method: "eigh" }`. */
  readonly multivariateNormal = traced(
    "multivariateNormal",
    (
      mean: TensorLike,
      cov: TensorLike,
      options?: ContinuousOptions & { readonly method?: "cholesky" | "eigh" },
    ): RandomVariable => {
      const { method = "cholesky", ...rest } = readOptions(options, {
        ...CONTINUOUS,
        method: param.oneOf("cholesky", "eigh"),
      });
      const dtype = floatType(rest.dtype, [mean, cov]);
      const factor = covarianceRoot(requireRank(parameter("cov", cov, dtype, FINITE), 2, Infinity, "cov"), method);
      const [shape, centre, root] = batchOf(rest.size, [parameter("mean", mean, dtype, FINITE), factor], [1, 2]);
      const checked = requireEqual(
        centre,
        size.of(centre, -1),
        size.of(root, -1),
        "mean has {0} elements, but cov has {1} rows",
      );
      return this.#draws.add("multivariateNormal", (source) => add(checked, correlated(source, shape, root)));
    },
  );

  /** Integers from `low` up to, but without, `high`. One bound alone is `high`, with `low` 0. */
  readonly integers = traced(
    "integers",
    (low: TensorLike, second?: TensorLike | IntegersOptions, third?: IntegersOptions): RandomVariable => {
      if (isRecord(second)) refuseExtra([third]);
      const options = isRecord(second) ? (second as IntegersOptions) : third;
      const specs = { ...SIZED, high: unchecked, endpoint: param.boolean, dtype: param.dtype };
      const { endpoint = false, dtype = "int64", ...rest } = readOptions(options, specs);
      const high = isRecord(second) ? rest.high : ((second as TensorLike | undefined) ?? rest.high);
      const bounds = integerBounds(high === undefined ? 0 : low, high ?? low, endpoint, dtype);
      const [shape, least, most] = batchOf(rest.size, bounds);
      return this.#draws.add("integers", (source) => cast(integers(source, shape, least, most), dtype));
    },
  );

  /** 1 with probability `p`, and otherwise 0. The dtype is int64 by default. */
  readonly bernoulli = traced(
    "bernoulli",
    (p: TensorLike, options?: DrawOptions & { readonly dtype?: DType }): RandomVariable => {
      const { dtype = "int64", ...rest } = readOptions(options, { ...SIZED, dtype: param.dtype });
      const precision = floatType(undefined, [p]);
      const [shape, chance] = batchOf(rest.size, [parameter("p", p, precision, PROBABILITY)]);
      return this.#draws.add("bernoulli", (source) => cast(prim.lt(source.uniform(shape, precision), chance), dtype));
    },
  );

  /** The number of successes in `n` trials, each with probability `p`. */
  readonly binomial = traced("binomial", (n: TensorLike, p: TensorLike, options?: DrawOptions): RandomVariable => {
    const [shape, trials, chance] = batchOf(readOptions(options, SIZED).size, [
      trialsOf(n),
      parameter("p", p, "float64", PROBABILITY),
    ]);
    return this.#draws.add("binomial", (source) => binomial(source, shape, trials, chance));
  });

  /** Poisson counts with mean `lam` (1), which may come first or among the options. */
  readonly poisson = traced(
    "poisson",
    (first?: TensorLike | (DrawOptions & With<"lam">), second?: DrawOptions): RandomVariable => {
      const { lam = 1, ...rest }: DrawOptions & With<"lam"> = isRecord(first)
        ? readOptions(first as DrawOptions & With<"lam">, { ...SIZED, lam: unchecked })
        : { ...readOptions(second, SIZED), lam: first as TensorLike };
      const [shape, rate] = batchOf(rest.size, [parameter("lam", lam, "float64", RATE)]);
      return this.#draws.add("poisson", (source) => poisson(source, shape, rate));
    },
  );

  /** How `n` trials fall among outcomes whose probabilities lie along the last axis of `pvals`. */
  readonly multinomial = traced(
    "multinomial",
    (n: TensorLike, pvals: TensorLike, options?: DrawOptions): RandomVariable => {
      const given = requireRank(parameter("pvals", pvals, "float64", PROBABILITY), 1, Infinity, "pvals");
      const isWhole = prim.le(prim.abs(sub(prim.sum(given, [given.ndim - 1]), 1)), SUM_TOLERANCE);
      const [shape, trials, chances] = batchOf(
        readOptions(options, SIZED).size,
        [trialsOf(n), requireAll(given, isWhole, "pvals must sum to 1")],
        [0, 1],
      );
      return this.#draws.add("multinomial", (source) => multinomial(source, shape, trials, chances));
    },
  );

  /** A position along the last axis of `p`, in proportion to those weights, or to their exponentials with `logits`. */
  readonly categorical = traced(
    "categorical",
    (p: TensorLike, options?: DrawOptions & { readonly logits?: boolean }): RandomVariable => {
      const { logits, ...rest } = readOptions(options, { ...SIZED, logits: param.boolean });
      const [shape, weights] = batchOf(
        rest.size,
        [logits ? weightsOfLogits(p) : parameter("p", p, "float64", NON_NEGATIVE)],
        [1],
      );
      return this.#draws.add("categorical", (source) => weightedPositions(source, shape, weights));
    },
  );

  /** Slices of `a` along an axis (0), or integers below `a`, in proportion to the weights `p` if given. */
  readonly choice = traced("choice", (a: TensorLike, options?: ChoiceOptions): RandomVariable => {
    const settings = readOptions(options, { ...SIZED, p: unchecked, replace: param.boolean, axis: param.integer });
    return this.#draws.add("choice", (source) => choose(source, a, settings));
  });

  /** The slices of `x` along an axis (0), or the integers below `x`, in a random order. */
  readonly permutation = traced(
    "permutation",
    (x: TensorLike, options?: { readonly axis?: number }): RandomVariable => {
      const { count, take } = populationOf(x, readOptions(options, { axis: param.integer }).axis);
      return this.#draws.add("permutation", (source) => take(randomOrder(source, [count], 0)));
    },
  );

  /** `x` with the elements of each row, or of each line along another axis, shuffled independently. */
  readonly shuffleRowElements = traced(
    "shuffleRowElements",
    (x: TensorLike, options?: { readonly axis?: number }): RandomVariable => {
      const values = asVariable(x);
      const axis = normalizeAxis(readOptions(options, { axis: param.integer }).axis ?? -1, values.ndim);
      return this.#draws.add("shuffleRowElements", (source) =>
        prim.gather(values, randomOrder(source, size.shapeOf(values), axis), axis),
      );
    },
  );
}
