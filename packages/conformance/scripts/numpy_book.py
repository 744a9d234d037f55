"""A casebook that asks NumPy or SciPy for the function of the same name."""

import re
import warnings

import numpy as np
import scipy.signal
import scipy.special
from casebook import Casebook, Const, Raises

nan, inf = np.nan, np.inf
EDGES = np.array([nan, inf, -inf, 0.0, -0.0, 1e-300, -1e300, 0.5, -1.5, 2.5, 7.0])
RENAMED = {
    **dict(eq="equal", ne="not_equal", lt="less", le="less_equal", gt="greater", ge="greater_equal"),
    **dict(sub="subtract", mul="multiply", div="divide", neg="negative", floorDiv="floor_divide"),
    **dict(atleast1d="atleast_1d", atleast2d="atleast_2d", atleast3d="atleast_3d", m="M"),
}
SETTINGS = ("rtol_", "atol_", "grad", "dataDependent", "build", "name")
warnings.simplefilter("ignore")


def extremes(dtype):
    info = np.iinfo(dtype)
    return np.array([info.min, info.max, 0, 1, info.max - 1, info.min + 1, 7], dtype)


def ints(*values):
    return np.array(values, "int32")


def python_name(name):
    return RENAMED.get(name) or re.sub("[A-Z]", lambda match: "_" + match[0].lower(), name)


def unwrapped(value):
    if isinstance(value, Const):
        return value.value
    return [unwrapped(item) for item in value] if isinstance(value, list) else value


def reference_for(call):
    name = python_name(call)
    return next(getattr(module, name) for module in (np, scipy.special, scipy.signal) if hasattr(module, name))


class NumpyBook(Casebook):
    def agree(self, call, *args, reference=None, **keywords):
        """A case whose answer comes from `reference`, or from the function of the same name.

        Keywords are the call's options, except for those of Casebook.case; its tolerances are rtol_ and atol_.
        """
        settings = {key.rstrip("_"): keywords.pop(key) for key in SETTINGS if key in keywords}
        options = {python_name(key): unwrapped(value) for key, value in keywords.items()}
        if isinstance(options.get("axis"), list):
            options["axis"] = tuple(options["axis"])
        result = (reference or reference_for(call))(*map(unwrapped, args), **options)
        expected = [np.asarray(each) for each in result] if isinstance(result, (list, tuple)) else np.asarray(result)
        self.case(call, [*args, *([keywords] if keywords else [])], expected, **settings)

    def refuse(self, error, call, *args, **options):
        """A case that must throw. `error` is a class, then perhaps a colon and part of the message."""
        self.case(call, [*args, *([options] if options else [])], Raises(*error.split(": ", 1)))
