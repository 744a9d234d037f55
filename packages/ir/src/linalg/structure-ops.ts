import { DTYPE_GROUPS, type DType } from "../arrays/dtype.ts";
import { type NoParams, opDef, type Requirements } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { broadcastShapes, sizeValues } from "../graph/shape-rules.ts";
import type { Extent, Size } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import type { TensorType } from "../graph/type.ts";
import { checkAxes, checkSameRank, checkSizeOperands, commonDType } from "../graph/type-rules.ts";
import type { Variable } from "../graph/variable.ts";
import { pad, scatter } from "../prim/indexing.ts";
import { broadcast, concat, expandDims, full, padRank, reshape } from "../prim/layout.ts";
import { mul } from "../prim/scalar.ts";
import { iota, sizeVariable } from "../prim/sizes.ts";
import { matrixDType, squareShape } from "./factorization-ops.ts";
import { batchOf, columnCount, diagonalOf, rowCount } from "./matrices.ts";

/** What is stated about every matrix of a stack. `false` states nothing. */
export type Assumptions = {
  /** Zeros above the diagonal. With `upper`, a diagonal matrix. */
  readonly lower: boolean;
  /** Zeros below the diagonal. */
  readonly upper: boolean;
  readonly symmetric: boolean;
  /** Symmetric, with every eigenvalue above 0. */
  readonly positiveDefinite: boolean;
  /** Square, with its transpose as its inverse. */
  readonly orthogonal: boolean;
};

function stackTypes(inputs: readonly TensorType[], allowed?: readonly DType[]): DType[] {
  checkSameRank(inputs, 2);
  return [commonDType(inputs, allowed)];
}

/** The shape of matrices whose rows and columns each `combine` those of the parts. Leading axes broadcast. */
function combinedShape<S extends Size>(
  shapes: readonly (readonly S[])[],
  combine: size.SizeFunction,
  must?: Requirements,
): S[] {
  const along = (axis: number): S => shapes.map((shape) => shape.at(axis) as S).reduce((a, b) => combine(a, b) as S);
  const batches = shapes.map((shape) => shape.slice(0, -2));
  return [...broadcastShapes(batches, must), along(-2), along(-1)] as S[];
}

function scatteredOnDiagonal(diagonal: Variable, rows: Extent, columns: Extent): Variable {
  const batch = size.shapeOf(diagonal).slice(0, -1);
  const blank = full([...batch, size.mul(rows, columns)], 0, diagonal.type.dtype);
  const positions = padRank(mul(iota(size.of(diagonal, -1)), sizeVariable(size.add(columns, 1))), diagonal.ndim);
  return reshape(scatter(blank, positions, diagonal, batch.length, "set"), [...batch, rows, columns]);
}

function stackedBands(blocks: readonly Variable[]): Variable {
  const batch = batchOf(...blocks);
  const width = blocks.reduce<Extent>((total, block) => size.add(total, columnCount(block)), 0);
  let end: Extent = 0;
  const bands = blocks.map((block) => {
    const start = end;
    end = size.add(start, columnCount(block));
    const stretched = broadcast(block, [...batch, rowCount(block), columnCount(block)]);
    return pad(stretched, batch.length + 1, start, size.sub(width, end));
  });
  return concat(bands, batch.length);
}

/** Ops that show rewrites the structure of the matrices on the last two axes, so that few of them are ever built. */
export const structureOps = {
  /** The operand, which rewrites may take to be as stated. Nothing checks it. */
  assume: opDef<Assumptions>({
    name: "assume",
    arity: 1,
    params: {
      lower: param.boolean,
      upper: param.boolean,
      symmetric: param.boolean,
      positiveDefinite: param.boolean,
      orthogonal: param.boolean,
    },
    vouches: true,
    exact: true,
    cost: "cheap",
    types: (inputs) => [matrixDType(inputs)],
    shapes: ([a], { symmetric, positiveDefinite, orthogonal }, must) => [
      symmetric || positiveDefinite || orthogonal ? squareShape(a, must) : a.shape,
    ],
    decompose: (inputs) => inputs,
  }),

  /** The main diagonal: `[..., min(m, n)]` from `[..., m, n]`. */
  diagonal: opDef<NoParams>({
    name: "diagonal",
    arity: 1,
    params: {},
    view: "strided",
    types: (inputs) => stackTypes(inputs),
    shapes: ([{ shape }]) => [[...shape.slice(0, -2), size.minimum(shape[shape.length - 2], shape[shape.length - 1])]],
    decompose: ([a]) => [diagonalOf(a)],
  }),

  /** `(diagonal, rows, columns)`: the adjoint of `diagonal`, with zeros everywhere else. */
  diagonalMatrix: opDef<NoParams>({
    name: "diagonalMatrix",
    arity: 3,
    params: {},
    exact: true,
    cost: "cheap",
    types([diagonal, ...sizes]) {
      checkAxes(diagonal, 0);
      checkSizeOperands(sizes);
      return [commonDType([diagonal])];
    },
    shapes([{ shape }, ...sizes], _, must) {
      const [rows, columns] = sizeValues(sizes, must);
      must.equal(shape[shape.length - 1], size.minimum(rows, columns), "the diagonal does not fit the matrix");
      return [[...shape.slice(0, -1), rows, columns]];
    },
    decompose: ([diagonal, rows, columns]) => [scatteredOnDiagonal(diagonal, size.from(rows), size.from(columns))],
  }),

  /** `(a, b)`: a block `a[i, j] * b` for each element of `a`. Leading axes broadcast. */
  kron: opDef<NoParams>({
    name: "kron",
    arity: 2,
    params: {},
    cost: "cheap",
    types: (inputs) => stackTypes(inputs, DTYPE_GROUPS.number),
    shapes: ([a, b], _, must) => [combinedShape([a.shape, b.shape], size.mul, must)],
    decompose([a, b]) {
      const { ndim } = a;
      const blocks = mul(expandDims(a, [ndim - 1, ndim + 1]), expandDims(b, [ndim - 2, ndim]));
      return [reshape(blocks, combinedShape([a, b].map(size.shapeOf), size.mul))];
    },
  }),

  /** The operands along a diagonal, with zeros elsewhere. Leading axes broadcast. */
  blockDiag: opDef<NoParams>({
    name: "blockDiag",
    arity: [1, Infinity],
    params: {},
    exact: true,
    cost: "cheap",
    types: (inputs) => stackTypes(inputs),
    shapes(blocks, _, must) {
      const shapes = blocks.map(({ shape }) => shape);
      return [combinedShape(shapes, size.add, must)];
    },
    decompose: (blocks) => [stackedBands(blocks)],
  }),
};
