import { describeValue, FormatError, NDArray, param, TensorloomError, toNDArray } from "@tensorloom/ir/internal";
import { define } from "../core/lift.ts";
import { readOptions, unchecked } from "../core/options.ts";
import type { Bytes } from "../files/bytes.ts";
import { type ReadNpzOptions, readNpz, writeNpz } from "../files/npz.ts";
import { coordinatesOf, makeArray, requireArray, type SparseArray } from "../values/sparse-array.ts";
import { readPositions } from "../values/sparse-storage.ts";

/** The matrix in a file from SciPy's `save_npz`. CSR and CSC come as they were stored, and COO as CSR. */
export const loadNpz = define(
  "sparse.loadNpz",
  (bytes: Bytes, options?: Pick<ReadNpzOptions, "maxBytes">): SparseArray => {
    const file = readNpz(bytes, { ...readOptions(options, { maxBytes: unchecked }), text: true });
    const { format } = file;
    if (typeof format !== "string") {
      throw new FormatError('the archive names no "format", so it is not a sparse matrix; readNpz reads dense arrays');
    }
    if (format !== "csr" && format !== "csc" && format !== "coo") {
      throw new FormatError(
        `the format ${describeValue(format)} is not csr, csc or coo; in SciPy, save matrix.tocsr()`,
      );
    }
    const read = (name: string): NDArray => {
      const array = file[name];
      if (array instanceof NDArray) return array;
      throw new FormatError(`it has no numbers named "${name}"`);
    };
    try {
      const shape = [...readPositions(read("shape"), "the shape")];
      const data = read("data");
      if (shape.length !== 2) throw new FormatError(`a sparse matrix has 2 axes, and this has ${shape.length}`);
      if (format === "coo") return makeArray("csr", { data, row: read("row"), col: read("col") }, { shape });
      return makeArray(format, { data, indices: read("indices"), indptr: read("indptr") }, { shape });
    } catch (cause) {
      if (!(cause instanceof TensorloomError)) throw cause;
      throw new FormatError(`cannot read this ${format} file: ${cause.message}`, { cause });
    }
  },
);

/** The bytes of a file that SciPy's `load_npz` reads. It is compressed by default, as in SciPy. */
export const saveNpz = define(
  "sparse.saveNpz",
  (matrix: SparseArray, options?: { readonly compressed?: boolean }): Uint8Array<ArrayBuffer> => {
    const { compressed = true } = readOptions(options, { compressed: param.boolean });
    const { format, shape, data, indices, indptr } = requireArray(matrix);
    // Refuses arrays that no longer agree.
    coordinatesOf(matrix);
    const arrays = { indices, indptr, format, shape: toNDArray(shape, { dtype: "int64" }), data, _is_array: true };
    return writeNpz(arrays, { compressed });
  },
);
