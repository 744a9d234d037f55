import { elementCount, type FloatDType, range, type Shape } from "@tensorloom/ir/internal";
import { type FunctionBuilder, type I32, i32, lesser, offsetBy } from "../asm/index.ts";
import type { BlockBuilder } from "../block-builder.ts";
import { Elimination, type Matrix } from "../kernels/elimination.ts";
import { coordinatesOf } from "../kernels/loop.ts";
import { broadcast, literalView, shuffled, unitOf, type View, windowed } from "../plan/view.ts";
import type { Rules } from "./rule.ts";

/** Right-hand sides that one task solves for. */
const COLUMNS_PER_TASK = 48;

const transposed = (view: View): View => {
  const rank = view.shape.length;
  return shuffled(view, [...range(rank - 2), rank - 1, rank - 2]);
};

/** The view backward along an axis, counted from the end. */
function reversed(view: View, fromEnd: number): View {
  const axis = view.shape.length - fromEnd;
  return windowed(view, axis, view.shape[axis] - 1, view.shape[axis], -1);
}

/** A copy to work in. Long rows are padded, since rows a power of two apart compete for the same cache sets. */
function workingCopy(block: BlockBuilder, view: View): View {
  const last = view.shape.length - 1;
  const columns = view.shape[last];
  const padded = block.allocate(view.dtype, view.shape.with(last, columns % 64 === 0 ? columns + 16 : columns));
  const copy = windowed(padded, last, 0, columns);
  block.write(copy, view);
  return copy;
}

interface MatrixWork {
  readonly reads?: readonly View[];
  readonly writes: readonly View[];
  /** Tasks for each matrix. */
  readonly parts?: number;
  readonly multiplications: number;
  /** Gets one matrix of each view, those read first. */
  write(elimination: Elimination, matrices: Matrix[], f: FunctionBuilder, part: I32 | 0): void;
}

/** Runs a kernel for each matrix of a batch. */
function forEachMatrix(block: BlockBuilder, batch: Shape, work: MatrixWork): void {
  const { reads = [], writes, parts = 1 } = work;
  const views = [...reads, ...writes];
  const grid = [...batch, parts];
  if (elementCount(grid) === 0) return;
  block.push({
    reads,
    writes,
    emit(driver) {
      const kernel = driver.unit.procedure(2 + views.length, (f, [task, , ...addresses]) => {
        const coordinates = coordinatesOf(f, task, grid);
        const matrices = views.map((view, i): Matrix => {
          const strides = view.strides.map((stride) => stride * unitOf(view));
          const start = batch.reduce<I32>(
            (address, _, axis) => offsetBy(address, coordinates[axis], strides[axis]),
            addresses[i],
          );
          return { start: f.let(start), rowStride: strides[batch.length], columnStride: strides[batch.length + 1] };
        });
        work.write(
          new Elimination(driver.unit, f, views[0].dtype as FloatDType),
          matrices,
          f,
          coordinates[batch.length],
        );
      });
      driver.launch(kernel, views, elementCount(grid), elementCount(batch) * work.multiplications);
    },
  });
}

export const factorizationRules = {
  /** Works on the transpose, whose rows are the factor's columns. */
  cholesky({ block, shape }, a) {
    const order = shape[shape.length - 1];
    const upper = workingCopy(block, transposed(a));
    forEachMatrix(block, shape.slice(0, -2), {
      writes: [upper],
      multiplications: order ** 3 / 6,
      write: (elimination, [u]) => elimination.cholesky(u, order),
    });
    return transposed(upper);
  },

  /** An upper triangle is a lower one read backward. */
  solveTriangular({ block, dtype, shape, params: { lower, unitDiagonal } }, a, b) {
    if (elementCount(shape) === 0) return literalView(dtype, 0, shape);
    const batch = shape.slice(0, -2);
    const [order, columns] = shape.slice(-2);
    const triangle = broadcast(block.stored(a), [...batch, order, order]);
    const x = workingCopy(block, lower ? broadcast(b, shape) : reversed(broadcast(b, shape), 2));
    forEachMatrix(block, batch, {
      reads: [lower ? triangle : reversed(reversed(triangle, 1), 2)],
      writes: [x],
      parts: Math.ceil(columns / COLUMNS_PER_TASK),
      multiplications: (order * order * columns) / 2,
      write(elimination, [left, right], f, part) {
        const start = f.let(offsetBy(right.start, part, COLUMNS_PER_TASK * right.columnStride));
        const count = f.let(lesser(offsetBy(i32.const(columns), part, -COLUMNS_PER_TASK), COLUMNS_PER_TASK));
        elimination.substitute(left, { ...right, start }, order, count, unitDiagonal);
      },
    });
    return lower ? x : reversed(x, 2);
  },

  lu({ block, shape }, a) {
    const [rows, columns] = shape.slice(-2);
    const packed = workingCopy(block, a);
    const order = block.allocate("int64", shape.slice(0, -1));
    forEachMatrix(block, shape.slice(0, -2), {
      writes: [packed, order],
      multiplications: (rows * columns * Math.min(rows, columns)) / 3,
      write: (elimination, [matrix, permutation]) => elimination.lu(matrix, permutation.start, rows, columns),
    });
    return [packed, order];
  },
} satisfies Rules;
