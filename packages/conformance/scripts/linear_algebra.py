"""Cases for tl.linalg. Where NumPy raises for a singular matrix, the expected values are the documented NaN."""

import numpy as np
import scipy.linalg
from casebook import Casebook, Raises

np.seterr(all="ignore")
book = Casebook("linear-algebra")
draw = book.floats
INF, NAN = np.inf, np.nan


def add(name, args, expected, /, **settings):
    results = [np.asarray(value) for value in expected] if isinstance(expected, (list, tuple)) else expected
    book.case(f"linalg.{name}", args, results, **settings)


def regular(*shape, dtype="float64"):
    """Well conditioned, and in need of pivoting."""
    return (draw(*shape, low=-1, high=1) + 3 * np.roll(np.eye(shape[-1]), 1, 0)).astype(dtype)


def definite(*shape, dtype="float64"):
    a = draw(*shape, low=-1, high=1)
    return np.round(a @ a.mT + np.eye(shape[-1]), 3).astype(dtype)


def leading_signs(columns):
    first = np.argmax(abs(columns) >= 0.999 * abs(columns).max(-2, keepdims=True), -2, keepdims=True)
    return np.sign(np.take_along_axis(columns, first, -2))


def svd(a):
    u, s, vh = np.linalg.svd(a, full_matrices=False)
    signs = leading_signs(vh.mT)
    return [u * signs, s, vh * signs.mT]


def eigh(a, **options):
    values, vectors = np.linalg.eigh(a, **options)
    return [values, vectors * leading_signs(vectors)]


singular, empty = np.array([[1.0, 2], [2, 4]]), np.zeros((0, 0))
fine = np.array([[4.0, 2], [2, 2]])
mixed = np.stack([singular, fine])
then = lambda result: np.stack([np.full_like(result, NAN), result])

for a in [regular(2, 3, 3), regular(9, 9, dtype="float32"), empty]:
    add("inv", [a], np.linalg.inv(a))
    add("det", [a], np.linalg.det(a))
    add("slogdet", [a], list(np.linalg.slogdet(a)))
    add("expm", [a], scipy.linalg.expm(a) if a.size else a)
    b = draw(a.shape[-1], 2, dtype=a.dtype)
    add("solve", [a, b], np.linalg.solve(a, b))
a, b, v = regular(3, 3), draw(2, 3, 2), draw(3)
add("solve", [a, b], np.linalg.solve(a, b))
add("solve", [mixed, v[:2]], then(np.linalg.solve(fine, v[:2])))
add("solve", [fine, v[:2], {"assumeA": "pos"}], np.linalg.solve(fine, v[:2]))
book.case("linalg.solve", [fine, np.array([2.0, 3])], np.array([1.0, 2]), name="of a Cholesky factor", build="(a, b) => tl.linalg.solve(tl.linalg.cholesky(a), b)")
add("inv", [mixed], then(np.linalg.inv(fine)))
add("inv", [np.array([[2, 0], [0, 4]], "int32")], np.diag([0.5, 0.25]))
add("det", [mixed], np.array([0.0, 4]))
add("det", [np.array([[1.0, 2, 4], [2, 4, 8], [-1, -2, -4]])], np.float64(0), name="rank 1")
add("slogdet", [mixed], [np.array([0.0, 1]), np.array([-INF, np.log(4)])])
add("slogdet", [np.diag([1e300, -1e300])], [np.float64(-1), 2 * np.log(1e300)], grad=False)
add("expm", [np.array([[1, 1e10], [0, -1]])], np.array([[np.e, 1e10 * np.sinh(1)], [0, 1 / np.e]]), grad=False)
add("expm", [np.stack([np.diag([NAN, 0]), np.diag([-1e30, 0])])], then(np.diag([0.0, 1])))
add("solve", [draw(2, 3), v[:2]], Raises("ShapeError", "square"))
add("solve", [a, v[:2]], Raises("ShapeError", "rows"))
add("inv", [v], Raises("ShapeError", "matrix"))
add("inv", [a + 0j], Raises("DTypeError", "real"))

for p in [definite(2, 3, 3), definite(9, 9, dtype="float32"), empty]:
    add("cholesky", [np.tril(p)], np.linalg.cholesky(p))
p = definite(3, 3)
add("cholesky", [np.triu(p), {"upper": True}], np.linalg.cholesky(p).T)
add("cholesky", [mixed], then(np.linalg.cholesky(fine)))
add("choSolve", [[np.linalg.cholesky(p), True], v], np.linalg.solve(p, v))
add("choSolve", [[np.linalg.cholesky(p).T, False], b], np.linalg.solve(p, b))
t = draw(3, 3) + 4 * np.eye(3)
for dtype in ["float64", "float32"]:
    add("solveTriangular", [t.astype(dtype), b.astype(dtype)], np.linalg.solve(np.triu(t), b).astype(dtype))
add("solveTriangular", [t, v, {"lower": True, "trans": "T"}], np.linalg.solve(np.tril(t).T, v))
add("solveTriangular", [t, v, {"lower": True, "unitDiagonal": True}], np.linalg.solve(np.tril(t, -1) + np.eye(3), v))
add("solveTriangular", [np.stack([np.diag([0.0, 1]), fine]), v[:2]], then(np.linalg.solve(np.triu(fine), v[:2])))

for m in [draw(2, 3, 3), draw(4, 2), draw(2, 4), draw(7, 5, dtype="float32")]:
    add("lu", [m], list(scipy.linalg.lu(m)))
    add("qr", [m], list(np.linalg.qr(m)))
    add("svd", [m, {"fullMatrices": False}], svd(m))
    add("pinv", [m], np.linalg.pinv(m))
tall, hollow = draw(4, 2), np.zeros((0, 3))
deficient = np.array([[1.0, 2, 3], [2, 4, 6], [1, 0, 1], [0, 0, 0]])
add("lu", [singular], list(scipy.linalg.lu(singular)), grad=False)
add("lu", [a, {"permuteL": True}], list(scipy.linalg.lu(a, permute_l=True)))
places, *factors = scipy.linalg.lu(a, p_indices=True)
add("lu", [a, {"pIndices": True}], [places.astype("int64"), *factors])
add("lu", [hollow], [empty, empty, hollow])
add("qr", [tall, {"mode": "complete"}], list(np.linalg.qr(tall, "complete")), grad=False)
add("qr", [np.triu(t) * 1e200, {"mode": "r"}], np.triu(t) * 1e200, grad=False)
add("qr", [hollow], [empty, hollow])
add("svd", [a], svd(a))
add("svd", [hollow], [empty, np.zeros(0), np.eye(3)])
for m in [tall, tall.T]:
    book.case("linalg.svd", [m], [np.eye(size) for size in m.shape], name="orthogonal", grad=False, build="(a) => tl.linalg.svd(a).filter((x) => x.ndim === 2).map((q) => tl.matmul(q, prim.matrixTranspose(q)))")
book.case("linalg.svd", [a], scipy.linalg.polar(a)[0], name="polar factor", build="(a) => { const [u, , vh] = tl.linalg.svd(a); return tl.matmul(u, vh); }")
add("svdvals", [deficient], np.linalg.svdvals(deficient), grad=False)
add("svdvals", [a * 1e-250], np.linalg.svdvals(a) * 1e-250, grad=False)
add("svdvals", [np.stack([np.diag([INF, 1]), fine])], then(np.linalg.svdvals(fine)))
add("pinv", [deficient], np.linalg.pinv(deficient), grad=False)
add("pinv", [np.eye(3, 2)], np.eye(2, 3), name="equal values")
cutoff = float(np.mean(np.linalg.svdvals(a)[1:]) / np.linalg.norm(a, 2))
add("pinv", [a, {"rcond": cutoff}], np.linalg.pinv(a, cutoff))
add("pinv", [hollow], hollow.T)
for right in [draw(4), draw(4, 2)]:
    x, residuals, rank, s = np.linalg.lstsq(tall, right)
    add("lstsq", [tall, right], [x, residuals, np.int64(rank), s])
add("matrixRank", [deficient], np.int64(2))
add("matrixRank", [mixed, {"tol": 1}], np.array([1, 1], "int64"))
add("matrixRank", [np.zeros(3)], np.int64(0))

for s in [draw(2, 3, 3), draw(6, 6, dtype="float32"), np.array([[0.0, 1], [1, 0]])]:
    add("eigh", [s], eigh(s))
add("eigh", [empty], [np.zeros(0), empty])
add("eigvalsh", [a, {"UPLO": "U"}], np.linalg.eigvalsh(a, "U"))
add("eigvalsh", [np.stack([np.ones((3, 3)), np.zeros((3, 3))])], np.array([[0.0, 0, 3], [0, 0, 0]]), grad=False)

# JSON has no infinity, so those orders are written as code.
for x, orders in [(v, [1, 2, 0, 3, -1, INF, -INF]), (draw(3, 2), ["fro", "nuc", 1, -1, 2, -2, INF, -INF])]:
    text = ", ".join(map(repr, orders)).replace("inf", "Infinity")
    expected = [np.linalg.norm(x, order) for order in orders]
    book.case("linalg.norm", [x], expected, build=f"(x) => ([{text}] as const).map((ord) => tl.linalg.norm(x, {{ ord }}))")
add("norm", [b], np.linalg.norm(b))
add("norm", [b, {"ord": 1, "axis": [2, 0], "keepdims": True}], np.linalg.norm(b, 1, (2, 0), True))
z = draw(2, 3, dtype="complex128")
add("norm", [z, {"axis": -1}], np.linalg.norm(z, axis=-1))
# This has no second derivative, so its gradient is checked in the front end's tests.
add("norm", [z, {"ord": "nuc"}], np.linalg.norm(z, "nuc"), grad=False)
add("norm", [np.zeros(0)], np.float64(0))
add("norm", [v, {"ord": "fro"}], Raises("ValueError", "matrices"))
add("norm", [b, {"ord": 2}], Raises("ShapeError", "one axis or two"))
add("cond", [a], np.linalg.cond(a))
add("cond", [mixed, {"p": 1}], np.linalg.cond(mixed, 1))

for n in [0, 5, -2]:
    add("matrixPower", [a, n], np.linalg.matrix_power(a, n), **({} if n else {"grad": False}))
fibonacci = np.array([[1, 1], [1, 0]], "int64")
add("matrixPower", [fibonacci, 90], np.linalg.matrix_power(fibonacci, 90))
add("matrixPower", [tall, 1], Raises("ShapeError", "square"))
add("blockDiag", [tall, v, b], scipy.linalg.block_diag(tall, v, b))
book.write()
