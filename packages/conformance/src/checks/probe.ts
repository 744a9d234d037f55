import * as tl from "@tensorloom/frontend";
import {
  allNodes,
  type DType,
  isComplex,
  isFloat,
  isInexact,
  type NDArray,
  prim,
  realDType,
  TensorloomError,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import type { Case } from "../case.ts";
import { type CaseGraph, expectedValues, inputsFor, type Sizes } from "../graph.ts";
import { allFinite, seeded, tabulate } from "../values.ts";
import { compareTypes, Mismatch } from "./compare.ts";

/** The positions of the inputs that a case is differentiated in. */
export function differentiableInputs(one: Case): readonly number[] {
  if (one.grad !== undefined) return one.grad || [];
  const expected = expectedValues(one);
  if (!expected.some(({ dtype }) => isInexact(dtype)) || ![...one.inputs, ...expected].every(allFinite)) return [];
  return [...one.inputs.keys()].filter((i) => isInexact(one.inputs[i].dtype));
}

function realParts(value: NDArray): NDArray[] {
  if (!isComplex(value.dtype)) return [value];
  return [0, 1].map((part) => tabulate(realDType(value.dtype), value.shape, (i) => value.data[2 * i + part] as number));
}

const widen = (value: NDArray): NDArray =>
  value.dtype === "float32" ? tabulate("float64", value.shape, (i) => value.data[i] as number) : value;

/** A number, and the sum of the magnitudes of the terms that made it, which bounds its rounding error. */
export interface Total {
  readonly value: number;
  readonly magnitude: number;
}

/** The inner product of two lists of arrays. */
export function inner(left: readonly NDArray[], right: readonly NDArray[]): Total {
  let value = 0;
  let magnitude = 0;
  for (const [k, { data }] of left.entries()) {
    for (let i = 0; i < data.length; i++) {
      const term = (data[i] as number) * (right[k].data[i] as number);
      value += term;
      magnitude += Math.abs(term);
    }
  }
  return { value, magnitude };
}

/** A case as a real function of real arrays. Its inputs are the case's, then the weights, then the directions. */
export interface ProbeGraph extends CaseGraph {
  readonly wrt: readonly Variable[];
  readonly directions: readonly Variable[];
  /** The outputs times the weights, summed. */
  readonly cost: Variable;
}

const FINE = { step: 1e-6, noise: 1e-8, rtol: 1e-6 };
const COARSE = { step: 2e-3, noise: 2e-4, rtol: 2e-2 };
const FLOAT32_RTOL = 2e-4;
const FLOAT64_RTOL = 1e-10;

/**
 * Measures a case's derivatives along seeded directions, by central differences. These are taken in float64 on the
 * reference backend, so they are just as sharp for a backend that has only float32. Complex values count as two reals.
 */
export class Probe {
  /** The arguments of a graph. */
  readonly values: readonly NDArray[];
  readonly weights: readonly NDArray[];
  readonly directions: readonly NDArray[];
  readonly #case: Case;
  /** Which of `values` are differentiated in. */
  readonly #varied: readonly number[];
  readonly #reference: { graph: ProbeGraph; values: readonly NDArray[]; accuracy: typeof FINE };

  constructor(one: Case) {
    const wanted = differentiableInputs(one);
    const parts = one.inputs.flatMap((input, i) => realParts(input).map((value) => ({ value, source: i })));
    const floats = expectedValues(one)
      .flatMap(realParts)
      .filter(({ dtype }) => isFloat(dtype));
    this.#case = one;
    this.#varied = [...parts.keys()].filter((i) => wanted.includes(parts[i].source));
    this.weights = floats.map(({ dtype, shape }, i) => seeded(dtype, shape, 100 + i, -1, 1));
    this.directions = this.#varied.map((i) => seeded(parts[i].value.dtype, parts[i].value.shape, 200 + i, -1, 1));
    this.values = [...parts.map(({ value }) => value), ...this.weights, ...this.directions];
    const wide = this.#widened();
    this.#reference = wide
      ? { graph: wide, values: this.values.map(widen), accuracy: FINE }
      : { graph: this.graph("static"), values: this.values, accuracy: COARSE };
  }

  graph(sizes: Sizes, values = this.values): ProbeGraph {
    const inputs = inputsFor(values, sizes);
    const rest = [...inputs];
    const next = (): Variable => rest.shift() as Variable;
    const args = this.#case.inputs.map(({ dtype }) => (isComplex(dtype) ? prim.complex(next(), next()) : next()));
    const outputs = [this.#case.build(...args)]
      .flat()
      .flatMap((output) => (isComplex(output.type.dtype) ? [prim.real(output), prim.imag(output)] : [output]))
      .filter(({ type }) => isFloat(type.dtype));
    const cost = outputs.map((output) => prim.sum(prim.mul(output, next()))).reduce((a, b) => tl.add(a, b));
    return { inputs, outputs, cost, wrt: this.#varied.map((i) => inputs[i]), directions: rest };
  }

  /** The graph in float64 throughout, unless the case fixes a dtype itself. */
  #widened(): ProbeGraph | undefined {
    const isNarrow = (dtype: DType): boolean => realDType(dtype) === "float32";
    try {
      const graph = this.graph("static", this.values.map(widen));
      const results = allNodes(toposort([graph.cost])).flatMap((node) => node.outputs);
      return results.some(({ type }) => isNarrow(type.dtype)) ? undefined : graph;
    } catch (error) {
      if (error instanceof TensorloomError) return undefined;
      throw error;
    }
  }

  /** Throws unless each derivative has the type of the input that it belongs to. */
  checkTypes(what: string, derivatives: readonly NDArray[]): void {
    for (const [k, derivative] of derivatives.entries()) {
      compareTypes(`${what} in input ${this.#varied[k]}`, derivative, this.directions[k]);
    }
  }

  get #isNarrow(): boolean {
    return this.values.some(({ dtype }) => dtype === "float32");
  }

  /** Throws unless both modes give one number, up to rounding. */
  checkAgreement(what: string, forward: Total, reverse: Total): void {
    const rtol = Math.max(this.#isNarrow ? FLOAT32_RTOL : FLOAT64_RTOL, this.#case.rtol ?? 0);
    if (Math.abs(forward.value - reverse.value) <= rtol * Math.max(forward.magnitude, reverse.magnitude, 0.1)) return;
    throw new Mismatch(`${what} is ${forward.value} in forward mode, but ${reverse.value} in reverse mode`);
  }

  /**
   * Gives a function that throws unless `claimed` is the rate at which `inner(select(graph), weights)` changes as
   * the inputs at `moved`, which are positions in `wrt`, follow their directions.
   */
  slopeChecker(
    select: (graph: ProbeGraph) => readonly Variable[],
    weights: readonly NDArray[],
  ): (what: string, claimed: Total, moved: readonly number[]) => void {
    const { graph, values, accuracy } = this.#reference;
    const f = tl.config.override({ backend: "js" }, () =>
      tl.compile(graph.inputs, select(graph), { mode: "fast_compile" }),
    );
    const at = (step: number, moved: readonly number[]): Total => {
      const args = [...values];
      for (const k of moved) {
        const { dtype, shape, data } = values[this.#varied[k]];
        const direction = this.directions[k].data as Float64Array;
        args[this.#varied[k]] = tabulate(dtype, shape, (i) => (data[i] as number) + step * direction[i]);
      }
      return inner(f(...args), weights);
    };
    const narrow = this.#isNarrow;
    const rtol = Math.max(accuracy.rtol, narrow ? FLOAT32_RTOL : 0, this.#case.rtol ?? 0);
    return (what, claimed, moved) => {
      const ahead = at(accuracy.step, moved);
      const behind = at(-accuracy.step, moved);
      const slope = (ahead.value - behind.value) / (2 * accuracy.step);
      const noise = Math.max(accuracy.noise, narrow ? 1e-6 : 0) * Math.max(ahead.magnitude, 1);
      const allowed = rtol * claimed.magnitude + noise;
      if (Number.isFinite(allowed) && Math.abs(claimed.value - slope) <= allowed) return;
      throw new Mismatch(`${what} gives a slope of ${claimed.value}, but finite differences give ${slope}`);
    };
  }
}
