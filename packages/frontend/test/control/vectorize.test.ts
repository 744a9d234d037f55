import * as tl from "@tensorloom/frontend";
import { allNodes, toposort } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { expectClose, wavy } from "../support/differences.ts";

const index = (v) => tl.argmax(v.at(":2"));
const definite = (m) => m.matmul(m.T).add(tl.eye(3));

/** Functions of a 3 by 3 matrix and a 3-vector. */
const CASES = {
  elementwise: (m, v) => tl.where(m.gt(v), m.mul(v.sum()), v.exp()),
  layout: (m, v) => tl.concatenate([m.T.reshape([-1]), tl.broadcastTo(v, [2, 3]).reshape([6]).at("::-2")]),
  reductions: (m, v) => [
    m.mul(v).max({ axis: 0 }),
    tl.cumsum(m, { axis: 1 }),
    tl.sort(v),
    tl.softmax(m),
    tl.logsumexp(v),
  ],
  products: (m, v) => [m.matmul(v), v.matmul(m), m.matmul(m), tl.stack([m, m]).matmul(v)],
  indexing: (m, v) => [
    m.at(index(v)),
    m.at(tl.argsort(v)),
    tl.incSubtensor(m.at(index(v)), v),
    tl.setSubtensor(m.at([2, 0]), v),
  ],
  gradients: (m, v) => tl.grad(m.at(tl.argsort(v)).mul(v).sin().prod(), [m, v]),
  linalg: (m, v) => [tl.linalg.solve(definite(m), v), tl.linalg.cholesky(definite(m)), tl.linalg.det(m.add(v))],
  convolution: (m, v) => tl.maxPool2d(tl.conv2d(m.reshape([1, 1, 3, 3]), v.at(":2").reshape([1, 1, 1, 2])), 2),
  loops: (m, v) => tl.scan(([a, b], row) => [[b.sin(), a.add(row.mul(v).sum())], a], [0.5, 1.5], m).flat(),
  earlyStops: (m, v) => tl.scan((c, x) => [c.add(x), null, x.gt(0)], m.sum(), v)[0],
  branches: (m, v) => tl.ifelse(v.sum().gt(0), m.exp().matmul(v), v.neg()),
  dataDependentSizes: (m, v) => m.at(v.gt(0)).sum(),
};

describe.each(BACKENDS)("vectorize on $name", (backend) => {
  test.each(Object.keys(CASES))("%s: each argument, and both, agree with example after example", (name) => {
    const m = tl.matrix("m");
    const v = tl.vector("v");
    const ms = tl.tensor3("ms");
    const vs = tl.matrix("vs");
    const outputs = [CASES[name](m, v)].flat();
    const single = tl.compile([m, v], outputs, { backend: BACKENDS[0] });
    const matrices = wavy([4, 3, 3]).toArray();
    const vectors = wavy([4, 3], 3).toArray();
    const choices = [
      [true, false],
      [false, true],
      [true, true],
    ];
    const batched = choices.map(([a, b]) =>
      tl.vectorize(outputs, [
        [m, a ? ms : ms.at(0)],
        [v, b ? vs : vs.at(0)],
      ]),
    );
    const results = tl.compile([ms, vs], batched, { backend })(matrices, vectors);
    for (const [c, [a, b]] of choices.entries()) {
      const examples = matrices.map((_, i) => single(matrices[a ? i : 0], vectors[b ? i : 0]));
      for (const [k, result] of results[c].entries()) {
        expect(result.shape).toEqual([4, ...examples[0][k].shape]);
        expectClose(
          result,
          examples.map((example) => example[k].toArray()),
        );
      }
    }
  });

  test("several leading axes broadcast", () => {
    const a = tl.vector("a");
    const b = tl.vector("b");
    const as = tl.tensor3("as");
    const bs = tl.matrix("bs");
    const f = tl.compile(
      [as, bs],
      tl.vectorize(a.matmul(b), [
        [a, as],
        [b, bs],
      ]),
      { backend },
    );
    expect(
      f(
        [[[1, 2]], [[3, 4]]],
        [
          [1, 0],
          [0, 1],
          [1, 1],
        ],
      ).toArray(),
    ).toEqual([
      [1, 2, 3],
      [3, 4, 7],
    ]);
    expect(f(tl.array([], { shape: [0, 1, 2] }), [[1, 0]]).shape).toEqual([0, 1]);
  });

  test("each example's branch stays lazy, in the gradient too", () => {
    const xs = tl.vector("xs");
    const ys = tl.vectorize((x) => tl.ifelse(x.gt(0), x.add(1), x.exp()))(xs);
    const results = tl.compile([xs], [ys, tl.grad(ys.sum(), xs)], { backend })([1000, 0]);
    expect(results.map((r) => r.toArray())).toEqual([
      [1001, 1],
      [1, 1],
    ]);
  });

  test("an index out of range in one example is an error", () => {
    const u = tl.vector("u");
    const is = tl.vector("is", { dtype: "int64" });
    const f = tl.compile([u, is], tl.vectorize((i) => u.at(i))(is), { backend });
    expect(f([5, 6, 7], [-1, 0]).toArray()).toEqual([7, 5]);
    for (const bad of [3, -4]) expect(() => f([5, 6, 7], [0, bad])).toThrow(tl.IndexError);
  });

  test.each([false, true])("opFromGraph nests, captures and differentiates (inline: %s)", (inline) => {
    const a = tl.vector("a");
    const b = tl.vector("b");
    const x = tl.vector("x");
    const w = tl.shared(2);
    const inner = tl.opFromGraph([a, b], { product: a.mul(b).mul(w), sum: a.add(b) }, { inline });
    const outer = tl.opFromGraph([a], inner(a, a).product.add(inner(a, [1, 1]).sum), { inline, name: "outer" });
    const y = outer(x);
    expect(y.owner.op.name).toBe(inline ? "add" : "call");
    const results = tl.compile([x], [y, ...tl.grad(y.sum(), [x, w]), tl.jacobian(y, x)], { backend })([1, 3]);
    expect(results.map((r) => r.toArray())).toEqual([
      [4, 22],
      [5, 13],
      10,
      [
        [5, 0],
        [0, 13],
      ],
    ]);
  });
});

test("a Jacobian has no loop of its own", () => {
  const m = tl.matrix("m");
  const v = tl.vector("v");
  const jacobian = tl.jacobian(tl.softmax(tl.linalg.solve(m, v)).at([0, 1]), [m, v]);
  expect(allNodes(toposort(jacobian)).filter((node) => node.op.name === "scan")).toEqual([]);
});

test("a subgraph op's own gradient is used, and the function can be saved", () => {
  const a = tl.scalar("a");
  const x = tl.scalar("x");
  const y = tl.opFromGraph([a], a.exp(), { grad: ({ outputs: [out] }, [g]) => [g.mul(out).neg()] })(x);
  expect(
    tl
      .load(tl.save(tl.compile([x], [y, tl.grad(y, x)])))(0)
      .map((r) => r.item()),
  ).toEqual([1, -1]);
});

test("graphReplace substitutes all at once and leaves the graph alone", () => {
  const a = tl.scalar("a");
  const b = tl.scalar("b");
  const y = tl.reduce((c) => c.mul(a), b, null, { steps: 2 });
  const swapped = tl.graphReplace(y, [
    [a, b],
    [b, a],
  ]);
  expect(
    tl
      .compile([a, b], [y, swapped])(2, 3)
      .map((r) => r.item()),
  ).toEqual([12, 18]);
  expect(() => tl.graphReplace(a.exp(), [[b, 1]])).toThrow(/b: float64 is not part of the graph/);
  expect(() => tl.graphReplace(y, [[a, tl.vector()]])).toThrow(/cannot be given float64\[\?\]/);
});

test("cloneGraph makes new nodes and shares shared variables", () => {
  const a = tl.scalar("a");
  const w = tl.shared(3);
  const y = a.mul(w).add(1);
  const [copy, copies] = tl.cloneGraph(y, { copyInputs: true });
  expect(toposort([copy]).filter((node) => toposort([y]).includes(node))).toEqual([]);
  w.setValue(4);
  expect(copy.eval([[copies.get(a), 2]]).item()).toBe(9);
});
