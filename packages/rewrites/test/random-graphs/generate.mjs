import * as tl from "@tensorloom/frontend";
import { elementCount, isFloat, leavesOf, range, SymbolicShapes } from "@tensorloom/ir";
import { Random } from "./random.mjs";
import { LOOPS, STEPS } from "./steps.mjs";

const DTYPES = ["float64", "float64", "float64", "float64", "float32", "float32", "int32", "int64", "uint8", "bool"];
const LARGEST = 200;

/** The variables that a step can draw on, with the shapes that they will have in the call. */
class Scope {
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
function unlessRefused(build) {
  try {
    return build();
  } catch (error) {
    if (error instanceof tl.TensorloomError || /reading '(ndim|type|at)'/.test(error.message)) return undefined;
    throw error;
  }
}

function randomArray(random, dtype, shape) {
  const cell = () => {
    if (dtype === "bool") return random.chance(0.5);
    if (!isFloat(dtype)) return random.integer(dtype === "uint8" ? 0 : -4, 5);
    return random.chance(0.05) ? random.integer(-1, 1) : 4 * random.next() - 2;
  };
  return tl.array(range(elementCount(shape)).map(cell), { dtype, shape });
}

/** A small graph with arguments for it: mixed dtypes, sizes known or not, loops, branches and often a gradient. */
export function randomGraph(seed) {
  const random = new Random(seed);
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
    const value = randomArray(random, i ? scope.dtype() : random.pick(["float64", "float64", "float32"]), shape);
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
  const outputs = [scope.pool.at(-1), ...(random.chance(0.4) ? [scope.any()] : [])];
  const wrt = leavesOf(outputs.slice(0, 1)).filter((leaf) => inputs.includes(leaf) && isFloat(leaf.type.dtype));
  if (wrt.length && random.chance(0.4)) {
    const gradient = unlessRefused(() => tl.grad(tl.sum(tl.sin(outputs[0])), wrt));
    if (gradient) outputs.splice(0, random.integer(0, 1), ...gradient);
  }
  return { inputs, outputs, args };
}
