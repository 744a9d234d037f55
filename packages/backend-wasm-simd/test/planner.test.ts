// Random programs that stress views, fusion, epilogues, tiling and buffer reuse, against the reference backend.
// Values are small whole numbers, so every order of summation gives the same bits. PLANNER_SEEDS=a-b runs other seeds.
import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import { Cell, link, NDArray, Program, prim, range, SharedVariable, TensorType, Variable } from "@tensorloom/ir";
import { expect, test } from "vitest";

const SIZES = [1, 2, 3, 4, 5, 7, 8, 9, 16, 17, 33, 64, 70, 130];
const MOST_ELEMENTS = 30_000;
const countOf = (shape) => shape.reduce((a, b) => a * b, 1);

class Programs {
  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
    this.dtype = this.pick(["float32", "float32", "float64", "int32"]);
    this.leaves = new Map();
  }

  below(count) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * count);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  leaf(shape, dtype = this.dtype, draw = () => this.below(7) - 3) {
    const value = NDArray.zeros(dtype, shape);
    for (let i = 0; i < value.data.length; i++) value.data[i] = draw();
    const type = new TensorType(dtype, shape);
    const variable = this.below(2) ? new SharedVariable(type, new Cell(value.copy())) : new Variable(type);
    this.leaves.set(variable, value);
    return variable;
  }

  /** An earlier value of this shape if there is one, mostly. */
  like(shape, pool) {
    const fitting = pool.filter((x) => `${x.type.shape}` === `${shape}`);
    if (fitting.length && this.below(5)) return this.pick(fitting);
    return prim.broadcast(this.leaf(shape.map((size) => (this.below(4) ? size : 1))), shape);
  }

  /** Keeps values small enough to be exact. */
  tame = (x) => prim.maximum(prim.minimum(x, 9), -9);

  next(pool, depth) {
    const x = this.below(2) ? pool.at(-1) : this.pick(pool);
    const { shape } = x.type;
    const axis = this.below(x.ndim);
    const length = shape[axis];
    const other = (wanted = shape) => this.like(wanted, pool);
    const indices = (count) =>
      this.leaf(
        shape.map((size, i) => (i === axis ? count : this.pick([1, size]))),
        "int32",
        () => this.below(2 * length) - length,
      );
    const step = this.pick([1, 1, 2, -1]);
    const mode = this.pick(["set", "add"]);
    const count = 1 + this.below(Math.ceil(length / Math.abs(step)));
    const first = step > 0 ? this.below(length - (count - 1) * step) : length - 1;
    const start = () => (this.below(2) ? first : this.leaf([], "int32", () => first));
    const sliding = { strides: [1 + this.below(3)], dilations: [1] };
    const moves = [
      () => this.tame(this.pick([prim.add, prim.sub, prim.mul])(x, other())),
      () => prim.add(x, other()),
      () => prim.where(prim.lt(x, other()), x, prim.neg(x)),
      () => prim.cast(prim.cast(x, this.pick(["int16", "int64", "float64", "bool"])), this.dtype),
      () => prim.moveAxis(x, axis, this.below(x.ndim)),
      () => prim.reshape(x, this.pick([shape.toReversed(), [countOf(shape)], [length, countOf(shape) / length]])),
      () => prim.window(x, axis, start(), count, step),
      () => prim.putWindow(x, other(shape.with(axis, count)), axis, start(), step, mode),
      () => prim.concat([x, other(shape.with(axis, this.pick([1, length])))], axis),
      () => prim.gather(x, indices(this.pick(SIZES)), axis),
      () => this.tame(prim.scatter(x, indices(count), other(shape.with(axis, count)), axis, mode)),
      () => prim.sub(x, this.tame(prim.expandDims(this.pick([prim.sum, prim.max])(x, [axis]), [axis]))),
      () =>
        this.tame(
          prim.padRank(
            prim.sum(
              x,
              range(x.ndim).filter(() => this.below(2)),
            ),
            1,
          ),
        ),
      () => this.tame(prim.cumsum(x, axis, step < 0)),
      () => prim.sort(x, axis),
      () => this.tame(prim.fold(prim.unfold(x, [Math.min(shape.at(-1), 3)], sliding), [shape.at(-1)], sliding)),
      () => this.product(prim.padRank(x, 2), other),
      () => this.product(prim.padRank(x, 2), other),
      () => this.convolution(x),
      () => (depth ? x : this.loop(x, other(), pool)),
      () => prim.ifelse(prim.lt(prim.sum(other()), 0), [prim.neg(x)], [this.pick([x, other()])])[0],
    ];
    return this.pick(moves)();
  }

  product(x, other) {
    const depth = x.type.shape.at(-1);
    const columns = this.pick([...SIZES, x.type.shape.at(-1)]);
    const right = this.below(2) ? other([depth, columns]) : prim.matrixTranspose(other([columns, depth]));
    const product = prim.matmul(x, prim.padRank(right, x.ndim));
    return this.tame(this.below(2) ? product : prim.add(product, other(product.type.shape)));
  }

  convolution(x) {
    const images = prim.padRank(x, 3 + this.below(2));
    const [, channels, ...spatial] = images.type.shape;
    const each = (most, least = 0) => spatial.map(() => least + this.below(most));
    const groups = channels % 2 ? 1 : this.pick([1, 2]);
    const params = { strides: each(2, 1), dilations: each(2, 1), padBefore: each(4), padAfter: each(4), groups };
    const kernel = spatial.map((size) => 1 + this.below(Math.min(3, Math.ceil(size / 2))));
    const filters = this.leaf([groups * this.pick([1, 2, 5]), channels / groups, ...kernel]);
    const maps = this.tame(prim.conv(images, filters, params));
    const grads = [
      prim.convInputGrad(maps, filters, spatial, params),
      prim.convFilterGrad(images, maps, kernel, params),
    ];
    return this.tame(this.pick([maps, ...grads]));
  }

  loop(a, b, pool) {
    const steps = this.below(4);
    const spec = {
      steps,
      carries: [a, b],
      sequences: [this.leaf([steps, ...a.type.shape])],
      reverse: this.below(2) > 0,
    };
    const { carries, emitted } = prim.loop(spec, (old, slices) => {
      const inner = this.grow([this.pick(pool), ...slices, ...old], 4, 1);
      return {
        carries: old
          .map(() => this.tame(this.like(a.type.shape, inner)))
          .with(this.below(2), this.like(a.type.shape, inner)),
        emitted: [this.pick(inner)],
      };
    });
    return this.pick([...carries, prim.sum(emitted[0], [0])]);
  }

  grow(pool, count, depth) {
    for (let i = 0; i < count; i++) {
      const made = this.next(pool, depth);
      if (countOf(made.type.shape) <= MOST_ELEMENTS && made.ndim <= 4) pool.push(made);
    }
    return pool;
  }

  program() {
    const shape = range(1 + this.below(3)).map((i) => this.pick(SIZES.slice(0, i === 2 ? 3 : undefined)));
    const pool = this.grow([this.leaf(shape.toReversed()), this.leaf(shape)], 2 + this.below(10), 0);
    const targets = pool.slice(0, 2).filter((x) => x instanceof SharedVariable);
    const updates = targets.map((target) => [target, this.like(target.type.shape, pool)]);
    const outputs = [pool.at(-1), this.pick(pool)].filter(() => this.below(4));
    return new Program({
      inputs: [...this.leaves.keys()].filter((x) => !(x instanceof SharedVariable)),
      outputs,
      updates,
    });
  }
}

function resultsOn(backend, program, leaves) {
  for (const variable of program.shared) variable.setValue(leaves.get(variable));
  const runner = link(program, backend, { fallback: false });
  const results = [0, 1].flatMap(() => runner.run(program.inputs.map((input) => leaves.get(input))));
  return [...results, ...program.shared.map((variable) => variable.getValue())];
}

const [from, to] = (process.env.PLANNER_SEEDS ?? "0-300").split("-").map(Number);

test("random programs give the reference's results", { timeout: 0 }, () => {
  const disagreeing = range(to - from)
    .map((i) => from + i)
    .filter((seed) => {
      const programs = new Programs(seed);
      const program = programs.program();
      const [expected, got] = [js(), wasm()].map((backend) => resultsOn(backend, program, programs.leaves));
      return expected.some((value, i) => !new TensorType(value.dtype, value.shape).valuesEq(value, got[i]));
    });
  expect(disagreeing).toEqual([]);
});
