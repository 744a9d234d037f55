"""Cases for the ops that show the structure of matrices."""

import numpy as np
import scipy.linalg
from casebook import FLOATS, REAL, Casebook, Raises

book = Casebook("matrix-structure")


def on_diagonal(entries, rows, columns):
    result = np.zeros((*entries.shape[:-1], rows, columns), entries.dtype)
    result[..., range(min(rows, columns)), range(min(rows, columns))] = entries
    return result


for dtype in ["float64", *(other for other in REAL if other != "float64"), "complex128"]:
    stack, wide, entries = book.sample(dtype, 2, 3, 2), book.sample(dtype, 1, 2, 3), book.sample(dtype, 2, 2)
    book.case("prim.diagonal", [stack], np.diagonal(stack, 0, -2, -1))
    book.case("prim.diagonalMatrix", [entries, 2, 3], on_diagonal(entries, 2, 3))
    blocks = np.stack([scipy.linalg.block_diag(matrix, wide[0]) for matrix in stack]).astype(dtype)
    book.case("prim.blockDiag", [[stack, wide]], blocks)
    if dtype != "bool":
        book.case("prim.kron", [stack, wide], np.kron(stack, wide))

empty = np.zeros((0, 2))
book.case("prim.diagonal", [empty], np.zeros(0))
book.case("prim.diagonalMatrix", [np.zeros(0), 0, 2], empty)
book.case("prim.diagonalMatrix", [book.floats(3), 2, 3], Raises("ShapeError", "does not fit"))
book.case("prim.kron", [empty, book.floats(2, 3)], np.zeros((0, 6)))
book.case("prim.blockDiag", [[empty, np.ones((1, 1))]], np.array([[0.0, 0, 1]]))

for dtype in FLOATS:
    triangles = np.tril(book.floats(2, 3, 2, dtype=dtype))
    book.case("assume", [triangles, {"lower": True}], triangles)
definite = np.array([[4.0, 2], [2, 2]])
book.case("assume", [definite, {"positiveDefinite": True}], definite)
book.case("assume", [book.floats(2, 3), {"symmetric": True}], Raises("ShapeError", "square"))

book.write()
