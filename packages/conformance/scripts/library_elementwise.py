"""The frontend's elementwise functions: promotion, edge values and exact comparisons."""

import numpy as np
from numpy_book import EDGES, NumpyBook, extremes, inf, ints, nan

book = NumpyBook("library-elementwise")
agree, refuse, floats = book.agree, book.refuse, book.floats
column, x = EDGES[:, None], floats(2, 3)
flags = np.array([True, False, True])

for name in "abs neg sign square reciprocal signbit exp2 log2 log10 deg2rad rad2deg floor ceil trunc round".split():
    agree(name, EDGES)
for name in "isnan isinf isfinite isposinf isneginf nanToNum logicalNot".split():
    agree(name, EDGES)
for name in "square reciprocal exp2 log2 log10 deg2rad".split():
    agree(name, floats(5, low=0.5, high=9, dtype="float32"))
for name in "sign isinf nanToNum round".split():
    agree(name, np.array([3 - 4.5j, 0, -1.5j]), grad=False)
agree("log10", np.array([1e3, 1e15, 1e-5, 1]), rtol_=0, grad=False)
agree("log2", np.array([8, 2.0**29, 2.0**-47]), rtol_=0, grad=False)
agree("log2", np.array([5e-324, 1.7e308, 1 + 1e-12]), grad=False)
agree("floor", extremes("int64"))
agree("isfinite", extremes("int8"))
agree("round", np.array([0.125, 2.675, -1234.5678, inf]), decimals=2)
agree("round", np.array([150.0, 250, -1234.5]), decimals=-2, grad=False)
agree("round", ints(15, 25, -15, -25, 14, 16), decimals=-1)
agree("nanToNum", EDGES.astype("float32"), nan=1, posinf=2)

for name in "fmod fmax fmin copysign heaviside logicalAnd logicalOr logicalXor isclose".split():
    agree(name, column[[0, 1, 3, 4, 8, 10]], EDGES[[0, 2, 4, 7, 8]])
for name in "fmod fmax fmin copysign divmod".split():
    agree(name, x, floats(3))
agree("fmod", extremes("int8")[:, None], np.array([-128, -3, 0, 5], "int8"))
agree("isclose", EDGES, EDGES * 1.01, rtol=0.1, atol=0, equalNan=True)
agree("allclose", x, x + 1e-9)

for name in "add mul maximum minimum floorDiv leftShift bitwiseXor".split():
    agree(name, flags, flags[::-1, None])
for name in "add sub mul bitwiseAnd bitwiseOr rightShift".split():
    agree(name, extremes("int8"), extremes("uint8"))
agree("add", extremes("int64"), extremes("uint64"))
agree("add", extremes("uint64"), 2**63)
agree("add", extremes("uint8"), 200)
agree("mul", x.astype("float32"), 0.1)
agree("invert", extremes("uint16"))
agree("div", ints(1, -1, 0, 7), ints(0, 0, 0, 2))
agree("pow", ints(0, 2, -3, 7), ints(0, 31, 3, 20))
refuse("ValueError: negative integer power", "pow", ints(1, 2), ints(1, -1))
refuse("ValueError: negative integer power", "pow", ints(1, 2), -1)
refuse("DTypeError: 300 does not fit", "add", extremes("uint8"), 300)
refuse("DTypeError", "sub", flags, flags)
refuse("DTypeError", "bitwiseAnd", x, x)

wide = np.array([-1, 2**63 - 1, 2**53 + 1, -(2**63)]), np.array([2**64 - 1, 2**63, 2**63 - 1, 2**53], "uint64")
for name in "eq ne lt le gt ge".split():
    agree(name, wide[0][:, None], wide[1])
    agree(name, wide[1][:, None], wide[0])
    agree(name, extremes("uint8"), -1)
    agree(name, 128, extremes("int8"))
agree("lt", extremes("int64"), 2**63)
agree("ge", ints(1, 2, 3), 2.5)

agree("where", ints(2, 0, -1), x, 0.5)
agree("where", EDGES, 1, 0)
agree("select", [x > 1, x < 0], [x, floats(3)], default=9)
agree("clip", EDGES, -1, 1)
agree("clip", x, floats(3, high=0), None)
agree("clip", ints(-5, 0, 5), 3, 1)
agree("clip", extremes("uint8"), -1, 300)
agree("cast", np.array([-1.9, 1.9, 300.5]), "int16", reference=np.astype)
agree("cast", np.array([nan, 0, -0.0, 1e-300]), "bool", reference=np.astype)
refuse("DTypeError: not a dtype", "cast", x, "float")
agree("choose", ints(2, 0, 1), [x, floats(3), 5])
agree("choose", ints(-1, 4), [1, 2, 3], mode="wrap")
refuse("IndexError", "choose", ints(2), [x, x])

for name in ("cbrt", "rint"):
    agree(name, EDGES)
agree("cbrt", np.array([27.0, -64, 1e15, 0.125]), rtol_=0)
agree("sinc", np.array([0, 1e-9, 0.03, -0.04, 0.5, 7.25]))
for name in ("gcd", "lcm"):
    agree(name, ints(12, -18, 0, 1134903170)[:, None], ints(8, -9, 0, 1836311903))
agree("gcd", extremes("uint8"), 255)
for other in (x, x.T, x[0], x + np.eye(2, 3)):
    agree("arrayEqual", x, other)
agree("arrayEqual", EDGES, EDGES, equalNan=True)
book.case("nanToNum", [np.array([-1.5, 0, 2], "float32")], np.array([-1.5, 0, 2], "float32"), name="finite")
book.write()
