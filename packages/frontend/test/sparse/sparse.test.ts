// The arithmetic is compared with SciPy in the conformance suite. This is about calls, state, gradients and cost.
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";

const { sparse } = tl;
/** [[2, 0, 5], [0, 3, 0]], with the 5 stored as 1 and 4, out of order. */
const MESSY = sparse.csrArray({ data: [1, 2, 4, 3], indices: [2, 0, 2, 1], indptr: [0, 3, 4] }, { shape: [2, 3] });
const rowsOf = (...rows) => rows;

describe.each(BACKENDS)("on $name", (backend) => {
  const compile = (inputs, outputs, options = {}) =>
    tl.compile(inputs, outputs, { backend, fallback: false, ...options });

  test("a matrix is an input, a default, a given and a result, also after saving", () => {
    const S = sparse.csrMatrix("S");
    const alias = sparse.cscMatrix("alias");
    const f = compile([tl.input(S, { value: MESSY })], { twice: alias.mul(2), same: S }, { givens: [[alias, S]] });
    for (const call of [f, tl.load(tl.save(f), { backend })]) {
      const { twice, same } = call();
      expect([twice.format, twice.toArray(), same]).toEqual(["csc", rowsOf([4, 0, 10], [0, 6, 0]), MESSY]);
      expect(call.named({ S: sparse.csrArray([[0], [0], [0], [7]]) }).twice.toArray()).toEqual([[0], [0], [0], [14]]);
      expect(call(sparse.csrArray(tl.array([], { shape: [0, 2] }))).twice.shape).toEqual([0, 2]);
    }
  });

  test("replacing a computed matrix leaves the one it came from alone", () => {
    const S = sparse.csrMatrix("S");
    const T = S.neg();
    const other = sparse.csrArray(rowsOf([0, 1, 0], [1, 1, 1]));
    const [first, second] = compile([S, T], [S.toDense(), T.toDense()])(MESSY, other);
    expect([first.toArray(), second.toArray()]).toEqual([MESSY.toArray(), other.toArray()]);
    expect(() => compile([S, T], S.add(T))(MESSY, other)).toThrow(/built with one pattern, but one was replaced/);
  });

  test("the gradient follows the stored order", () => {
    const S = sparse.csrMatrix("S");
    const cost = S.dot([10, 20, 30]).sum();
    const value = sparse.csrArray({ data: [1, 1], indices: [2, 0], indptr: [0, 2] }, { shape: [1, 3] });
    const [values, matrix] = compile([S], tl.grad(cost, [S.data, S]))(value);
    expect([values.toArray(), matrix.data.toArray(), matrix.toArray()]).toEqual([[30, 10], [30, 10], [[10, 0, 30]]]);
  });

  test("a shared matrix takes steps, and changes its pattern and size", () => {
    const W = sparse.shared(MESSY, { name: "W" });
    const step = compile([], [], { updates: [[W, W.sub(tl.grad(W.dot([1, 2, 3]).sum(), W))]] });
    step();
    expect([W.getValue().data.toArray(), W.getValue().indices.toArray()]).toEqual([
      [-2, 1, 1, 1],
      [2, 0, 2, 1],
    ]);
    compile([], [], { updates: [[W.data, W.data.abs()]] })();
    compile([], [], { updates: [[W, sparse.vstack([W, sparse.csrArray([[9, 0, 0]])]).T]] })();
    expect(W.getValue().toArray()).toEqual(rowsOf([1, 0, 9], [0, 1, 0], [3, 0, 0]));
    W.setValue(sparse.csrArray([[0, 0, 5]]));
    expect(() => W.setValue(sparse.csrArray([[1n]], { dtype: "complex128" }))).toThrow(tl.DTypeError);
    step();
    expect(W.getValue().toArray()).toEqual([[0, 0, 2]]);
    W.data.setValue([1, 2]);
    expect(step).toThrow(/got 2 values for 1 stored entries/);
  });

  test("the regular gradient reaches the elements that are not stored", () => {
    const S = sparse.csrMatrix("S");
    const x = [1, 2, 3];
    const w = [10, 100];
    const outer = rowsOf([10, 20, 30], [100, 200, 300]);
    const masked = rowsOf([10, 0, 30], [0, 200, 0]);
    const column = sparse.cscArray([[1], [2], [3]]);
    const gradient = (y) => sparse.regularGrad(y.ravel().dot(w), S);
    const looped = tl.scan((total) => [total.add(S.dot(x)), null], tl.zeros([2]), null, { steps: 1 })[0];
    const products = [S.dot(x), sparse.dot(x, S.T), sparse.trueDot(S, column).toDense(), looped];
    const sampling = sparse.samplingDot([[1], [1]], [[1], [2], [3]], S).sum({ axis: 1 });
    const results = compile([S], [...products, sampling, sparse.structuredDot(S, x)].map(gradient))(MESSY);
    expect(results.map((result) => result.toArray())).toEqual([outer, outer, outer, outer, outer, masked]);
    const squares = compile([S], sparse.regularGrad(sparse.square(S.add(sparse.csrArray(outer))).sum(), S));
    expect(squares(MESSY).toArray()).toEqual(rowsOf([24, 40, 70], [200, 406, 600]));
  });

  test("the regular gradient goes through sums of matrices with one pattern", () => {
    const S = sparse.csrMatrix("S");
    const P = S.withData([1, 1, 1, 1]);
    // 4 * (2 * S + P), where P is [[1, 0, 2], [0, 1, 0]].
    const gradient = sparse.regularGrad(sparse.square(P.add(S).add(S)).sum(), S);
    expect(compile([S], gradient)(MESSY).toArray()).toEqual(rowsOf([20, 0, 48], [0, 28, 0]));
    expect(() => sparse.regularGrad(P.add(S).neg().data.exp().sum(), S)).toThrow(/only a structured gradient/);
  });

  test("the regular gradient is taken in a constant, and of a gradient", () => {
    const C = sparse.constant(MESSY);
    const S = sparse.csrMatrix("S");
    const x = tl.constant([1, 2, 3]);
    // Twice the outer product of C @ x, which is (17, 6), and x.
    const first = sparse.regularGrad(C.mul(1).dot(x).square().sum(), C);
    // The gradient in x is the vector of column sums.
    const second = sparse.regularGrad(tl.grad(S.dot(x).sum(), x).dot([7, 8, 9]), S);
    expect(compile([S], [first, second])(MESSY).map((each) => each.toArray())).toEqual([
      rowsOf([34, 68, 102], [12, 24, 36]),
      rowsOf([7, 8, 9], [7, 8, 9]),
    ]);
  });

  test("nothing costs rows times columns", () => {
    const n = 2 ** 40;
    const S = sparse.fromCoo([1, 2, 3, 4], [n - 1, 5, n - 1, 2 ** 24 + 5], [n - 2, 7, n - 2, 7], [n, n]);
    const results = [S.add(S.T), S.multiply(S), sparse.square(S).toCsc(), sparse.hstack([S, S]).at("6:", "::7")];
    const f = compile([], [...results.map((x) => sparse.toCoo(x)[0]), S.at(-1, -2), S.at([5, 6], [7, 7])]);
    expect(f().map((x) => x.toArray())).toEqual([[2, 2, 4, 4, 4, 4], [4, 16, 16], [4, 16, 16], [4, 4], 4, [2, 0]]);

    const A = sparse.csrMatrix("A");
    const value = sparse.csrArray({ data: [2, 3], row: [0, 1], col: [n - 1, 5] }, { shape: [2, n] });
    const g = compile([A], sparse.dot(sparse.csrArray([[10, 1]]), A));
    const { data, indices, shape } = tl.load(tl.save(g), { backend })(value);
    expect([data.toArray(), indices.toArray(), shape]).toEqual([
      [3, 20],
      [5, n - 1],
      [1, n],
    ]);
    expect(() => compile([A], sparse.blockDiag([A, A.T]).toDense())(value)).toThrow(tl.TensorloomError);
  });
});

test("on wasm, a * dot(S, x) + y has no temporary for an entry, nor one for each operator", () => {
  const n = 2_000;
  const count = 100_000;
  const row = Int32Array.from({ length: count }, (_, i) => i % n);
  const col = row.map((_, i) => Math.floor(i / n));
  const S = sparse.shared(sparse.csrArray({ data: new Float64Array(count).fill(1), row, col }, { shape: [n, n] }));
  const [a, x, y] = [tl.shared(2), ...[3, 4].map((value) => tl.shared(new Float64Array(n).fill(value)))];
  const backend = wasm();
  const sizes = [];
  const compile = (program) => {
    const executable = backend.compile(program);
    sizes.push(executable.bytes);
    return executable;
  };
  const f = tl.compile([], a.mul(S.dot(x)).add(y), { backend: { ...backend, compile } });
  expect(f().data[0]).toBe(2 * 50 * 3 + 4);
  // One module, which holds the matrix, the two vectors and the result.
  expect(sizes.map((bytes) => Math.round((bytes - 24 * count) / (8 * n)))).toEqual([3]);
});

test("eval takes a matrix by name or in a pair", () => {
  const S = sparse.csrMatrix("S");
  expect(S.T.eval({ S: MESSY }).toArray()).toEqual(rowsOf([2, 0], [0, 3], [5, 0]));
  expect(
    S.sum()
      .eval([[S, MESSY]])
      .item(),
  ).toBe(10);
});

test("a true that is stored twice counts once", () => {
  const mask = sparse.csrArray({ data: [true, true], indices: [0, 0], indptr: [0, 2] }, { shape: [1, 1] });
  const results = [sparse.sum(mask), sparse.dot(mask, [3]), sparse.multiply(mask, 0.5).sum(), sparse.mean(mask)];
  expect(results.map((x) => x.eval().item())).toEqual([1, 3, 0.5, 1]);
});

test("mistakes are named, with the caller's line", () => {
  const S = sparse.csrMatrix("S");
  const fixed = sparse.csrMatrix("fixed", { shape: [2, 2] });
  for (const dense of [
    tl.exp,
    tl.sum,
    tl.nonzero,
    tl.zerosLike,
    (x) => tl.matrix().matmul(x),
    (x) => tl.expr`${x} + 1`,
  ]) {
    expect(() => dense(S)).toThrow(
      /expected a plain tensor, got S: csr float64\[\?, \?\]; use the functions of tl.sparse/,
    );
  }
  expect(() => fixed.dot([1, 2, 3])).toThrow(/^dot: the inner sizes differ \(2 and 3\).*sparse\.test\.ts:\d+/);
  expect(() => sparse.csr([1], [3], [0, 1], [1, 3])).toThrow(/outside the matrix/);
  expect(() => sparse.sum(tl.matrix("x"))).toThrow(/expected a sparse matrix, got x/);
  expect(() => S.eval({ S: [[1]] })).toThrow(/expected a sparse array/);
  expect(() => S.eval({ S: sparse.cscArray(MESSY) })).toThrow(/convert it with sparse.csrArray/);
  expect(() => fixed.eval({ fixed: MESSY })).toThrow(/expected the shape \[2, 2\]/);
  expect(() => tl.compile([], S, { givens: [[S, tl.matrix()]] })).toThrow(/not sparse/);
  expect(() => sparse.regularGrad(sparse.structuredExp(S.mul(2)).sum(), S)).toThrow(/only a structured gradient/);
  expect(() => sparse.regularGrad(S.T.data.exp().sum(), S)).toThrow(/only a structured gradient/);
  for (const join of [sparse.add, sparse.multiply, (a, b) => sparse.hstack([a, b]), sparse.dot]) {
    expect(() => join(S, sparse.csrArray([[1, 1, 1]])).eval({ S: MESSY })).toThrow(tl.ShapeError);
  }
});
