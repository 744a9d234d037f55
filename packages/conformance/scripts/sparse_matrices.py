"""Cases for tl.sparse, from SciPy. The operands have unsorted indices, duplicates, stored zeros and empty lines."""

import numpy as np
import scipy.sparse as sp
from casebook import Casebook, Raises, compact

book = Casebook("sparse-matrices")
ints = lambda *values: np.array(values, "int32")


def messy(format, shape, dtype="float64"):
    groups, length = shape if format == "csr" else shape[::-1]
    lines = [[length - 1, 0, length - 1], [], *(book.rng.integers(0, length, 2) for _ in range(groups - 2))]
    indices, indptr = ints(*np.concatenate(lines)), ints(0, *np.cumsum([len(line) for line in lines]))
    return getattr(sp, f"{format}_array")((book.sample(dtype, len(indices)), indices, indptr), shape)


def case(name, body, operands, expected, **settings):
    """`body` is TypeScript over a, b and c, in which `S` stands for tl.sparse."""
    args, names, lines = [], [], []
    for letter, operand in zip("abc", operands):
        if sp.issparse(operand):
            parts = [f"{letter}{part}" for part in ("Data", "Indices", "Indptr")]
            args += [operand.data.copy(), operand.indices.copy(), operand.indptr.copy()]
            names += parts
            lines.append(f"const {letter} = S.{operand.format}({', '.join(parts)}, {compact(list(map(int, operand.shape)))});")
        else:
            args.append(operand)
            names.append(letter)
    if callable(expected):
        expected = expected(*(operand.copy() for operand in operands))
    if sp.issparse(expected):
        body, expected = f"{body}.toDense()", expected.toarray()
    build = f"({', '.join(names)}) => {{ {' '.join(lines)} return {body}; }}".replace("S.", "tl.sparse.")
    label = " ".join([body, *(operand.format for operand in operands if sp.issparse(operand))])
    book.case(f"sparse.{name}", args, expected, name=label, build=build, **settings)


def layout(name, body, operands, compute):
    """Compares the compressed arrays themselves."""
    result = compute(*(operand.copy() for operand in operands))
    expected = [result.data, result.indices.astype("int64"), result.indptr.astype("int64")]
    case(name, f"S.csmProperties({body}).slice(0, 3) as tl.Variable[]", operands, expected, dataDependent=True)


def canonical(matrix):
    matrix.sum_duplicates()
    return matrix


def stored(f):
    def compute(matrix):
        matrix.data = f(canonical(matrix).data)
        return matrix

    return compute


A, B, C = messy("csr", (4, 5)), messy("csc", (4, 5)), messy("csr", (5, 3))
EMPTY = sp.csr_array((4, 5))
floats = book.floats

for M in (A, B):
    layout("csmProperties", "a", [M], lambda a: a)
    layout("sumDuplicates", "S.sumDuplicates(a)", [M], canonical)
    layout("transpose", "a.T", [M], lambda a: a.T)
    case("dot", "S.dot(a, b)", [M, floats(5)], lambda a, b: a @ b)
    case("dot", "S.dot(b, a)", [M, floats(2, 4)], lambda a, b: b @ a)
    case("trueDot", "S.trueDot(a, b)", [M, C], lambda a, b: a @ b)
    case("sum", "[a.sum(), a.sum({ axis: 0 }), a.sum({ axis: -1 })]", [M], lambda a: [a.sum(), a.sum(0), a.sum(1)])
    case("at", 'a.at("::-2", "1:")', [M], lambda a: a[::-2, 1:])
layout("toCsc", "a.toCsc()", [A], lambda a: a.tocsc())
layout("toCsr", "a.toCsr()", [B], lambda a: a.tocsr())
layout("sortIndices", "S.sortIndices(a)", [A], lambda a: a.sorted_indices())
layout("add", "a.add(b)", [A, B], lambda a, b: canonical(a + b))
layout("multiply", "a.multiply(b)", [A, B], lambda a, b: canonical(a.multiply(b)))
layout("trueDot", "S.trueDot(a.T, b)", [A, B], lambda a, b: canonical(a.T @ b))

for dtype in ("float32", "int32", "bool", "complex128"):
    M, N = messy("csr", (3, 4), dtype), messy("csc", (3, 4), dtype)
    case("dot", "S.dot(a, b)", [M, book.sample(dtype, 4, 2)], lambda a, b: a @ b)
    case("add", "a.add(b)", [M, N], lambda a, b: a + b)
case("toDense", "a", [EMPTY], EMPTY)
case("dot", "S.dot(a, b)", [EMPTY, floats(5)], np.zeros(4))
case("trueDot", "S.trueDot(a, b)", [EMPTY, C], lambda a, b: a @ b)
case("multiply", "a.multiply(b)", [A, EMPTY], EMPTY)

row, col = ints(2, 0, 2, 1, 0), ints(1, 3, 1, 0, 0)
for format in ("csr", "csc"):
    options = compact({"format": format})
    coo = lambda a, b, c: sp.coo_array((a, (b, c)), (3, 4)).asformat(format)
    layout("fromCoo", f"S.fromCoo(a, b, c, [3, 4], {options})", [floats(5), row, col], coo)
    layout("fromDense", f"S.fromDense(a, {options})", [ints([0, 2, 0], [3, 4, 0])], lambda a: sp.csr_array(a).asformat(format))
zeros = sp.csr_array((ints(0, 5, 0, 6), ints(1, 0, 2, 1), ints(0, 2, 4)), (2, 3))
layout("eliminateZeros", "S.eliminateZeros(a)", [zeros], lambda a: a.eliminate_zeros() or a)
case("toCoo", "S.toCoo(a)", [B], lambda a: [a.data, *(axis.astype("int64") for axis in a.tocoo().coords)])
case("diag", "S.diag(a, { k: -1 })", [floats(3)], lambda a: sp.diags_array(a, offsets=-1))

case("sub", "a.sub(b)", [B, A], lambda a, b: a - b)
case("sub", "a.sub(a.mul(3).neg())", [A], lambda a: a + 3 * a)
case("sub", "S.sub(b, a)", [A, floats(5)], lambda a, b: b - a.toarray())
for shape in [(5,), (4, 1), (4, 5)]:
    case("multiply", "a.multiply(b)", [B, floats(*shape)], lambda a, b: a.multiply(b))
case("multiply", "a.multiply(a)", [A], lambda a: a.multiply(a))
case("div", "a.div(b)", [A, floats(4, 1, low=1)], lambda a, b: a / b)
case("rowScale", "S.rowScale(a, b)", [B, floats(4)], lambda a, b: sp.diags_array(b) @ a)
case("colScale", "S.colScale(a, b)", [A, floats(5)], lambda a, b: a @ sp.diags_array(b))
case("mean", "[a.mean(), a.mean({ axis: 0, keepdims: true })]", [A], lambda a: [a.mean(), a.mean(0)[None]])
case("diagonal", "[0, 4, -2, 7].map((k) => a.diagonal({ k }))", [A], lambda a: [a.diagonal(k) for k in (0, 4, -2, 7)])
case("vstack", "S.vstack([a, b])", [B, A], lambda a, b: sp.vstack([a, b]))
case("hstack", "S.hstack([a, b])", [A, B], lambda a, b: sp.hstack([a, b]))
case("blockDiag", "S.blockDiag([a, b])", [B, C], lambda a, b: sp.block_diag([a, b]))

case("at", "[a.at(0, -1), a.at(1, 1), a.at(0), a.at('1:', 4)]", [A], lambda a: [a[0, -1], a[1, 1], a.toarray()[0], a.toarray()[1:, 4]])
case("at", "(a.at(b, '::-1') as S.SparseVariable)", [B, ints(3, 0, -4)], lambda a, b: a[b, ::-1], dataDependent=True)
case("at", "a.at(':', [true, false, false, true, true])", [A], lambda a: a[:, [0, 3, 4]])
case("at", "a.at(b, c)", [A, ints(0, 1, 0, -4), ints(4, 2, 0, -1)], lambda a, b, c: a[b, c])
case("at", "a.at(tl.slice(b, null), ':')", [A, np.int32(-2)], lambda a, b: a[b:, :], dataDependent=True)

case("tanh", "S.tanh(a)", [A], lambda a: canonical(a).tanh())
case("abs", "S.abs(a)", [B], lambda a: abs(canonical(a)))
case("cast", "a.astype('int32')", [A], lambda a: canonical(a).astype("int32"), grad=False)
case("map", "S.map(a, tl.cos)", [B], stored(np.cos))
case("structuredExp", "S.structuredExp(a)", [A], stored(np.exp))
case("structuredAdd", "S.structuredAdd(a, b)", [A, floats(5)], lambda a, b: stored(lambda data: data + b[a.indices])(a))

case("structuredDot", "S.structuredDot(a, b)", [B, floats(5, 2)], lambda a, b: a @ b)
case("dot", "S.dot(b, a)", [A, floats(4)], lambda a, b: b @ a)
case("trueDot", "S.trueDot(b, a)", [A, floats(2, 4)], lambda a, b: sp.csr_array(b @ a), dataDependent=True)
case("samplingDot", "S.samplingDot(b, c, a)", [A, floats(4, 3), floats(5, 3)], lambda a, b, c: a.multiply(b @ c.T))

# A size of 1 must not broadcast where it would for dense operands.
case("dot", "S.dot(a, b)", [A, floats(1)], Raises("ShapeError", "inner sizes"))
case("trueDot", "S.trueDot(a, b).toDense()", [A, floats(6, 2)], Raises("ShapeError", "inner sizes"))
case("rowScale", "S.rowScale(a, b).toDense()", [A, floats(1)], Raises("ShapeError", "factors"))
case("multiply", "a.multiply(b).toDense()", [A, floats(6)], Raises("ShapeError", "columns"))
case("at", "a.at(b, 0)", [A, np.int32(4)], Raises("IndexError", "out of range"))
for indices, indptr, error in [
    ((0, 3), (0, 1, 2), ("ValueError", "outside")),
    ((0, -1), (0, 1, 2), ("ValueError", "outside")),
    ((0,), (0, 1, 2), ("ShapeError", "but data has")),
    ((0, 1), (0, 2), ("ShapeError", "the shape needs")),
    ((0, 1), (1, 1, 2), ("ValueError", "must run from 0")),
    ((0, 1), (0, 1, 1), ("ValueError", "must run from 0")),
    ((0, 1), (0, 3, 2), ("ValueError", "cannot decrease")),
]:
    case("csr", "S.csr(a, b, c, [2, 3]).sum()", [floats(2), ints(*indices), ints(*indptr)], Raises(*error))
case("csr", "S.csr(a, b, c, [2, 3]).sum()", [floats(0), ints(), ints(0, 1, 1)], Raises("ValueError", "must run from 0"))
case("fromCoo", "S.fromCoo(a, b, c, [2, 4]).sum()", [floats(5), row, col], Raises("ValueError", "outside"))

book.write()
