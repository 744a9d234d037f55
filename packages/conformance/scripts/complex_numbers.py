"""Cases for every primitive on complex dtypes, and for the Fourier transforms."""

import itertools

import numpy as np
from casebook import COMPLEX, Casebook, Const, Raises

np.seterr(all="ignore")
book = Casebook("complex-numbers")
INF, NAN = np.inf, np.nan


def draw(*shape, dtype="complex128"):
    return book.floats(*shape, dtype=dtype)


def plane(xs, ys, dtype="complex128"):
    return np.array([complex(x, y) for x, y in itertools.product(xs, ys)], dtype)


def at_edges(name, *args, function=None):
    dtype = args[0].dtype
    expected = (function or getattr(np, name))(*(arg.astype("complex128") for arg in args))
    expected = expected.astype(dtype if np.iscomplexobj(expected) else args[0].real.dtype)
    book.case(name, list(args), expected, grad=False, atol=float(np.finfo(dtype).tiny))


ANALYTIC = "sqrt exp expm1 log log1p sin cos tan tanh sinh cosh arcsin arccos arctan arcsinh arccosh arctanh".split()
for name in [*ANALYTIC, "abs", "real", "imag", "conj", "angle"]:
    z = draw(5)
    book.case(name, [z], getattr(np, name)(z))
# Both sides of every branch cut.
for name in ANALYTIC:
    at_edges(name, plane([-2, -0.5, -0.0, 0, 0.5, 2], [-3, -0.0, 0, 0.25], "complex64"))
for dtype in COMPLEX:
    huge, tiny = float(np.finfo(dtype).max), float(np.finfo(dtype).tiny)
    for name in ["sqrt", "log", "abs"]:
        at_edges(name, plane([-INF, -huge, 0, tiny, 1, huge / 2, INF], [-huge / 2, -0.0, tiny, 1e-9, INF, NAN], dtype))
    brink = np.log(huge) + 0.25
    at_edges("exp", plane([-INF, -1e30, 0, brink, INF, NAN], [0, 0.8, INF, NAN], dtype))
    at_edges("sin", plane([0, 0.8], [-brink, 30, 1e30], dtype))
    at_edges("tanh", plane([-1e30, -25, 15, INF], [0, 0.8], dtype))
    numerators, denominators = plane([1, huge], [0, huge], dtype), plane([huge], [2, huge], dtype)
    quotients = (numerators[:, None].astype("clongdouble") / denominators).astype(dtype)
    book.case("div", [numerators[:, None], denominators], quotients, grad=False, atol=tiny)
at_edges("div", plane([1, 0, -2], [0, 1]), np.array(0j), function=np.divide)
small = np.array([1e-12 + 2e-12j])
book.case("expm1", [small], small + small**2 / 2, grad=False)
book.case("log1p", [small], small - small**2 / 2, grad=False)

a, b = draw(2, 3), draw(3)
for name, function in [("add", np.add), ("sub", np.subtract), ("mul", np.multiply), ("div", np.divide), ("pow", np.power)]:
    book.case(name, [a, b], function(a, b))
book.case("mul", [a.real.copy(), Const(b)], a.real * b)
book.case("neg", [a], -a)
book.case("pow", [a, 3], a**3)
book.case("pow", [plane([0, -2], [0, 1])[:, None], np.array([0, 1, 2, -3, 5], "complex128")], np.power(plane([0, -2], [0, 1])[:, None], np.array([0, 1, 2, -3, 5], "complex128")), grad=False)
book.case("complex", [a.real.copy(), b.imag.copy()], a.real + 1j * b.imag)
book.case("angle", [np.array([-2.0, 3])], np.array([np.pi, 0]), grad=False)
book.case("imag", [np.array([-2.0, 3])], np.zeros(2), grad=False)
pairs = plane([1, NAN], [0, 2])
book.case("prim.eq", [pairs, np.array(1 + 2j)], pairs == 1 + 2j)
book.case("prim.ne", [pairs, np.array(1 + 2j)], pairs != 1 + 2j)
book.case("prim.isnan", [pairs], np.isnan(pairs))
book.case("prim.cast", [plane([0, 1], [0, 1]), "bool"], np.array([False, True, True, True]))
book.case("prim.cast", [a, "complex64"], a.astype("complex64"), grad=False)
book.case("prim.cast", [np.array([1, -2], "int32"), "complex128"], np.array([1, -2], "complex128"))
mask = np.array([True, False, True])
book.case("prim.where", [mask, a, b], np.where(mask, a, b))

c = draw(2, 3, 2)
book.case("prim.sum", [c, [0, 2]], c.sum((0, 2)))
book.case("prim.prod", [c, [0, 2]], c.prod((0, 2)))
book.case("prim.prod", [draw(0, 2), [0]], np.ones(2, "complex128"))
book.case("prim.cumsum", [c, 1], c.cumsum(1))
book.case("prim.cumprod", [c, 1], c.cumprod(1))
book.case("prim.cumprod", [a, 1, True], a[:, ::-1].cumprod(1)[:, ::-1])
book.case("matmul", [a, c], a @ c)
book.case("prim.dimshuffle", [c, [2, 0, 1]], c.transpose(2, 0, 1))
book.case("prim.reshape", [c, [4, 3]], c.reshape(4, 3))
book.case("prim.concat", [[a, a[:1]], 0], np.concatenate([a, a[:1]]))
book.case("prim.slice", [a, 1, None, None, -2], a[:, ::-2])
indices = np.array([2, 0, 2], "int64")
book.case("prim.gather", [b, indices, 0], b[indices])
book.case("prim.scatter", [b, indices, a[0], 0, "add"], b + [a[0, 1], 0, a[0, 0] + a[0, 2]])
signal, kernel = draw(1, 1, 5), draw(1, 1, 2)
settings = {"strides": [1], "dilations": [1], "padBefore": [0], "padAfter": [0], "groups": 1}
book.case("prim.conv", [signal, kernel, settings], np.convolve(signal[0, 0], kernel[0, 0, ::-1], "valid")[None, None])


def transform(name, x, **options):
    expected = getattr(np.fft, name)(x, **options)
    book.case(f"fft.{name}", [x, *([options] if options else [])], expected)


for length in [1, 2, 7, 16]:
    transform("fft", draw(length))
transform("fft", draw(2, 100, dtype="complex64"))
transform("fft", draw(0, 4))
transform("fft", book.floats(3, 2), n=5, axis=0, norm="ortho")
transform("ifft", draw(2, 6))
transform("ifft", draw(6), n=4, norm="forward")
transform("rfft", book.floats(2, 7))
transform("rfft", book.floats(5, dtype="float32"), n=8, norm="forward")
transform("irfft", draw(2, 4))
transform("irfft", draw(3, 2), n=7, axis=0, norm="ortho")
transform("irfft", draw(5), n=3)
transform("fft2", draw(2, 3, 4))
transform("ifft2", draw(3, 2), s=[2, 4], axes=[0, 1])
transform("rfft2", book.floats(3, 4))
transform("irfft2", draw(2, 3))
transform("fftn", draw(2, 3, 2), axes=[2, 0], norm="ortho")
transform("ifftn", draw(2, 2))
transform("rfftn", book.floats(2, 3, 4), s=[-1, 2], axes=[2, 0])
transform("irfftn", draw(2, 3), s=[2, 5], axes=[0, 1])
transform("fftshift", book.floats(3, 4))
transform("ifftshift", draw(2, 5), axes=1)
book.case("fft.fftfreq", [6, {"d": 0.5}], np.fft.fftfreq(6, 0.5))
book.case("fft.fftfreq", [np.int64(5)], np.fft.fftfreq(5), dataDependent=True)
book.case("fft.rfftfreq", [7, {"d": 2}], np.fft.rfftfreq(7, 2))
spectrum = np.fft.fft(a)
book.case("prim.fft", [a.real.copy(), a.imag.copy()], [spectrum.real, spectrum.imag])
book.case("fft.fft", [draw(0)], Raises("ShapeError", "at least one point"))
book.case("fft.fft", [b, {"n": 0}], Raises("ValueError", "at least 1"))
book.case("fft.irfft", [draw(1)], Raises("ValueError", "at least 1"))
book.case("fft.rfft", [b], Raises("DTypeError", "real signal"))
book.write()
