"""Cases for tl.labeled, from xarray."""

import numpy as np
import xarray as xr
from casebook import Casebook, Raises, compact

book = Casebook("labeled-tensors")


def sample(**sizes):
    return xr.DataArray(book.sample("float64", *sizes.values()), dims=list(sizes))


def case(name, body, operands, expected, **settings):
    """`body` is TypeScript over a, b and c. The result must have xarray's names, in xarray's order."""
    letters = "abc"[: len(operands)]
    lines = [f"const {letter} = L.fromTensor({letter}0, {compact(x.dims)});" for letter, x in zip(letters, operands)]
    lines.append(f"const result = {body};")
    if not isinstance(expected, Raises):
        result = expected(*operands)
        lines.append(f'if (result.dims.join() !== "{",".join(result.dims)}") throw new Error(`got ${{result}}`);')
        expected = result.values
    build = f"({', '.join(f'{letter}0' for letter in letters)}) => {{ {' '.join(lines)} return result.values; }}"
    args = [operand.values for operand in operands]
    book.case(f"labeled.{name}", args, expected, name=body, build=build.replace("L.", "tl.labeled."), **settings)


X, Y, V = sample(x=2, y=3, z=4), sample(w=2, z=4, x=2), sample(y=3)
ONE = sample(y=1)
positions = lambda values, *dims: xr.DataArray(np.array(values, "int32"), dims=dims)

case("add", "a.add(b)", [X, Y], lambda a, b: a + b)
case("sub", "L.sub(1, a.div(b))", [V, Y], lambda a, b: 1 - a / b)
case("mul", "a.mul(0.5)", [V.astype("float32")], lambda a: a * 0.5)
case("where", "L.where(a.gt(0), b, c)", [V, Y, X], lambda a, b, c: xr.where(a > 0, b, c))
case("applyUfunc", "L.applyUfunc(tl.arctan2, a, b)", [Y, X], lambda a, b: xr.apply_ufunc(np.arctan2, a, b))

for name in ("sum", "prod", "mean", "max", "min", "median", "std", "var"):
    case(name, f'L.{name}(a, ["z", "x"])', [X], lambda a: getattr(a, name)(["z", "x"]))
case("sum", "a.sum()", [X], lambda a: a.sum())
case("var", 'a.var({ dim: "y", ddof: 1 })', [X], lambda a: a.var("y", ddof=1))
case("mean", 'a.mean({ dim: "z", skipna: true })', [X.where(X > -1)], lambda a: a.mean("z", skipna=True))
case("mean", 'a.mean("z")', [X.where(X > -1)], lambda a: a.mean("z", skipna=False))
case("argmax", 'a.argmax("y")', [X], lambda a: a.argmax("y"))
case("any", 'a.gt(1).any("y")', [X], lambda a: (a > 1).any("y"))
case("cumsum", 'a.cumsum(["z", "x"])', [X], lambda a: a.cumsum(["z", "x"]))
case("softmax", 'L.softmax(a, "y")', [X], lambda a: np.exp(a) / np.exp(a).sum("y"))

case("dot", "a.dot(b)", [X, Y], lambda a, b: a.dot(b))
case("dot", 'a.dot(b, "z")', [X, Y], lambda a, b: a.dot(b, "z"))
case("dot", 'a.dot(b, ["y", "x"])', [X, Y], lambda a, b: a.dot(b, ["y", "x"]))
case("dot", "a.dot(b)", [V, Y], lambda a, b: a.dot(b))

case("isel", 'a.isel({ z: "::-2", x: -1 })', [X], lambda a: a.isel(z=slice(None, None, -2), x=-1))
case("isel", "a.isel({ z: [3, 0, 3], x: [1, 0] })", [X], lambda a: a.isel(z=[3, 0, 3], x=[1, 0]))
case("isel", "a.isel({ x: 0, z: [true, false, true, true] })", [X], lambda a: a.isel(x=0, z=[True, False, True, True]))
case("isel", "a.isel({ z: b, x: c })", [X, positions([3, -1, 0], "p"), positions([[1, 0, 1], [0, 0, 1]], "q", "p")], lambda a, b, c: a.isel(z=b, x=c))
case("isel", "a.isel({ z: b })", [X, positions([3, 0], "x")], lambda a, b: a.isel(z=b))
case("isel", "a.isel({ y: b.gt(0) })", [X, positions([1, 0, 1], "y")], lambda a, b: a.isel(y=b > 0), dataDependent=True)

case("transpose", "a.transpose()", [X], lambda a: a.transpose())
case("transpose", 'a.transpose("z", "...", "x")', [X], lambda a: a.transpose("z", ..., "x"))
case("rename", 'a.rename({ x: "w", w: "x" }).sub(a)', [Y], lambda a: a.rename(x="w", w="x") - a)
case("concat", 'L.concat([a, b], "y")', [X, sample(z=4, y=1, x=2)], lambda a, b: xr.concat([a, b], "y"))
case("concat", 'L.concat([a, b], "k")', [V, X], lambda a, b: xr.concat([a, b], "k"))
case("stack", 'a.stack({ s: ["z", "x"] })', [X], lambda a: a.stack(s=["z", "x"]))
split = lambda a: a.coarsen(z=2).construct(z=("i", "j")).stack(s=["i", "j"]).unstack("s")
case("unstack", "a.unstack({ z: { i: -1, j: 2 } })", [sample(z=6, x=2)], split)
U = sample(x=1, y=3, z=1)
case("squeeze", 'a.squeeze("z")', [U], lambda a: a.squeeze("z"))
case("squeeze", "a.squeeze({ axis: [0, 2] })", [U], lambda a: a.squeeze(axis=[0, 2]))
case("expandDims", 'a.expandDims(["p", "q"])', [V], lambda a: a.expand_dims(["p", "q"]))
case("expandDims", "a.expandDims({ p: b.sizes.z, q: 2 }, { axis: [-1, 0] })", [V, X], lambda a, b: a.expand_dims({"p": 4, "q": 2}, axis=[-1, 0]))
case("broadcastLike", "a.broadcastLike(b)", [X, Y], lambda a, b: a.broadcast_like(b))

unequal = Raises("ShapeError", '"y" has the sizes')
case("add", "a.add(b)", [X, ONE], unequal)
case("dot", "a.dot(b)", [ONE, X], unequal)
case("concat", 'L.concat([a, b], "x")', [X, ONE], unequal)
case("broadcastLike", "a.broadcastLike(b)", [ONE, X], unequal)
case("isel", "a.isel({ z: b })", [X, positions([0], "y")], unequal)
case("squeeze", 'a.squeeze("y")', [U], Raises("ShapeError", "cannot drop"))
case("unstack", "a.unstack({ z: { i: 3, j: -1 } })", [X], Raises("ShapeError", "multiply"))

book.write()
