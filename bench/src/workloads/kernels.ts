import type { Variable } from "@tensorloom/frontend";
import {
  inTensorloom,
  inTfjs,
  type Jax,
  type JaxArray,
  jaxCall,
  jaxScatterAdd,
  Source,
  type Tf,
  type TfTensor,
  type Tl,
  tfjsCall,
  type Values,
  type Workload,
  workload,
} from "../workload.ts";

/** A function with one result, of values that stay in each library's memory. */
interface Formula extends Pick<Workload, "name" | "target" | "flops"> {
  data(source: Source): Values[];
  tensorloom(tl: Tl, ...args: Variable[]): Variable;
  readonly tfjs: string | ((tf: Tf, ...args: TfTensor[]) => TfTensor);
  readonly jax: string | ((jax: Jax, ...args: JaxArray[]) => JaxArray);
}

function formula({ data, tensorloom, tfjs, jax, ...rest }: Formula): Workload {
  return workload({
    ...rest,
    data: () => data(new Source()),
    tensorloom: (tl, values) => ({ outputs: [tensorloom(tl, ...values.map((value) => inTensorloom(tl, value)))] }),
    tfjs:
      typeof tfjs === "string"
        ? tfjs
        : (tf, values) => {
            const args = values.map((value) => inTfjs(tf, value));
            return tfjsCall(tf, () => [tfjs(tf, ...args)]);
          },
    jax:
      typeof jax === "string"
        ? jax
        : (library, values) => jaxCall(library, values, (...args) => [jax(library, ...args)]),
  });
}

function product(name: string, target: number, dtype: "float32" | "float64", [m, k, n]: number[]): Workload {
  return formula({
    name,
    target,
    flops: [2 * m * k * n, dtype],
    data: (source) => [source[dtype]([m, k]), source[dtype]([k, n])],
    tensorloom: (_, a, b) => a.matmul(b),
    tfjs: dtype === "float64" ? "no float64" : (tf, a, b) => tf.matMul(a, b),
    jax: ({ numpy }, a, b) => numpy.matmul(a, b),
  });
}

export const gemmF32 = product("gemm-f32", 2.8, "float32", [1024, 1024, 1024]);
export const gemmF64 = product("gemm-f64", 60, "float64", [1024, 1024, 1024]);
export const gemmOdd = product("gemm-1000x37x513", 1, "float32", [1000, 37, 513]);

export const fusedMap = formula({
  name: "fused-map",
  target: 12,
  data: (source) => [source.float32([1e6], 3), source.float32([1e6], 3)],
  tensorloom: (tl, a, b) => tl.expr`sigmoid(${a}) * tanh(${b}) + exp(-${a} * ${a})`,
  tfjs: (tf, a, b) => tf.add(tf.mul(tf.sigmoid(a), tf.tanh(b)), tf.exp(tf.mul(tf.neg(a), a))),
  jax: ({ nn, numpy: np }, a, b) =>
    nn
      .sigmoid(a.ref)
      .mul(np.tanh(b))
      .add(np.exp(a.ref.neg().mul(a))),
});

export const poly = formula({
  name: "poly",
  target: 10,
  data: (source) => [source.float64([1e6])],
  tensorloom: (_, a) => a.add(a.pow(10)),
  tfjs: (tf, a) => tf.add(a, tf.pow(a, 10)),
  jax: ({ numpy }, a) => a.ref.add(numpy.power(a, 10)),
});

export const softmax = formula({
  name: "softmax",
  target: 1.3,
  data: (source) => [source.float32([1000, 1000], 3)],
  tensorloom: (tl, x) => tl.softmax(x, { axis: 1 }),
  tfjs: (tf, x) => tf.softmax(x),
  jax: ({ nn }, x) => nn.softmax(x),
});

export const columnSums = formula({
  name: "column-sums",
  target: 1,
  data: (source) => [source.float32([2000, 2000])],
  tensorloom: (_, x) => x.sum({ axis: 0 }),
  tfjs: (tf, x) => tf.sum(x, 0),
  jax: (_, x) => x.sum(0),
});

export const transpose = formula({
  name: "transpose",
  target: 1,
  data: (source) => [source.float32([2000, 2000])],
  tensorloom: (_, x) => x.T,
  tfjs: (tf, x) => tf.transpose(x),
  jax: (_, x) => x.transpose(),
});

const WORDS = 10_000;
const WIDTH = 128;
const LOOKUPS = 4096;

export const gather = formula({
  name: "embedding-gather",
  target: 1,
  data: (source) => [source.float32([WORDS, WIDTH]), source.integers([LOOKUPS], WORDS)],
  tensorloom: (_, table, words) => table.at(words),
  tfjs: (tf, table, words) => tf.gather(table, words),
  jax: ({ numpy }, table, words) => numpy.take(table, words, 0),
});

export const scatterAdd = formula({
  name: "embedding-scatter",
  target: 1,
  data: (source) => [source.float32([LOOKUPS, WIDTH]), source.integers([LOOKUPS], WORDS)],
  tensorloom: (tl, rows, words) => tl.incSubtensor(tl.zeros([WORDS, WIDTH], { dtype: "float32" }).at(words), rows),
  tfjs: (tf, rows, words) => tf.scatterND(tf.expandDims(words, 1), rows, [WORDS, WIDTH]),
  jax: (jax, rows, words) => jaxScatterAdd(jax, rows, words, WORDS),
});

export const sort = formula({
  name: "sort",
  target: 1,
  data: (source) => [source.float32([1e6])],
  tensorloom: (tl, x) => tl.sort(x),
  tfjs: (tf, x) => tf.reverse(tf.topk(x, x.size).values),
  jax: ({ numpy }, x) => numpy.sort(x),
});
