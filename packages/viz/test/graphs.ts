import * as tl from "@tensorloom/frontend";

const weights = (name, ...shape) => {
  const data = Float64Array.from({ length: shape.reduce((a, b) => a * b) }, (_, i) => Math.sin(i));
  return tl.shared(tl.array(data, { shape }), { name });
};

/** One hidden layer and a softmax. */
export function perceptron(options = {}) {
  const x = tl.matrix("x");
  const h = tl.sigmoid(tl.matmul(x, weights("wh", 100, 50)).add(weights("bh", 50)));
  const y = tl.softmax(tl.matmul(h, weights("wy", 50, 10)).add(weights("by", 10)), { axis: 1 });
  return tl.compile([x], y, { name: "predict", ...options });
}

const scalars = () => ["x", "y", "z"].map((name) => tl.scalar(name));

/** One subgraph, called twice with its arguments in different orders. */
export function calledTwice() {
  const [x, y, z] = scalars();
  const op = tl.opFromGraph([x, y, z], tl.sigmoid(x.add(y).add(z).pow(2)), { name: "op" });
  return tl.compile([x, y, z], op(x, y, z).add(op(z, y, x)));
}

/** A subgraph within a subgraph. */
export function nestedTwice() {
  const [x, y, z] = scalars();
  const inner = tl.opFromGraph([x, y], x.mul(y), { name: "inner" });
  const outer = tl.opFromGraph([x, y, z], inner(x, y).add(z), { name: "outer" });
  return tl.compile([x, y, z], [outer(x, y, z).add(z)]);
}

/** It has a view and an update. */
export function accumulator() {
  const m = tl.matrix("m");
  const total = weights("total", 2, 2);
  return tl.compile([m], tl.sum(m), { updates: [[total, total.add(tl.transpose(m))]] });
}

/** The gradients of a chain of layers: ten nodes a layer, and long edges from the way in to the way back. */
export function deepGradients(layers) {
  const ws = Array.from({ length: layers }, (_, i) => tl.tensor(`w${i}`, { shape: [4] }));
  return tl.grad(ws.reduce((h, w) => tl.tanh(h.mul(w)), tl.vector("x")).sum(), ws);
}

export const HOSTILE = [
  "</script><script>hacked=1</script>",
  "<img src=x onerror=hacked=1><!--",
  '"]; evil -> node; ["',
  "back\\slash \\N\\",
  "&amp; &#60; ]]> $& $'",
  "%%{init:{}}%% `**b**` #35; $$x$$",
  ") Tj /JavaScript (",
  "θ ≤ ж",
];

export const withHostileNames = () => HOSTILE.map((name) => tl.scalar(name)).reduce((a, b) => a.add(b));
