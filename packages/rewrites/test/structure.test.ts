import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { expectClose, wavy } from "../../frontend/test/support/differences.ts";
import { watched } from "../../frontend/test/support/watch.ts";
import { opsIn, UNREWRITTEN } from "./support.ts";

const { inv, det, solve, slogdet, cholesky, blockDiag, choSolve, qr } = tl.linalg;
const { diag, kron, tril, triu, assume, trace } = tl;
const logDet = (a) => slogdet(a)[1];
const gram = (a) => a.matmul(a.mT);
const FACTORING = /^(solve|inv|det|slogdet|lu|cholesky)$/;

const entries = (rows, columns, at) =>
  tl.array(
    Float64Array.from({ length: rows * columns }, (_, i) => at(Math.floor(i / columns), i % columns)),
    { shape: [rows, columns] },
  );
/** Well conditioned, with both signs on its diagonal and in need of pivoting. */
const regular = (n, phase = 1) =>
  entries(n, n, (i, j) => Math.sin(phase + i * 2.3 + j * j) + (j === (i + 1) % n ? 5 : i === j ? 2 * (-1) ** i : 0));
const definite = (n) => entries(n, n, (i, j) => Math.cos(i * j + i + j) / 2 + (i === j ? n : 0));
const rotation = entries(6, 6, (i, j) => Number(i === (j + 1) % 6) - 1 / 3);

const VALUES = {
  A: regular(2),
  B: regular(3, 2),
  M: regular(6, 3),
  S: definite(3),
  R: definite(2),
  P: definite(6),
  Q: rotation,
  L: entries(6, 6, (i, j) => (j <= i ? regular(6).data[i * 6 + j] : 0)),
  W: wavy([2, 3]),
  X: wavy([6, 2], 2),
  T: wavy([4, 6, 2], 3),
  d: tl.array([2, -3, 0.5, 4, -1, 1.5]),
  p: tl.array([2, 3, 0.5, 4, 1, 1.5]),
  b: wavy([6], 4),
  s: tl.array(-1.5),
};

/** A function of the values that its parameter takes apart, as a graph. */
function graphOf(build, isStatic) {
  const used = new Map();
  const variables = new Proxy(
    {},
    {
      get(_, name) {
        const shape = VALUES[name].shape.map((length) => (isStatic ? length : null));
        if (!used.has(name)) used.set(name, tl.tensor(name, { shape }));
        return used.get(name);
      },
    },
  );
  const output = build(variables);
  return { output, inputs: [...used.values()], args: [...used.keys()].map((name) => VALUES[name]) };
}

const iterate = (step, start) => tl.reduce((x) => step(x).tanh(), start, tl.arange(3));

// Each with the sizes of the matrices that are factored, by any op, for the value.
const CASES = [
  [({ d, b }) => solve(diag(d), b), []],
  [({ d, T }) => solve(diag(d).T.mul(2), T), []],
  [({ d, b, s }) => solve(diag(d).add(tl.eye(d.size).mul(s).mul(3)), b), []],
  [({ d, p, b, s }) => solve(diag(d).sub(diag(p).mul(3)).add(diag(b)).T.mul(s), b), []],
  [
    ({ d, p, X }) =>
      diag(d)
        .add(diag(p.mul(3)))
        .matmul(X)
        .mul(logDet(diag(d).add(diag(p.mul(3))))),
    [],
  ],
  [({ d, X }) => inv(diag(d)).matmul(X), []],
  [({ d }) => inv(diag(d)), []],
  [({ d }) => det(diag(d)), []],
  [({ d }) => tl.stack(slogdet(diag(d))), []],
  [({ p, b }) => choSolve([cholesky(diag(p)), true], b), []],
  [({ d, M }) => diag(d).matmul(M).matmul(diag(d)), []],
  [({ d, p, b }) => solve(diag(d).matmul(diag(p)), b), []],
  [({ W, B }) => tl.eye(W.shape[0], { m: W.shape[1] }).matmul(B), []],
  [({ W, X }) => X.matmul(tl.eye(W.shape[0], { m: W.shape[1] })), []],
  [({ M, P }) => trace(M.matmul(P)), []],
  [({ X, W }) => tl.diagonal(X.matmul(W).mul(2).T), []],
  [({ M }) => inv(inv(M)), []],
  [({ M, b }) => solve(inv(M), b), []],
  [({ M }) => logDet(inv(M)), [6]],
  [({ M }) => cholesky(gram(tril(M))), []],
  [({ M, b }) => solve(gram(triu(M).T), b).mul(det(gram(triu(M).T))), []],
  [({ M, b }) => solve(tril(M).matmul(tril(M)), b), []],
  [({ M, b }) => solve(qr(M)[1], solve(qr(M)[0], b)), []],
  [({ A, B, b }) => solve(kron(A, B), b), [2, 3]],
  [({ A, B, T, s }) => solve(kron(A, B).T.mul(s), T), [2, 3]],
  [({ A, B, b }) => solve(kron(A, B), b).mul(logDet(kron(A, B))), [2, 3]],
  [({ A, B }) => inv(kron(A, B)), [2, 3]],
  [({ A, B }) => det(kron(A, B)), [2, 3]],
  [({ A, B }) => tl.stack(slogdet(kron(kron(A, B), A))), [2, 3]],
  [({ A, B }) => trace(kron(A, diag(tl.diagonal(B)))), []],
  [({ W, X }) => kron(W, W.T).matmul(X), []],
  [({ W, X }) => X.T.matmul(kron(W, W.T)), []],
  [({ R, B }) => cholesky(kron(R, gram(B))), [2, 3]],
  [({ R, B }) => cholesky(kron(R.neg(), gram(B).neg())), [2, 3]],
  [({ A, B, X }) => solve(blockDiag(A, B, [[2]]), X), [1, 2, 3]],
  [({ A, B }) => inv(blockDiag(A, B)), [2, 3]],
  [({ A, B }) => det(blockDiag(A, B)), [2, 3]],
  [({ A, B, d }) => logDet(blockDiag(kron(A, B), diag(d))), [2, 3]],
  [({ R, S }) => cholesky(blockDiag(R, S)), [2, 3]],
  [({ W, B, X }) => blockDiag(W, B).matmul(X), []],
  [({ L, b }) => solve(assume(L, { lower: true }), b), []],
  [({ L }) => cholesky(gram(assume(L, { lower: true }))), []],
  [({ Q, b }) => solve(assume(Q, { orthogonal: true }), b), []],
  [({ Q }) => inv(assume(Q, { orthogonal: true })), []],
  [
    ({ P, b }) => ((a) => solve(a, b).mul(det(a)).add(inv(a)).add(logDet(a)))(assume(P, { positiveDefinite: true })),
    [6],
  ],
  [({ R, S }) => cholesky(kron(R, assume(S, { symmetric: true }))), [2, 3]],
  [({ M, b, T }) => solve(M, b).add(solve(M.T, T).sum()).mul(det(M)).add(inv(M)).add(logDet(M.T)), [6]],
  [({ M, b }) => iterate((x) => solve(M, x), b), [6]],
  [({ M, b }) => iterate((x) => solve(M.T, x), b).mul(logDet(M)), [6]],
  [({ d, b }) => iterate((x) => solve(diag(d), diag(d.exp()).matmul(x)), b), []],
  [({ A, B, b }) => iterate((x) => solve(kron(A, B), x), b), [2, 3]],
  [({ P, b }) => iterate((x) => solve(assume(P, { positiveDefinite: true }), x), b), [6]],
  [({ p, d, b }) => iterate((x) => solve(diag(p).add(diag(d.exp())), x), b), []],
  [({ p, b }) => iterate((x) => solve(diag(x.exp()).add(diag(p)), x), b), []],
  [({ b }) => iterate((x) => solve(tl.eye(b.size).mul(x.sum().exp()), x), b), []],
  [({ A, B, b }) => iterate((x) => iterate((z) => kron(A, B).matmul(z).div(30), x), b), []],
  [({ d, b }) => iterate((x) => iterate((z) => solve(diag(d), z), x), b), []],
  [({ d, X }) => tl.einsum("ij,jk", diag(d), X), []],
  [({ A, B, X }) => tl.einsum("jk,ji->ki", X, kron(A, B)), []],
  [({ X, b }) => tl.vectorize((row) => solve(diag(row), b))(X.T), []],
  [({ A, B, b, d }) => tl.vectorize((scale) => solve(kron(A.mul(scale), B), b))(d), [2, 3]],
].map(([build, factored]) => [String(build).replace(/\s+/g, " ").split("=> ").slice(1).join("=> "), build, factored]);

/** Central differences of the program as it is written, so that they owe nothing to any rule. */
function slopeAlong(inputs, cost, args, directions) {
  const f = tl.compile(inputs, cost, { mode: new tl.Mode(UNREWRITTEN) });
  const moved = (t) =>
    args.map(({ data, shape }, i) =>
      tl.array(
        data.map((x, k) => x + t * directions[i].data[k]),
        { shape },
      ),
    );
  return (f(...moved(1e-6)).item() - f(...moved(-1e-6)).item()) / 2e-6;
}

describe.each([true, false])("with sizes known: %s", (isStatic) => {
  test.each(CASES)("%s", (_, build, factored) => {
    const { output, inputs, args } = graphOf(build, isStatic);
    const plain = tl.compile(inputs, output, { mode: new tl.Mode(UNREWRITTEN) })(...args);
    const sizes = [];
    const monitor = ({ node, inputs: [a] }) => node.op.name.match(FACTORING) && sizes.push(a.shape.at(-1));
    const value = tl.compile(inputs, output, { mode: new tl.Mode({ monitor }) })(...args);
    expect(value.shape).toEqual(plain.shape);
    expectClose(value, plain);
    expect(sizes.filter((n) => n > 1).sort()).toEqual(factored.filter((n) => n > 1));

    const cost = output.mul(wavy(plain.shape, 5)).sum();
    const directions = args.map(({ shape }, i) => wavy(shape, i + 2));
    const zero = { disconnected: "zero" } as const;
    const reverse = tl.grad(cost, inputs, zero).map((g, i) => g.mul(directions[i]).sum());
    const slopes = [tl.stack(reverse).sum(), tl.jvp(cost, inputs, directions, zero)];
    const expected = slopeAlong(inputs, cost, args, directions);
    const results = tl.compile(inputs, [output, ...slopes], { backend: BACKENDS[Number(!isStatic)] })(...args);
    expectClose(results[0], plain);
    for (const slope of results.slice(1)) expectClose(slope, expected, 1e-6);
  });

  const vector = (name, length) => tl.tensor(name, { shape: [isStatic ? length : null] });
  const matrix = (name, rows, columns = rows) => tl.tensor(name, { shape: isStatic ? [rows, columns] : [null, null] });
  const filled = (value, length) => new Float64Array(length).fill(value);

  describe("a diagonal matrix of 100,000 rows is never built", () => {
    const n = 100_000;
    const d = vector("d", n);
    const b = vector("b", n);
    // The value, and the slope in the first element of d, where d is all 1 and b all 3.
    test.each([
      ["solve", solve(diag(d), b).sum(), 3 * n, -3],
      ["an identity times a vector", solve(tl.eye(d.size).mul(d), b).sum(), 3 * n, -3],
      ["a sum", solve(diag(d).add(diag(b)), b).sum(), 0.75 * n, -3 / 16],
      ["a quadratic form", b.matmul(diag(d)).matmul(b), 9 * n, 9],
      [
        "inv",
        inv(diag(d))
          .matmul(b)
          .sum()
          .add(trace(inv(diag(d)))),
        4 * n,
        -4,
      ],
      ["det", det(diag(d)), 1, 1],
      ["log det", det(diag(d)).log(), 0, 1],
      ["cholesky", cholesky(diag(d)).matmul(b).sum(), 3 * n, 1.5],
      ["trace", trace(diag(d).matmul(diag(b))), 3 * n, 3],
      ["einsum", tl.einsum("ij,j->i", diag(d), b).sum(), 3 * n, 3],
      ["einsum's trace", tl.einsum("ii", diag(d)), n, 1],
      ["a square root", diag(d).sqrt().matmul(b).sum(), 3 * n, 1.5],
      ["a sum in a loop", tl.reduce((x) => solve(diag(d).add(diag(x)), b), b, tl.arange(1)).sum(), 0.75 * n, -3 / 16],
      ["a loop", tl.reduce((x) => solve(diag(d), x), b, tl.arange(2)).sum(), 3 * n, -6],
    ])("%s", (_, cost, value, slope) => {
      const outputs = [cost, tl.grad(cost, d), tl.jvp(cost, d, 1), tl.hvp(cost, d, b)];
      const { results, largest } = watched([d, b], [...outputs, b], filled(1, n), filled(3, n));
      expect([results[0].item(), results[1].data[0], results[2].item()]).toEqual([value, slope, slope * n]);
      expect(largest).toBeLessThanOrEqual(3 * n);
    });
  });

  test("nor is it built for nested loops", () => {
    const n = 100_000;
    const d = vector("d", n);
    const b = vector("b", n);
    const twice = (step, start) => tl.reduce((x) => step(x), start, tl.arange(2));
    const cost = twice((x) => twice((z) => solve(diag(d), z), x), b).sum();
    const args = [filled(2, n), filled(32, n)];
    const value = watched([d, b], [cost], ...args);
    const slope = watched([d, b], [tl.grad(cost, d)], ...args);
    // Each element is b / d ** 4, and the gradient may keep a vector for each of the four steps.
    expect([value.results[0].item(), slope.results[0].data[0], value.largest]).toEqual([2 * n, -4, n]);
    expect(slope.largest).toBeLessThanOrEqual(4 * n);
  });

  test("a Kronecker product of 10,000 rows is never built, nor its gradient", () => {
    const a = matrix("a", 100);
    const b = matrix("b", 100);
    const y = vector("y", 10_000);
    const cost = y.matmul(solve(kron(a, b), y)).add(logDet(kron(a, b)));
    const scaled = (factor) => entries(100, 100, (i, j) => (i === j ? factor : 0));
    const run = watched([a, b, y], [cost, ...tl.grad(cost, [a, b])], scaled(2), scaled(4), filled(1, 10_000));
    expectClose(run.results[0], 10_000 / 8 + 10_000 * Math.log(8));
    expectClose([...run.results[1].data.slice(0, 2)], [50 - 100 / 16, -100 / 16]);
    expect([run.largest, run.count("lu")]).toEqual([10_000, 2]);
  });

  test("the trace of a product takes no product, nor does its gradient", () => {
    const a = matrix("a", 300, 2);
    const b = matrix("b", 2, 300);
    const cost = trace(a.matmul(b));
    const right = entries(2, 300, (i, j) => i + j);
    const run = watched(
      [a, b],
      [cost, tl.grad(cost, a)],
      entries(300, 2, () => 1),
      right,
    );
    expect([run.results[0].item(), run.results[1].toArray()[7]]).toEqual([90_000, [7, 8]]);
    expect([run.largest, run.count("matmul")]).toEqual([600, 0]);
  });

  test.each([
    ["lu", (a) => a],
    ["cholesky", (a) => assume(a, { positiveDefinite: true })],
  ])("one %s serves a value, a loop and their gradients", (op, stated) => {
    const given = matrix("a", 6);
    const b = vector("b", 6);
    const a = stated(given);
    const cost = iterate((x) => solve(a, x), solve(a, b))
      .sum()
      .add(logDet(a))
      .add(det(a))
      .add(inv(a).sum());
    const { ops } = watched([given, b], [cost, ...tl.grad(cost, [given, b])], VALUES.P, VALUES.b);
    expect(ops.filter((name) => FACTORING.test(name))).toEqual([op]);
  });
});

describe.each(BACKENDS)("on $name", (backend) => {
  const a = tl.matrix("a");
  const b = tl.matrix("b");
  const v = tl.vector("v");
  const w = tl.vector("w");
  const run = (inputs, outputs, ...args) =>
    tl
      .compile(inputs, outputs, { backend })(...args)
      .map((result) => result.toArray());
  const allOf = (matrix) => [solve(matrix, v), inv(matrix), cholesky(matrix), det(matrix), ...slogdet(matrix)];
  const expectSingular = (results) => {
    expect(results.slice(0, 3).flat(2).every(Number.isNaN)).toBe(true);
    expect(results.slice(3)).toEqual([0, 0, -Infinity]);
  };
  const singular = entries(2, 2, () => 1);

  test("a singular part makes the whole singular", () => {
    expectSingular(run([w, v], allOf(diag(w)), [-2, 0], [1, 1]));
    expectSingular(run([a, b, v], allOf(blockDiag(a, b)), [[2]], singular, [1, 1, 1]));
    expectSingular(run([a, b, v], allOf(kron(a, assume(b, { symmetric: true }))), singular, [[2]], [1, 1]));
    expectSingular(run([a, v], allOf(gram(tril(a))), [[1], [2]], [1, 1]));
  });

  test("so do parts that are not square", () => {
    for (const join of [kron, blockDiag]) {
      const whole = join(a, b);
      const args = [[[1, 2]], [[3], [4]], join === kron ? [1, 1] : [1, 1, 1]];
      const outputs = allOf(whole);
      // The lower triangle of this Kronecker product is that of a positive definite matrix.
      expectSingular(run([a, b, v], join === kron ? outputs.with(2, outputs[1]) : outputs, ...args));
    }
  });

  test("a diagonal term that turns out to be 1 by 1 is broadcast", () => {
    const sum = diag(v).sub(diag(w));
    // The sum is [[2, -1], [-1, 3]].
    const outputs = [det(sum), trace(sum), sum.matmul([1, 1]), tl.grad(det(sum), w)];
    expectClose(run([v, w], outputs, [3, 4], [1]), [5, 5, 1, 2, -7]);
    expect(() => run([v, w], [det(sum)], [3, 4], [1, 2, 3])).toThrow(/do not broadcast/);
  });

  test("einsum stretches a diagonal matrix that turns out to be 1 by 1", () => {
    const products = [tl.einsum("ij,jk", diag(w), a), tl.einsum("jk,ji->ki", a, diag(w))];
    expect(run([w, a], products, [2], [[1], [3]])).toEqual([[[8]], [[8]]]);
  });

  test("a NaN in a constant is no zero", () => {
    expect(run([v], [solve(tl.constant(entries(2, 2, (i, j) => (i === j ? 1 : NaN))), v)], [1, 2])).toEqual([
      [NaN, NaN],
    ]);
  });

  test.each([NaN, Infinity])("a root with %d below its diagonal gives no Cholesky factor", (cell) => {
    const root = entries(2, 2, (i, j) => (i > j ? cell : 1));
    expect(run([a], [cholesky(gram(tril(a)))], root).flat(2)).toEqual([NaN, NaN, NaN, NaN]);
  });

  test("the slope of a singular log-determinant is not finite at the zero", () => {
    const slopes = [tl.grad(logDet(diag(w)), w), tl.diagonal(tl.grad(logDet(tril(a)), a))];
    const triangle = entries(2, 2, (i, j) => i + j);
    for (const slope of run([w, a], slopes, [0, 2], triangle)) expect(slope).toEqual([NaN, 0.5]);
  });

  test("the gradient of a singular determinant is still the cofactors", () => {
    expect(run([w], [tl.grad(det(diag(w)), w)], [2, 0, 3])).toEqual([[0, 6, 0]]);
    expectClose(run([a, b], [tl.grad(det(blockDiag(a, b)), b)], [[2]], singular), [2, -2, -2, 2]);
  });

  test("a determinant whose powers overflow", () => {
    const scaled = (factor) => entries(20, 20, (i, j) => (i === j ? factor : 0));
    expectClose(run([a, b], [det(kron(a, b))], scaled(1024), scaled(1 / 1024)), [1]);
  });

  test("sizes that do not fit fail as they would in full, even if they could broadcast", () => {
    const inLoop = tl.reduce((total, x) => total.add(solve(diag(w), x).sum()), 0, v.reshape([1, -1]));
    for (const cost of [solve(diag(w), v).sum(), inLoop]) {
      for (const output of [cost, tl.grad(cost, w), tl.grad(cost, v)]) {
        expect(() => run([w, v], [output], [1, 2], [1])).toThrow(/differ in their numbers of rows \(2 and 1\)/);
      }
    }
    expect(() => run([w, v], [diag(w).matmul(v)], [1], [1, 2])).toThrow(tl.ShapeError);
    expect(() => run([a, b], [tl.grad(trace(a.matmul(b)), a)], [[1]], singular)).toThrow(tl.ShapeError);
    expect(() => run([a, v], [solve(a, v), det(a)], singular, [1, 2, 3])).toThrow(/numbers of rows/);
    for (const cost of [logDet(kron(a, b)), det(tril(a.mul(b))), inv(inv(a.mul(b))).sum()]) {
      for (const output of [cost, tl.grad(cost, a)])
        expect(() => run([a, b], [output], [[1, 2]], [[1]])).toThrow(/square/);
    }
  });

  test("the diagonal of a product that is needed anyway cancels against it", () => {
    const products = gram(a);
    const squares = tl.diagonal(products);
    const distances = squares.add(squares.reshape([-1, 1])).sub(products.mul(2));
    expect(run([a], [distances], wavy([5, 40]))[0].map((row, i) => row[i])).toEqual([0, 0, 0, 0, 0]);
  });
});

test("a Cholesky factor of a Kronecker product needs a second factor that is known to be symmetric", () => {
  const { output, inputs, args } = graphOf(({ R, S }) => cholesky(kron(R, S.add(triu(S, { k: 1 })))), true);
  expectClose(
    tl.compile(inputs, output)(...args),
    tl.compile(inputs, output, { mode: new tl.Mode(UNREWRITTEN) })(...args),
  );
  expect(opsIn(tl.rewrite(output)).at(-1)).toBe("cholesky");
});

describe("assume", () => {
  const a = tl.matrix("a");
  const debugged = (output) => tl.compile([a], output, { mode: "debug" });

  test.each([
    ["lower", VALUES.L, /zero above the diagonal/],
    ["upper", entries(2, 3, (i, j) => Number(j >= i)), /zero below the diagonal/],
    ["diagonal", entries(2, 2, (i, j) => Number(i === j)), /zero above the diagonal/],
    ["symmetric", VALUES.P, /symmetric/],
    ["positiveDefinite", VALUES.P, /positive definite/],
    ["orthogonal", VALUES.Q, /orthogonal/],
  ])("%s is checked in the debug mode, even if rewrites read only the diagonal", (fact, fitting, message) => {
    const f = debugged(trace(assume(a, { [fact]: true })));
    expectClose(f(fitting), trace(fitting).eval());
    expect(() => f(VALUES.M)).toThrow(message);
  });

  test("a symmetric matrix may still not be positive definite, also within a loop", () => {
    const total = tl.reduce((sum, x) => sum.add(det(assume(a.mul(x), { positiveDefinite: true }))), 0, [1, -1]);
    expect(() => debugged(total)(VALUES.R)).toThrow(/assume: the matrix is assumed to be positive definite/);
  });

  test("refuses what is no matrix and no fact", () => {
    expect(() => assume(tl.vector("v"), { lower: true })).toThrow(/expected a matrix/);
    expect(() => assume(a, { positive: true })).toThrow(/unknown option/);
  });
});
