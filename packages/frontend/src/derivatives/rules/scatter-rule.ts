// Of the values that a scatter sets at one place only the last is seen, so only it has a gradient. To find it, each
// value's turn is scattered in the same way and read back.
import { prim, size, type Variable, type WriteMode, withSize } from "@tensorloom/ir/internal";
import { along } from "../../core/shapes.ts";
import type { PullbackRule } from "./rule.ts";

const { shapeOf } = size;

/** Every float dtype holds the integers below this exactly, and two such digits count any axis. */
const DIGIT = 2 ** 20;

interface Survivors {
  /** Whether each value is the last to be set at its place. */
  readonly isLast: Variable;
  /** The cotangent, of which the places that were set may have been overwritten. */
  readonly rest: Variable;
}

function survivors(g: Variable, indices: Variable, turns: Variable, axis: number): Survivors {
  const turn = prim.broadcast(turns, shapeOf(indices));
  const blank = prim.full(withSize(shapeOf(indices), axis, size.of(g, axis)), -1, "int64");
  const lastTurn = prim.gather(prim.scatter(blank, indices, turn, axis, "set"), indices, axis);
  return { isLast: prim.eq(turn, lastTurn), rest: g };
}

/** For a loop, which cannot afford a blank at every step. The turns go where the cotangent is about to be cleared. */
function survivorsInPlace(g: Variable, indices: Variable, turns: Variable, values: Variable, axis: number): Survivors {
  const count = values.type.shape[axis];
  const digits = count !== null && count <= DIGIT ? [turns] : [prim.floorDiv(turns, DIGIT), prim.mod(turns, DIGIT)];
  const matches: Variable[] = [];
  let rest = g;
  for (const digit of digits) {
    const marks = prim.broadcast(prim.cast(digit, g.type.dtype), shapeOf(values));
    rest = prim.scatter(rest, indices, marks, axis, "set");
    matches.push(prim.eq(marks, prim.gather(rest, indices, axis)));
  }
  return { isLast: matches.reduce((a, b) => prim.and(a, b)), rest };
}

export const scatterRule: PullbackRule<{ axis: number; mode: WriteMode }> = {
  jvp: "linear",
  vjp({ inputs: [, indices, values], params: { axis, mode } }, [given], [, , wantsValues], loop) {
    const g = given as Variable;
    const written = (): Variable => prim.gather(g, indices, axis);
    const cleared = (x: Variable): Variable => prim.scatter(x, indices, prim.zerosLike(values), axis, "set");
    if (mode === "add") return [() => g, undefined, written];
    if (!wantsValues || values.type.shape[axis] === 1) return [() => cleared(g), undefined, written];
    const turns = along(prim.iota(size.of(values, axis)), axis, g.ndim);
    const { isLast, rest } = loop
      ? survivorsInPlace(g, indices, turns, values, axis)
      : survivors(g, indices, turns, axis);
    return [() => cleared(rest), undefined, () => prim.where(isLast, written(), 0)];
  },
};
