import {
  DTypeError,
  describeValue,
  type NDArray,
  ownDType,
  type Program,
  prim,
  type Runner,
  type Shape,
  sameShape,
  TensorloomError,
  TensorType,
  ValueError,
} from "@tensorloom/ir/internal";
import { isRecord } from "../core/options.ts";
import type { Layout } from "../core/tree.ts";
import type { Signature } from "./signature.ts";

type Targets = (NDArray | undefined)[];

/** How many sets of target shapes stay linked. */
const VARIANTS_KEPT = 8;

/**
 * Runs a program so that its results land in the caller's arrays. Their shapes become assertions in the graph,
 * so an array that does not fit fails the call like any other error, before anything is written or updated.
 */
export class IntoRunner {
  readonly #program: Program;
  readonly #signature: Signature;
  readonly #link: (program: Program) => Runner["run"];
  readonly #variants: { shapes: (Shape | undefined)[]; run: Runner["run"] }[] = [];

  constructor(program: Program, signature: Signature, link: (program: Program) => Runner["run"]) {
    if (signature.results.some(({ composite }) => composite)) throw new ValueError("into takes only dense results");
    this.#program = program;
    this.#signature = signature;
    this.#link = link;
  }

  run(out: unknown, args: readonly NDArray[]): NDArray[] | Promise<NDArray[]> {
    const targets: Targets = new Array(this.#program.outputs.length);
    this.#collect(this.#signature.layout, out, targets);
    if (targets.length > 1) refuseOverlap(targets);
    const results = this.#runFor(targets)(args, targets);
    return results instanceof Promise ? results.then((values) => deliver(values, targets)) : deliver(results, targets);
  }

  #collect(layout: Layout, out: unknown, targets: Targets): void {
    if (out === undefined || out === null || layout === null) return;
    if (typeof layout === "number") {
      targets[layout] = this.#target(layout, out);
    } else if ("record" in layout) {
      const keys = layout.record.map(([key]) => key);
      if (!isRecord(out) || Object.keys(out).some((key) => !keys.includes(key)))
        throw misfit(`{ ${keys.join(", ")} }`, out);
      for (const [key, item] of layout.record) this.#collect(item, out[key], targets);
    } else {
      if (!Array.isArray(out) || out.length > layout.length) throw misfit(`an array of ${layout.length}`, out);
      for (let i = 0; i < layout.length; i++) this.#collect(layout[i], out[i], targets);
    }
  }

  #target(position: number, out: unknown): NDArray {
    const { type } = this.#program.outputs[position];
    try {
      if (!(type instanceof TensorType) || ownDType(out) !== type.dtype) {
        throw new DTypeError(
          `expected an NDArray or typed array of ${type}, got ${ownDType(out) ?? describeValue(out)}`,
        );
      }
      return type.filter(out);
    } catch (error) {
      if (error instanceof TensorloomError) error.message = `into, for result ${position}: ${error.message}`;
      throw error;
    }
  }

  #runFor(targets: Targets): Runner["run"] {
    for (const { shapes, run } of this.#variants) if (haveShapes(targets, shapes)) return run;
    const shapes = Array.from(targets, (target) => target && [...target.shape]);
    const program = this.#program;
    const results = program.results.map((result, i) => (shapes[i] ? prim.assertShape(result, shapes[i]) : result));
    const run = this.#link(program.withResults(results));
    if (this.#variants.unshift({ shapes, run }) > VARIANTS_KEPT) this.#variants.pop();
    return run;
  }
}

function misfit(expected: string, out: unknown): ValueError {
  return new ValueError(`into takes arrays arranged like the results: expected ${expected}, got ${describeValue(out)}`);
}

function haveShapes(targets: Targets, shapes: readonly (Shape | undefined)[]): boolean {
  for (let i = 0; i < shapes.length; i++) {
    const target = targets[i];
    const shape = shapes[i];
    if (target && shape ? !sameShape(target.shape, shape) : target || shape) return false;
  }
  return true;
}

function refuseOverlap(targets: Targets): void {
  for (let i = 1; i < targets.length; i++) {
    for (let j = 0; j < i; j++) {
      const a = targets[i]?.data;
      const b = targets[j]?.data;
      if (!a || !b || a.buffer !== b.buffer) continue;
      if (Math.max(a.byteOffset, b.byteOffset) < Math.min(a.byteOffset + a.byteLength, b.byteOffset + b.byteLength)) {
        throw new ValueError(`into: the arrays for results ${j} and ${i} overlap`);
      }
    }
  }
}

/** Copies what the backend did not write in place. */
function deliver(results: NDArray[], targets: Targets): NDArray[] {
  for (let i = 0; i < targets.length; i++) {
    const target = targets[i];
    if (!target) continue;
    if (results[i].data !== target.data) (target.data as Float64Array).set(results[i].data as Float64Array);
    results[i] = target;
  }
  return results;
}
