import type { FloatDType } from "@tensorloom/ir/internal";
import { offsetBy, times, type Unit } from "../code/index.ts";
import { ceilDiv, product } from "../sizes/index.ts";
import { byteStrides, type FactorizationStep } from "../steps/index.ts";
import { Elimination, type Matrix } from "./elimination.ts";
import { moveTo } from "./loop.ts";
import { type Kernel, routine } from "./routine.ts";

/** Right-hand sides that one task solves for. */
const COLUMNS_PER_TASK = 48;

/** A task factors one matrix of a batch, or solves for some columns of one. */
export function factorizationKernel(unit: Unit, { method, views }: FactorizationStep): Kernel {
  const solves = method === "substitute" || method === "substituteUnit";
  const { dtype, shape } = views[solves ? 1 : 0];
  const batch = shape.slice(0, -2);
  const [height, width] = shape.slice(-2);
  const grid = [...batch, solves ? ceilDiv(width, COLUMNS_PER_TASK) : 1];
  const strides = views.map(byteStrides);

  const sizes = [...grid, height, width, ...strides.flat()];
  const code = routine(unit, 2 + views.length, sizes, (f, [task, , ...addresses], amountOf) => {
    const at = f.coordinates(task, grid.map(amountOf));
    const [first, second] = addresses.map((start, i): Matrix => {
      const own = strides[i].map(amountOf);
      moveTo(f, start, at.slice(0, -1), own);
      return { start, rowStride: own[batch.length], columnStride: own[batch.length + 1] };
    });
    const elimination = new Elimination(unit, f, dtype as FloatDType);
    if (method === "cholesky") elimination.cholesky(first, amountOf(height));
    else if (method === "lu") elimination.lu(first, second.start, amountOf(height), amountOf(width));
    else {
      const column = f.hold(times(at[batch.length], COLUMNS_PER_TASK));
      const part = { ...second, start: f.let(offsetBy(second.start, column, second.columnStride)) };
      const columns = f.countFrom(column, COLUMNS_PER_TASK, amountOf(width));
      elimination.substitute(first, part, amountOf(height), columns, method === "substituteUnit");
    }
  });
  return { ...code, tasks: product(grid) };
}
