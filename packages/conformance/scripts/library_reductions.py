"""The frontend's reductions, statistics, products and signal functions."""

import numpy as np
from numpy_book import NumpyBook, extremes, inf, ints, nan

book = NumpyBook("library-reductions")
agree, refuse, floats = book.agree, book.refuse, book.floats
v, m, t = (book.sample("float64", *shape) for shape in ([5], [3, 4], [2, 3, 4]))
empty, mask = floats(0, 3), np.array([True, False, True, True])
holes = np.array([[1, nan, 3], [nan, nan, nan], [inf, -2, 0.5], [4, 1, 2]])
z = floats(2, 3, dtype="complex128")

for name in "sum prod mean max min var std all any".split():
    agree(name, t, axis=[2, 0], keepdims=True, where=mask, **({"initial": 0.5} if name in ("max", "min", "prod") else {}))
for name in "sum mean var median all logsumexp cumsum nanmean".split():
    agree(name, empty, axis=0)
for name in "ptp var median argmax argmin countNonzero nansum nanprod nanmean nanvar nanstd nanmax nanmin".split():
    agree(name, holes, axis=1)
for name in "sum prod mean cumsum cumprod".split():
    agree(name, extremes("uint8"))
agree("sum", extremes("int8"), dtype="int8")
agree("max", empty, axis=0, initial=-1)
agree("min", mask)
agree("argmax", t, keepdims=True)
agree("var", z, ddof=1)
agree("std", v, ddof=5)
agree("median", t, axis=[0, 2])
agree("median", extremes("int32")[:4])
agree("average", m, axis=0, weights=floats(3, low=1))
refuse("ValueError: sum to 0", "average", m, axis=1, weights=ints(1, -1, 2, -2))
refuse("ShapeError: empty", "max", empty)
refuse("ShapeError: empty", "max", empty > 0, axis=0)
refuse("ShapeError: axis 2", "sum", m, axis=2)
refuse("ShapeError: repeat", "mean", m, axis=[1, -1])
refuse('ValueError: did you mean "keepdims"', "sum", m, keepDims=True)
for method in "linear lower higher nearest midpoint".split():
    agree("quantile", t, [0, 0.3, 0.5, 1], axis=-1, method=method)
agree("percentile", m, np.float64(37), keepdims=True)
refuse("ValueError: from 0 to 1", "quantile", m, np.float64(1.5))
agree("softmax", t)
agree("softmax", np.array([[1000, 1001, -inf], [-1e300, 0, 1]]), axis=-1)
agree("logSoftmax", t, axis=[2, 0])
agree("logsumexp", t, axis=[0, 2], keepdims=True)
agree("logsumexp", np.array([[-inf, -inf], [inf, 0], [1e308, 1e308]]), axis=1)
agree("cov", v)
agree("cov", m, y=floats(3, 2), rowvar=False, bias=True)
agree("cov", m, fweights=ints(1, 2, 0, 3), aweights=floats(4, low=1))
agree("cov", z)
agree("corrcoef", m)

for a, b in ((v, v), (m[0], t.mT), (t, floats(2, 4, 1)), (np.float64(2), m), (empty.T, empty), (m > 0, mask)):
    agree("dot", a, b)
agree("matmul", t, m[0])
refuse("ShapeError", "dot", m, m)
agree("inner", t, m)
agree("outer", m, v[:2])
agree("vdot", z, z * 1j)
agree("vecdot", t, m[0])
agree("tensordot", t, m)
agree("tensordot", v, v[:2], axes=0)
agree("tensordot", t, m.T, axes=[[-1, 1], [0, 1]])
refuse("ShapeError: summed sizes", "tensordot", t, m.T)
agree("kron", v[:2], m)
agree("cross", m, floats(3, 1), axis=0)
EINSUMS = {
    "ji": [m],
    "ii": [floats(3, 3)],
    "iji->ij": [floats(2, 3, 2)],
    "...j,kj": [t, m],
    "i...,...->...i": [t, floats(1, 4)],
    "ij,jk->ik": [floats(3, 1), m],
    "ab,cd,bc,d->a": [m, floats(3, 5), m.T, v],
    "bij,bik->jk": [t, t],
    ",i->": [np.float64(2), v],
    "ij,j": [book.sample("int8", 2, 3), book.sample("int8", 3)],
}
for subscripts, operands in EINSUMS.items():
    agree("einsum", subscripts, *operands)
refuse("ShapeError", "einsum", "ij,jk", m, m)
refuse("ShapeError: sizes 3 and 4", "einsum", "ii", m)
refuse("ValueError: label", "einsum", "ij->k", m)

agree("diff", m, n=2, axis=0, prepend=0, append=m[:1])
agree("diff", mask)
agree("diff", v, n=7)
agree("trapezoid", m, x=v[:3], axis=0)
agree("trapezoid", m, dx=0.5)
points = np.array([-1, 0, 0.25, 1.5])
agree("interp", m, points, floats(4), left=9)
agree("interp", np.array([nan, -inf, inf, -1, 0, 0.1, 1, 1.5]), points, np.array([1, inf, inf, 2]), right=-9)
agree("interp", v, points[:1], floats(1))
agree("interp", v, np.array([3.3, -0.1, 0.7]), floats(3), period=2)
for mode in ("full", "same", "valid"):
    for name in ("convolve", "correlate"):
        agree(name, v[:2], v, mode=mode)
    agree("convolve2d", m, floats(2, 3), mode=mode, **({} if mode == "valid" else {"boundary": "symm"}))
agree("convolve", ints(1, 2, 3), np.array([inf, 1]))
agree("correlate", v, v[:4], mode="same")
agree("convolve2d", floats(2, 2), m, mode="same", fillvalue=2)
refuse("ShapeError: cover", "convolve2d", m, m.T, mode="valid")
for length in (-1, 1, 6):
    agree("bartlett", np.int32(length))
for name in ("hanning", "hamming", "blackman"):
    agree(name, 5)
agree("logsumexp", m + 900, axis=1, b=np.array([2, 0, 0.5, 1]))
agree("logsumexp", np.array([1e4, 1, 2]), b=np.array([0, -1.0, 1]), grad=False)
for name in ("nanargmax", "nanargmin"):
    agree(name, holes, axis=0)
refuse("ValueError: NaN", "nanargmax", holes, axis=1)
agree("polyval", v, m)
agree("polyval", floats(0), v)
agree("vander", v[:3], n=4, reference=lambda x, n: np.vander(x, n))
agree("vander", ints(0, -2), increasing=True)
book.write()
