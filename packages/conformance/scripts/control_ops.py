"""Cases for loops, branches and subgraphs, on every real dtype."""

import numpy as np
from casebook import FLOATS, REAL, Casebook, Raises

book = Casebook("control-ops")
F = "float32"
size = np.int64

DELAY = """(first, xs) => {
  const loop = prim.loop({ steps: size.of(xs, 0), carries: [first], sequences: [xs] }, ([last], [x]) => ({ carries: [x], emitted: [last] }));
  return [...loop.carries, ...loop.emitted];
}"""
CHOOSE = "(condition, a, b) => prim.ifelse(condition, [a], [b])"
SWAP = "(a, b) => prim.call(new Graph([a, b], [b, a]), [a, b], 'swap')"

for dtype in REAL:
    xs = book.sample(dtype, 4, 3)
    book.case("scan", [xs[0], xs[1:]], [xs[3], xs[:3]], name="delay", build=DELAY)
    book.case("ifelse", [np.False_, xs[:2], xs[2:]], xs[2:], build=CHOOSE)
    book.case("call", [xs[0], xs], [xs, xs[0]], build=SWAP)


def recurrence(dtype, steps, limit, reverse):
    h, xs, w = book.sample(dtype, 1, 3), book.sample(dtype, steps, 1, 3), book.sample(dtype, 3, 3) / 2
    state, states = h.astype("float64"), np.zeros(xs.shape)
    for t in range(limit)[:: -1 if reverse else 1]:
        states[t] = state = np.tanh(state @ w + xs[t])
    build = f"""(h, xs, w, limit) => {{
  const loop = prim.loop({{ steps: size.of(xs, 0), limit, carries: [h], sequences: [xs], reverse: {str(reverse).lower()} }}, ([last], [x]) => {{
    const next = prim.tanh(prim.add(prim.matmul(last, w), x));
    return {{ carries: [next], emitted: [next] }};
  }});
  return [...loop.carries, ...loop.emitted, loop.count];
}}"""
    name = f"{limit} steps {'backward' if reverse else 'forward'}"
    book.case("scan", [h, xs, w, size(limit)], [state.astype(dtype), states.astype(dtype), size(limit)], name=name, build=build)


UNTIL = """(xs) => {
  const loop = prim.loop({ steps: size.of(xs, 0), carries: [prim.full([], 0, xs.type.dtype)], sequences: [xs] }, ([total], [x]) => {
    const next = prim.add(total, prim.mul(x, x));
    return { carries: [next], emitted: [next], done: prim.gt(next, 4) };
  });
  return [...loop.carries, ...loop.emitted, loop.count];
}"""
NESTED = """(x, xs) => prim.loop({ steps: size.of(xs, 0), carries: [x], sequences: [xs] }, (carries, [row]) =>
  prim.loop({ steps: size.of(row, 0), carries, sequences: [row] }, ([total], [item]) => ({
    carries: prim.ifelse(prim.lt(item, 0), [prim.mul(total, item)], [prim.add(total, item)]),
  }))).carries"""

for dtype in FLOATS:
    recurrence(dtype, 5, 5, False)
    recurrence(dtype, 5, 3, True)
    book.case("scan", [np.array([1, 2, 3, 4], dtype)], [np.array(5, dtype), np.array([1, 5, 0, 0], dtype), size(2)], name="early stop", build=UNTIL)
    # ((1 + 2) * -3 + 0.5) * -2
    book.case("scan", [np.array(1, dtype), np.array([[2, -3], [0.5, -2]], dtype)], np.array(17, dtype), name="nested", build=NESTED)
recurrence(F, 5, 3, False)
recurrence(F, 0, 0, False)

x = book.sample(F, 5)
LOOK_UP = "(x, at) => prim.loop({ steps: size.of(at, 0), sequences: [at] }, (_, [i]) => ({ carries: [], emitted: [prim.gather(x, i, 0)] })).emitted"
book.case("scan", [x, np.array([[0], [7], [1]])], Raises("IndexError", "7"), build=LOOK_UP)
book.case("ifelse", [np.True_, x, x[:2]], x, name="unequal sizes", build=CHOOSE, dataDependent=True)
GUARDED = "(condition, x, at) => prim.ifelse(condition, [prim.sum(prim.gather(x, at, 0))], [prim.sum(prim.exp(x))])"
book.case("ifelse", [np.False_, x, np.array([9])], np.exp(x).sum(), name="fault in the branch not taken", build=GUARDED)
book.case("ifelse", [np.True_, x, np.array([9])], Raises("IndexError"), name="fault in the branch taken", build=GUARDED)
book.case("ifelse", [np.True_, x, np.array([1, 1, 4])], x[[1, 1, 4]].sum(), build=GUARDED)

book.write()
