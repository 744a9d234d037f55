"""The frontend's network functions, against their definitions written over NumPy and SciPy."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy_book import NumpyBook, extremes, inf, ints, nan
from scipy import special

book = NumpyBook("library-network")
agree, refuse, floats = book.agree, book.refuse, book.floats


def windows(x, window, fill, stride, padding, dilation):
    """[..., *places, *window] over the last axes."""
    count = len(window)
    stride, dilation = np.broadcast_to(stride, count), np.broadcast_to(dilation, count)
    span, sizes = (np.array(window) - 1) * dilation + 1, np.array(x.shape[-count:])
    if padding == "same":
        total = np.maximum((-(-sizes // stride) - 1) * stride + span - sizes, 0)
        padding = list(zip(total // 2, total - total // 2))
    elif not isinstance(padding, list):
        padding = np.broadcast_to({"full": span - 1, "valid": 0}.get(padding, padding), count)
    widths = [(0, 0)] * (x.ndim - count) + [np.broadcast_to(amount, 2) for amount in padding]
    view = sliding_window_view(np.pad(x, widths, constant_values=fill), span, tuple(range(-count, 0)))
    return view[(..., *(slice(None, None, step) for step in [*stride, *dilation]))]


def conv(x, w, stride=1, padding=0, dilation=1, groups=1):
    taps = "xyz"[: x.ndim - 2]
    parts = zip(np.split(windows(x, w.shape[2:], 0, stride, padding, dilation), groups, 1), np.split(w, groups))
    return np.concatenate([np.einsum(f"bc...{taps},fc{taps}->bf...", *part) for part in parts], 1)


def pool(count, reduce):
    def reference(x, window, stride=None, padding=0, dilation=1, count_include_pad=False):
        window = np.broadcast_to(window, count)
        patches = windows(x.astype(float), window, 0 if count_include_pad else nan, window if stride is None else stride, padding, dilation)
        return reduce(patches, axis=tuple(range(-count, 0))).astype(x.dtype)

    return reference


image, filters = book.sample("float64", 2, 2, 5, 4), floats(4, 2, 2, 3)
for padding in ("valid", "same", "full", [1, [0, 2]]):
    agree("conv2d", image, filters, padding=padding, stride=[2, 1], reference=conv)
agree("conv2d", image, floats(4, 1, 2, 2), groups=2, dilation=[3, 1], padding="same", reference=conv)
agree("conv1d", floats(1, 2, 7, dtype="float32"), floats(3, 2, 4, dtype="float32"), padding=2, stride=3, reference=conv)
agree("conv3d", floats(1, 1, 3, 2, 3), floats(2, 1, 2, 2, 2), padding="same", reference=conv)
agree("conv", floats(0, 1, 4), floats(2, 1, 2), reference=conv)
refuse("ShapeError: channels", "conv2d", image, floats(1, 3, 2, 2))
refuse("ShapeError: 4 axes", "conv2d", image[0], filters)
refuse("ValueError: stride", "conv2d", image, filters, stride=[1, 2, 3])
refuse("ValueError: padding", "conv2d", image, filters, padding=-1)
for kind, reduce in (("max", np.nanmax), ("avg", np.nanmean)):
    agree(f"{kind}Pool1d", image[0, 0], 2, stride=1, dilation=2, padding=1, reference=pool(1, reduce))
    agree(f"{kind}Pool2d", image, 2, reference=pool(2, reduce))
    agree(f"{kind}Pool2d", image, [3, 2], stride=2, padding="same", reference=pool(2, reduce))
    agree(f"{kind}Pool3d", image, 2, padding=[0, 1, [1, 0]], reference=pool(3, reduce))
agree("avgPool2d", image[0], 3, padding=1, countIncludePad=True, reference=pool(2, np.mean))
agree("maxPool1d", extremes("int8"), 2, padding=1, reference=pool(1, np.nanmax))
refuse("ShapeError: larger", "maxPool2d", image, 5)


def gelu(x, approximate=False):
    gate = (1 + np.tanh(np.sqrt(2 / np.pi) * (x + 0.044715 * x**3))) / 2 if approximate else special.ndtr(x)
    return np.where(x == -inf, 0, x * gate)


ACTIVATIONS = {
    "relu": lambda x: np.maximum(x, 0),
    "leakyRelu": lambda x: np.where(x > 0, x, 0.01 * x),
    "elu": lambda x: np.where(x > 0, x, np.expm1(x)),
    "silu": lambda x: np.where(x == -inf, 0, x * special.expit(x)),
    "gelu": gelu,
}
x = floats(3, 4)
for name, reference in ACTIVATIONS.items():
    agree(name, x, reference=reference)
    agree(name, np.array([nan, inf, -inf, 0, 1e-300, -1e300, -20, 900]), reference=reference)
agree("gelu", x, approximate=True, reference=gelu)


def layer_norm(x, axis=-1, weight=1, bias=0, epsilon=1e-5):
    return (x - x.mean(axis, keepdims=True)) / np.sqrt(x.var(axis, keepdims=True) + epsilon) * weight + bias


def binary(p, t, from_logits=False):
    if from_logits:
        return -t * special.log_expit(p) - (1 - t) * special.log_expit(-p)
    return -special.xlogy(t, p) - special.xlog1py(1 - t, -p)


def categorical(p, t, from_logits=False, axis=-1):
    t = t if t.ndim == p.ndim else np.moveaxis(np.eye(p.shape[axis])[t], -1, axis)
    return -np.where(t == 0, 0, t * (special.log_softmax(p, axis) if from_logits else np.log(p))).sum(axis)


agree("layerNorm", x, weight=floats(4), bias=floats(4), reference=layer_norm)
agree("layerNorm", image[0] + 1e3, axis=[1, 2], epsilon=0.1, reference=layer_norm)
p = floats(3, 4, low=0.1, high=0.9)
agree("binaryCrossEntropy", p, p[::-1], reference=binary)
agree("binaryCrossEntropy", np.array([0.0, 1, 0, 1]), ints(0, 1, 1, 0), reference=binary)
agree("binaryCrossEntropy", x * 400, (x < 1) * 1.0, fromLogits=True, reference=binary)
agree("categoricalCrossEntropy", p, p[::-1], reference=categorical)
agree("categoricalCrossEntropy", p, ints(2, 0, 1, 2), axis=0, reference=categorical)
agree("categoricalCrossEntropy", x * 400, ints(3, 0, 1), fromLogits=True, reference=categorical)
agree("categoricalCrossEntropy", np.array([-inf, 0, 1]), np.array([0, 0.5, 0.5]), fromLogits=True, reference=categorical)
refuse("IndexError: label", "categoricalCrossEntropy", p, ints(0, -1, 0))
refuse("ShapeError: target", "categoricalCrossEntropy", p, ints(0))
book.write()
