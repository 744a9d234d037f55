import { type FloatDType, range } from "@tensorloom/ir/internal";
import {
  type Expr,
  type Func,
  type FunctionBuilder,
  f32,
  f64,
  type I32,
  i32,
  i64,
  lesser,
  offsetBy,
} from "../asm/index.ts";
import { formatOf } from "../simd/floats.ts";
import { Lanes } from "../simd/lanes.ts";
import type { Unit } from "../unit.ts";

// Cholesky, LU and triangular solves are all one step, over and over: take a combination of earlier rows from a row.

/** One matrix in memory, with strides in bytes. */
export interface Matrix {
  readonly start: I32;
  readonly rowStride: number;
  readonly columnStride: number;
}

/** LU updates the rest of the matrix once for this many columns. */
const PANEL = 32;

const at = ({ start, rowStride, columnStride }: Matrix, row: I32 | number, column: I32 | number): I32 =>
  offsetBy(offsetBy(start, row, rowStride), column, columnStride);

/** Writes the factorizations of one matrix. The matrices that they change must have contiguous rows. */
export class Elimination {
  readonly #unit: Unit;
  readonly #f: FunctionBuilder;
  readonly #dtype: FloatDType;
  /** Typed as float64's, whichever they are. */
  readonly #real: typeof f64;

  constructor(unit: Unit, f: FunctionBuilder, dtype: FloatDType) {
    this.#unit = unit;
    this.#f = f;
    this.#dtype = dtype;
    this.#real = dtype === "float32" ? (f32 as never) : f64;
  }

  /** `reduce(target, weights, rows, depth, columns, divisor)` sets `target = (target - weights @ rows) / divisor`. */
  #reducer(weightStride: number, rowStride: number): Func {
    const unit = this.#unit;
    const dtype = this.#dtype;
    const { lanes, bytes, simd } = formatOf(dtype);
    const params = ["i32", "i32", "i32", "i32", "i32", this.#real.const(0).type] as const;
    return unit.define(params, "void", (f, target, weights, rows, depth, columns, divisor) => {
      for (const width of [6 * lanes, 3 * lanes, 2 * lanes, lanes, 1]) {
        const vector = new Lanes(unit, f, lanes, Math.min(width, lanes));
        const v = vector.floats(dtype);
        f.while(i32.geS(columns, width), () => {
          const sums = range(Math.ceil(width / lanes)).map((i) => f.let(vector.load(dtype, [target, 16 * i], bytes)));
          const weight = f.let(weights);
          const row = f.let(rows);
          f.for(0, depth, 1, () => {
            const scale = f.let(simd.neg(vector.load(dtype, [weight, 0], 0)));
            for (const [i, sum] of sums.entries())
              f.set(sum, v.madd(scale, vector.load(dtype, [row, 16 * i], bytes), sum));
            f.advance(weight, weightStride);
            f.advance(row, rowStride);
          });
          f.if(this.#real.ne(divisor, 1), () => {
            for (const sum of sums) f.set(sum, v.div(sum, simd.splat(divisor as never)));
          });
          for (const [i, sum] of sums.entries()) vector.store(dtype, [target, 16 * i], bytes, sum);
          for (const pointer of [target, rows]) f.advance(pointer, width * bytes);
          f.advance(columns, -width);
        });
      }
    });
  }

  /** Fills some columns with NaN and leaves the function. */
  #giveUp(matrix: Matrix, rows: number, columns: I32 | number): void {
    const f = this.#f;
    f.for(0, rows, 1, (row) => f.for(0, columns, 1, (column) => f.do(this.#real.store(at(matrix, row, column), NaN))));
    f.return();
  }

  /** Turns the upper triangle of `u` into the factor with `u.T @ u = a`, and clears the rest. */
  cholesky(u: Matrix, order: number): void {
    const f = this.#f;
    const real = this.#real;
    const reduce = this.#reducer(u.rowStride, u.rowStride);
    f.for(0, order, 1, (i) => {
      const diagonal = f.let(at(u, i, i));
      const above = f.let(at(u, 0, i));
      const columns = f.let(i32.sub(order, i));
      f.do(reduce(diagonal, above, above, i, columns, 1));
      f.if(i32.eqz(real.gt(real.load(diagonal), 0)), () => this.#giveUp(u, order, order));
      const root = f.let(real.sqrt(real.load(diagonal)));
      f.do(reduce(diagonal, above, above, 0, columns, root));
      f.do(real.store(diagonal, root));
      f.for(0, i, 1, (column) => f.do(real.store(at(u, i, column), 0)));
    });
  }

  /** Turns some columns of `b` into the `x` with `a @ x = b`, for a lower triangular `a`. */
  substitute(a: Matrix, b: Matrix, order: number, columns: I32, unitDiagonal: boolean): void {
    const f = this.#f;
    const real = this.#real;
    const reduce = this.#reducer(a.columnStride, b.rowStride);
    f.for(0, order, 1, (i) => {
      const divisor = f.let(unitDiagonal ? real.const(1) : real.load(at(a, i, i)));
      f.if(real.eq(divisor, 0), () => this.#giveUp(b, order, columns));
      f.do(reduce(at(b, i, 0), at(a, i, 0), b.start, i, columns, divisor));
    });
  }

  /** The row, from `column` on down, with the first greatest absolute value or the first NaN. */
  #pivotRow(a: Matrix, rows: number, column: I32): I32 {
    const f = this.#f;
    const real = this.#real;
    const best = f.let(column);
    const greatest = f.let(real.const(-1));
    f.for(column, rows, 1, (row) => {
      const size = f.let(real.abs(real.load(at(a, row, column))));
      f.if(i32.and(real.eq(greatest, greatest), i32.eqz(real.le(size, greatest))), () => {
        f.set(best, row);
        f.set(greatest, size);
      });
    });
    return best;
  }

  #exchange<T extends "f64" | "i64">(
    cell: { load(a: I32): Expr<T>; store: typeof f64.store | typeof i64.store },
    a: I32,
    b: I32,
  ): void {
    const first = this.#f.let(cell.load(a));
    const second = this.#f.let(cell.load(b));
    this.#f.do(cell.store(a, second as never));
    this.#f.do(cell.store(b, first as never));
  }

  /** Factors `a` in place with partial pivoting, and writes the order of its rows as int64 values. */
  lu(a: Matrix, order: I32, rows: number, columns: number): void {
    const f = this.#f;
    const real = this.#real;
    const reduce = this.#reducer(a.columnStride, a.rowStride);
    const pivots = Math.min(rows, columns);
    f.for(0, rows, 1, (row) => f.do(i64.store(offsetBy(order, row, 8), i64.extendU(row))));
    f.for(0, pivots, PANEL, (first) => {
      const end = f.let(lesser(i32.add(first, PANEL), pivots));
      f.for(first, end, 1, (j) => {
        const best = this.#pivotRow(a, rows, j);
        this.#exchange(i64, offsetBy(order, j, 8), offsetBy(order, best, 8));
        f.for(0, columns, 1, (column) => this.#exchange(real, at(a, j, column), at(a, best, column)));
        const pivot = f.let(real.load(at(a, j, j)));
        const next = f.let(i32.add(j, 1));
        f.for(next, rows, 1, (row) => {
          const weight = f.let(at(a, row, j));
          f.if(real.ne(pivot, 0), () => f.do(real.store(weight, real.div(real.load(weight), pivot))));
          f.do(reduce(at(a, row, next), weight, at(a, j, next), 1, i32.sub(end, next), 1));
        });
      });
      f.for(i32.add(first, 1), rows, 1, (row) => {
        const depth = i32.sub(lesser(row, end), first);
        f.do(reduce(at(a, row, end), at(a, row, first), at(a, first, end), depth, i32.sub(columns, end), 1));
      });
    });
  }
}
