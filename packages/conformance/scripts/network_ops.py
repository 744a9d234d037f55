"""Cases for convolution and pooling, on every real dtype that each admits."""

import numpy as np
from casebook import FLOATS, NUMBERS, Casebook, Raises

np.seterr(all="ignore")
book = Casebook("network-ops")
F = "float32"


def taps(places, window, strides, dilations):
    """For each position in a window, the slices of the input that it meets."""
    for tap in np.ndindex(*window):
        starts = np.multiply(tap, dilations)
        yield tap, tuple(slice(at, at + (n - 1) * step + 1, step) for at, n, step in zip(starts, places, strides))


def places_of(sizes, window, strides, dilations):
    return [(n - (k - 1) * d - 1) // s + 1 for n, k, s, d in zip(sizes, window, strides, dilations)]


def conv_params(rank, **given):
    return {"strides": [1] * rank, "dilations": [1] * rank, "padBefore": [0] * rank, "padAfter": [0] * rank, "groups": 1, **given}


def convolution(dtype, x_shape, w_shape, **given):
    """The convolution and both adjoints, from one sum over filters, channels and taps."""
    spatial, kernel = list(x_shape[2:]), list(w_shape[2:])
    p = conv_params(len(kernel), **given)
    x, w = book.sample(dtype, *x_shape), book.sample(dtype, *w_shape)
    wide = "float64" if dtype in FLOATS else dtype
    framed = np.pad(x.astype(wide), [(0, 0), (0, 0), *zip(p["padBefore"], p["padAfter"])])
    places = places_of(framed.shape[2:], kernel, p["strides"], p["dilations"])
    g = book.sample(dtype, x_shape[0], w_shape[0], *places)
    y, dx, dw = np.zeros(g.shape, wide), np.zeros_like(framed), np.zeros(w_shape, wide)
    for f, c in np.ndindex(w_shape[:2]):
        channel = f // (w_shape[0] // p["groups"]) * w_shape[1] + c
        for tap, met in taps(places, kernel, p["strides"], p["dilations"]):
            where, weight = (slice(None), channel, *met), w[(f, c, *tap)].astype(wide)
            y[:, f] += framed[where] * weight
            dx[where] += g[:, f] * weight
            dw[(f, c, *tap)] = (framed[where] * g[:, f]).sum(dtype=wide)
    dx = dx[(..., *(slice(before, before + n) for before, n in zip(p["padBefore"], spatial)))]
    book.case("prim.conv", [x, w, p], y.astype(dtype))
    book.case("prim.convInputGrad", [g, w, spatial, p], dx.astype(dtype))
    book.case("prim.convFilterGrad", [x, g, kernel, p], dw.astype(dtype))


for dtype in NUMBERS:
    convolution(dtype, (1, 2, 3, 4), (3, 2, 2, 2))
for dtype in FLOATS:
    convolution(dtype, (2, 2, 6, 7), (3, 2, 3, 2), strides=[2, 3], padBefore=[1, 0], padAfter=[0, 2])
    convolution(dtype, (2, 4, 5, 4), (6, 2, 2, 2), groups=2, dilations=[2, 1])
convolution(F, (2, 3, 11), (2, 3, 3), strides=[2], dilations=[2], padBefore=[5], padAfter=[1])
convolution(F, (1, 2, 3, 4, 3), (2, 2, 2, 1, 2), strides=[1, 2, 1], padAfter=[1, 0, 0])
convolution(F, (2, 3, 3, 3), (5, 3, 1, 1))
convolution(F, (2, 3, 4, 3), (3, 1, 3, 3), groups=3, padBefore=[1, 1], padAfter=[1, 1])
convolution(F, (2, 1, 3, 4), (2, 1, 3, 4))
convolution(F, (0, 2, 3, 4), (3, 2, 2, 2))
convolution(F, (2, 0, 3, 4), (3, 0, 2, 2))
book.case("prim.conv", [np.ones((1, 2, 4), F), np.ones((1, 3, 2), F), conv_params(1)], Raises("ShapeError"))
book.case("prim.conv", [np.ones((1, 2, 4), F), np.ones((1, 2, 5), F), conv_params(1)], Raises("ShapeError"))


def pooling(x, window, strides, dilations=None, name=None, **settings):
    p = {"window": window, "strides": strides, "dilations": dilations or [1] * len(window)}
    places = places_of(x.shape[-len(window) :], **p)
    regions = [(..., *met) for _, met in taps(places, **p)]
    stacked = np.stack([x[region] for region in regions])
    peaks = stacked.max(0)
    book.case("prim.maxPool", [x, p], peaks, name=name, **settings)
    if x.dtype.kind != "f":
        return
    book.case("prim.avgPool", [x, p], stacked.mean(0, "float64").astype(x.dtype), name=name)
    if not np.isfinite(x).all():
        return
    g, dx = book.sample(x.dtype.name, *peaks.shape), np.zeros(x.shape)
    for region in regions:
        dx[region] += (x[region] == peaks) * g / (stacked == peaks).sum(0)
    book.case("prim.maxPoolGrad", [x, peaks, g, p], dx.astype(x.dtype), name=name, grad=[2])


for dtype in NUMBERS:
    pooling(book.sample(dtype, 1, 2, 5, 7), [2, 2], [2, 2])
for dtype in FLOATS:
    pooling(book.sample(dtype, 2, 1, 5, 6), [3, 2], [1, 2])
    pooling(np.array([[[[1, np.nan, -np.inf, -np.inf, 1, 2], [2, 3, -np.inf, -np.inf, np.inf, 0]]]], dtype), [2, 2], [2, 2], name="non-finite")
pooling(-np.abs(book.sample(F, 2, 13)), [3], [2], [2])
pooling(book.sample(F, 1, 1, 3, 4, 5), [2, 1, 2], [1, 3, 2])
pooling(np.array([[[[1, 1, 0, 2], [1, 0, 2, 2]]]], F), [2, 2], [1, 1], name="ties", grad=False)
pooling(np.ones((0, 2, 4, 4), F), [2, 2], [2, 2])
book.case("prim.maxPool", [np.ones((2, 2), F), {"window": [3], "strides": [1], "dilations": [1]}], Raises("ShapeError"))

book.write()
