import { broadcastShapes, DTYPE_INFO, DTypeError, isInteger, prim, size, type Variable } from "@tensorloom/ir/internal";
import { binary } from "../../core/lift.ts";

/** Euclid's algorithm on all elements at once. It needs fewer than 1.5 steps for each bit. */
function greatestDivisor(a: Variable, b: Variable): Variable {
  const { dtype } = a.type;
  if (!isInteger(dtype)) throw new DTypeError(`needs integers, got ${dtype}`);
  const shape = broadcastShapes([a, b].map(size.shapeOf));
  const spec = { steps: 12 * DTYPE_INFO[dtype].bytes + 2, carries: [a, b].map((x) => prim.broadcast(x, shape)) };
  const { carries } = prim.loop(spec, ([x, y]) => {
    const rest = prim.mod(x, y);
    return { carries: [prim.where(prim.eq(y, 0), x, y), rest], done: prim.all(prim.eq(y, 0)) };
  });
  return prim.abs(carries[0]);
}

/** The greatest common divisor of integers. */
export const gcd = binary("gcd", greatestDivisor);
/** The least common multiple of integers. */
export const lcm = binary("lcm", (a, b) => prim.mul(prim.floorDiv(prim.abs(a), greatestDivisor(a, b)), prim.abs(b)));
