import { inTensorloom, inTfjs, jaxCall, jaxScatterAdd, Source, tfjsCall, type Values, workload } from "../workload.ts";

const SIDE = 1e6;
const PER_ROW = 5;
const ENTRIES = SIDE * PER_ROW;

const rowOfEachEntry = (): Values => ({
  shape: [ENTRIES],
  data: Int32Array.from({ length: ENTRIES }, (_, entry) => Math.floor(entry / PER_ROW)),
});

/** `S @ x` for a CSR matrix with random columns, and the gradient of half its squared norm in `S` and in `x`. */
export const sparseGrad = workload({
  name: "sparse-matvec-grad",
  target: 1,
  data() {
    const source = new Source();
    return { values: source.float32([ENTRIES]), columns: source.integers([ENTRIES], SIDE), x: source.float32([SIDE]) };
  },
  tensorloom(tl, { values, columns, x }) {
    const indptr = Int32Array.from({ length: SIDE + 1 }, (_, row) => row * PER_ROW);
    const arrays = { data: values.data, indices: columns.data, indptr };
    const matrix = tl.sparse.shared(tl.sparse.csrArray(arrays, { shape: [SIDE, SIDE] }));
    const vector = inTensorloom(tl, x);
    const product = matrix.dot(vector);
    return { outputs: [product, ...tl.grad(product.square().sum().div(2), [matrix.data, vector])] };
  },
  // Its sparse ops have no gradients, so these are written out. `gatherND` is the faster of its two gathers.
  tfjs(tf, data) {
    const values = inTfjs(tf, data.values);
    const columns = inTfjs(tf, { ...data.columns, shape: [ENTRIES, 1] });
    const x = inTfjs(tf, data.x);
    const rows = inTfjs(tf, { ...rowOfEachEntry(), shape: [ENTRIES, 1] });
    return tfjsCall(tf, () => {
      const picked = tf.gatherND(x, columns);
      const product = tf.scatterND(rows, tf.mul(values, picked), [SIDE]);
      const spread = tf.gatherND(product, rows);
      return [product, tf.mul(spread, picked), tf.scatterND(columns, tf.mul(spread, values), [SIDE])];
    });
  },
  // It has no sparse matrices, so this is the same program.
  jax: (jax, data) =>
    jaxCall(jax, [data.values, data.columns, rowOfEachEntry(), data.x], (values, columns, rows, x) => {
      const picked = jax.numpy.take(x, columns.ref, 0);
      const product = jaxScatterAdd(jax, values.ref.mul(picked.ref), rows.ref, SIDE);
      const spread = jax.numpy.take(product.ref, rows, 0);
      return [product, spread.ref.mul(picked), jaxScatterAdd(jax, spread.mul(values), columns, SIDE)];
    }),
});
