import type * as JaxModule from "@jax-js/jax";
import type * as TfModule from "@tensorflow/tfjs";
import type * as TensorloomModule from "@tensorloom/frontend";

export type Tl = typeof TensorloomModule;
export type Tf = typeof TfModule;
export type Jax = typeof JaxModule;
export type JaxArray = JaxModule.Array;
export type TfTensor = TfModule.Tensor;

export type Results = readonly ArrayLike<number>[];
/** One timed call. It ends with its results readable as typed arrays. */
export type Call = () => Results | Promise<Results>;

export interface Values {
  readonly shape: number[];
  readonly data: Float32Array<ArrayBuffer> | Float64Array<ArrayBuffer> | Int32Array<ArrayBuffer>;
}

/** What a Tensorloom workload computes. */
export interface Model {
  readonly outputs: readonly TensorloomModule.Variable[];
  readonly updates?: readonly (readonly [TensorloomModule.SharedVariable, TensorloomModule.Variable])[];
  /** Values that are passed in each call. */
  readonly args?: readonly (readonly [TensorloomModule.Variable, unknown])[];
}

/** One row of the benchmark, written once for each library. Each gets the same data, and may keep it in its memory. */
export interface Workload<D = never> {
  readonly name: string;
  /** How many times as fast as the faster peer it should be. */
  readonly target: number;
  /** For a row that arithmetic bounds: its multiplications and additions, and their dtype. */
  readonly flops?: readonly [number, "float32" | "float64"];
  data(): D;
  tensorloom(tl: Tl, data: D): Model;
  /** A string says why the library cannot run it. */
  readonly tfjs: string | ((tf: Tf, data: D) => Call);
  readonly jax: string | ((jax: Jax, data: D) => Call);
}

/** Infers the type of a workload's data. */
export function workload<D>(definition: Workload<D>): Workload {
  return definition as unknown as Workload;
}

/** Seeded values, so that every library and every process gets the same. */
export class Source {
  #state = 1;

  #next(): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return this.#state / 2 ** 32;
  }

  #fill<T extends Values["data"]>(
    Storage: new (length: number) => T,
    shape: number[],
    draw: (unit: number) => number,
  ): Values {
    const data = new Storage(shape.reduce((count, size) => count * size, 1));
    for (let i = 0; i < data.length; i++) data[i] = draw(this.#next());
    return { shape, data };
  }

  /** Uniform between `-scale` and `scale`. */
  float32(shape: number[], scale = 1): Values {
    return this.#fill(Float32Array, shape, (unit) => (2 * unit - 1) * scale);
  }

  float64(shape: number[], scale = 1): Values {
    return this.#fill(Float64Array, shape, (unit) => (2 * unit - 1) * scale);
  }

  integers(shape: number[], count: number): Values {
    return this.#fill(Int32Array, shape, (unit) => Math.floor(unit * count));
  }
}

/** Borrowed, so that the data is copied once, into the backend, as it is for the peers. */
export function inTensorloom(tl: Tl, { data, shape }: Values): TensorloomModule.SharedVariable {
  const dtype = data instanceof Float32Array ? "float32" : data instanceof Float64Array ? "float64" : "int32";
  return tl.shared(new tl.NDArray(dtype, shape, data), { borrow: true });
}

/** TensorFlow.js has no float64, so it gets float32. */
export const inTfjs = (tf: Tf, { data, shape }: Values): TfTensor =>
  tf.tensor(data instanceof Float64Array ? Float32Array.from(data) : data, shape);

export const inJax = ({ numpy }: Jax, { data, shape }: Values): JaxArray => numpy.array(data, { shape });

/** A TensorFlow.js call that frees all that it makes. */
export function tfjsCall(tf: Tf, compute: () => TfTensor[]): Call {
  return () => {
    // Read outside `tidy`, which would search a typed array for tensors one element at a time.
    const results = tf.tidy(compute);
    const data = results.map((result) => result.dataSync());
    tf.dispose(results);
    return data;
  };
}

/** A jax-js call of a function under `jit`, on arrays that stay in its memory. */
export function jaxCall(jax: Jax, values: readonly Values[], compute: (...args: JaxArray[]) => JaxArray[]): Call {
  const args = values.map((value) => inJax(jax, value));
  const jitted = jax.jit(compute);
  return () => jitted(...args.map((arg) => arg.ref)).map((result) => result.dataSync());
}

/** `count` rows of zeros with `rows` added at `indices`. jax-js offers its scatter only as the gradient of `take`. */
export function jaxScatterAdd(jax: Jax, rows: JaxArray, indices: JaxArray, count: number): JaxArray {
  const zeros = jax.numpy.zeros([count, ...rows.shape.slice(1)], { dtype: rows.dtype });
  const [taken, pullBack] = jax.vjp((table: JaxArray) => jax.numpy.take(table, indices, 0), [zeros]);
  const [sums] = pullBack(rows);
  taken.dispose();
  pullBack.dispose();
  return sums;
}
