import { Cell, literal, NDArray, prim, SharedVariable, TensorType, type Variable } from "@tensorloom/ir";
import { threefry } from "./threefry.ts";

const LAST_WORD = 2 ** 32 - 1;

/** The state of one draw: a Threefry key, which counts up by one for each call that uses the draw. */
export class RandomState extends SharedVariable {
  constructor(key: readonly number[]) {
    super(new TensorType("uint32", [2]), new Cell(new NDArray("uint32", [2], Uint32Array.from(key))), "rng");
    this.defaultUpdate = advance(this);
  }
}

/** Whether the variable is the state of a draw. */
export function isRandomState(variable: Variable): boolean {
  return variable instanceof RandomState;
}

/** The next key: one more, as a 64-bit number with its low word first. */
export function advance(key: Variable): Variable {
  const overflows = prim.cast(prim.eq(prim.window(key, 0, 0, 1), LAST_WORD), "uint32");
  return prim.add(key, prim.concat([prim.full([1], 1, "uint32"), overflows], 0));
}

/** An unrelated key, for a loop to count on from. It comes from a counter that no draw uses. */
export function fork(key: Variable): Variable {
  return prim.concat(threefry(key, prim.full([1], LAST_WORD, "uint32"), literal(LAST_WORD, "uint32")), 0);
}
