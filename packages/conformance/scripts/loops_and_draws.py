"""Cases for the front end's loops, branches, subgraphs, batching and random draws."""

import numpy as np
from casebook import FLOATS, Casebook

book = Casebook("loops-and-draws")


def threefry(key, position, lane):
    """Threefry-2x32 with 20 rounds, from the paper by Salmon, Moraes, Dror and Shaw."""
    mask = 2**32 - 1
    schedule = [*key, key[0] ^ key[1] ^ 0x1BD11BDA]
    a, b = (position + key[0]) & mask, (lane + key[1]) & mask
    for group in range(1, 6):
        for bits in [13, 15, 26, 6] if group % 2 else [17, 29, 16, 24]:
            a = (a + b) & mask
            b = ((b << bits | b >> (32 - bits)) & mask) ^ a
        a, b = (a + schedule[group % 3]) & mask, (b + schedule[(group + 1) % 3] + group) & mask
    return a, b


assert threefry([0, 0], 0, 0) == (0x6B200159, 0x99BA4EFE)
KEY = [0x9E3779B9, 12345]


def uniforms(count, dtype, odd=0):
    words = [threefry(KEY, i, 0) for i in range(count)]
    if dtype == "float32":
        return np.array([(high >> 8 | odd) / 2**24 for high, _ in words])
    return np.array([(high >> 5 << 26 | low >> 6 | odd) / 2**53 for high, low in words])


def keyed(parameters, draw):
    return f"(key, {parameters}) => {{ const x = new tl.RandomStream(0).{draw}; return tl.graphReplace(x, [[x.rng, key]]); }}"


key = np.array(KEY, "uint32")
for dtype in FLOATS:
    h, xs, w = book.floats(3, dtype=dtype), book.floats(5, 3, dtype=dtype), book.floats(3, 3, low=-1, high=1, dtype=dtype)
    state, states = h.astype("float64"), []
    for x in xs:
        states.append(state := np.tanh(state @ w + x))
    for name, options in [("plain", "{}"), ("checkpoints", "{ checkpoint: 2 }")]:
        build = f"(h, xs, w) => tl.scan((c, x) => {{ const next = c.matmul(w).add(x).tanh(); return [next, next]; }}, h, xs, {options})"
        book.case("scan", [h, xs, w], [state.astype(dtype), np.array(states, dtype)], name=name, build=build)

    u = np.array([0.5, 1.5, -1, 2, 3], dtype)
    build = "(u) => tl.scan((c, x) => [c.mul(x), c, c.mul(x).lt(0)], u.at(0), u)"
    book.case("scan", [u], [np.array(-0.375, dtype), np.array([0.5, 0.25, 0.375], dtype)], name="trimmed", build=build, dataDependent=True)
    build = "(u) => tl.vectorize((x) => tl.ifelse(x.gt(0), x.sqrt(), x.mul(x)))(u)"
    book.case("vectorize", [u], np.where(u > 0, np.sqrt(abs(u)), u * u), name="lazy branches", build=build)
    build = "(u) => { const f = tl.opFromGraph([u], u.sin().mul(u)); return f(f(u)); }"
    once = np.sin(u) * u
    book.case("opFromGraph", [u], np.sin(once) * once, name="twice", build=build)

    # The gradient check widens inputs to float64, which would change the bits drawn.
    grad = {} if dtype == "float64" else {"grad": False}
    low, scale = book.floats(6, dtype=dtype), book.floats(6, low=2.5, high=4, dtype=dtype)
    expected = low + (scale - low) * uniforms(6, dtype)
    book.case("RandomStream", [key, low, scale], expected.astype(dtype), name="uniform", build=keyed("low, high", "uniform({ low, high })"), **grad)
    radius, angle = np.split(uniforms(6, dtype, odd=1), 2)
    normals = np.concatenate([np.sqrt(-2 * np.log(radius)) * wave(2 * np.pi * angle) for wave in [np.cos, np.sin]])
    book.case("RandomStream", [key, low, scale], (low + scale * normals).astype(dtype), name="normal", build=keyed("loc, scale", "normal({ loc, scale })"), **grad)

book.write()
