import * as tl from "@tensorloom/frontend";
import { elementCount, SymbolicShapes } from "@tensorloom/ir";
import { Random } from "./random.mjs";
import { LOOPS, STEPS } from "./steps.mjs";

const DTYPES = ["float64", "float64", "float64", "float64", "float32", "float32", "int32", "int64", "uint8", "bool"];
const LARGEST = 200;

/** The variables that a step can draw on, with the shapes that they will have in one of the calls. */
export class Scope {
  constructor(random, shapes = new SymbolicShapes(), pool = [], depth = 0) {
    Object.assign(this, { random, shapes, pool, depth });
  }

  nested(recent, seed) {
    const random = seed === undefined ? this.random : new Random(seed);
    return new Scope(random, this.shapes, [...this.pool, ...recent], this.depth + 1);
  }

  declare(variable, shape) {
    this.shapes.assume(variable, shape);
    this.pool.push(variable);
  }

  shapeOf(variable) {
    return this.shapes.of(variable);
  }

  dtype() {
    return this.random.pick(DTYPES);
  }

  /** Recent variables are the likelier, so that graphs grow deep. */
  find(test) {
    const found = this.pool.filter(test);
    return found[Math.floor(found.length * (1 - this.random.next() ** 3))] ?? found.at(-1);
  }

  any() {
    return this.find(() => true);
  }

  tensor() {
    return this.find((v) => v.ndim > 0);
  }

  /** Whether `part` broadcasts to the shape of `whole`. */
  fitsWithin(part, whole) {
    const small = this.shapeOf(part);
    const large = this.shapeOf(whole);
    return part.ndim <= whole.ndim && small.every((n, axis) => n === 1 || n === large.at(axis - part.ndim));
  }

  /** A variable that broadcasts with `x`; now and then any at all, for the errors. */
  fitting(x) {
    const own = this.shapeOf(x).toReversed();
    const fits = (v) =>
      this.shapeOf(v).every((n, axis) => [n, 1, undefined].includes(own[v.ndim - 1 - axis]) || n === 1);
    return (
      (!this.random.chance(0.02) && this.find((v) => v !== x && fits(v))) || (this.random.chance(0.1) ? this.any() : x)
    );
  }

  grow(count) {
    const wanted = this.pool.length + count;
    for (let tries = 0; this.pool.length < wanted && tries < 4 * count; tries++) {
      const step = this.random.pick(this.random.chance([0.07, 0.02, 0][Math.min(this.depth, 2)]) ? LOOPS : STEPS);
      const made = unlessRefused(() => [step(this)].flat()) ?? [];
      this.pool.push(...made.filter((v) => v.ndim <= 4 && !(elementCount(this.shapeOf(v).map(Number)) > LARGEST)));
    }
  }
}

/** Most steps do not suit most operands. */
export function unlessRefused(build) {
  try {
    return build();
  } catch (error) {
    if (error instanceof tl.TensorloomError || /reading '(ndim|type|at)'/.test(error.message)) return undefined;
    throw error;
  }
}
