import { isVariable, prim, ShapeError, TensorType, traced, type Variable } from "@tensorloom/ir/internal";
import { anyVariable, asBool, isWeak, promote, type TensorLike } from "../core/operands.ts";
import { refuseExtra } from "../core/options.ts";
import { flatten, type Tree, unflatten } from "../core/tree.ts";
import { type DataVariables, isPlainArray, leavesLike, type Structure } from "./structure.ts";

/** A scalar as a bool: whether it is not zero. */
export function asCondition(condition: TensorLike, what: string): Variable {
  const flag = asBool(condition);
  if (flag.ndim === 0) return flag;
  throw new ShapeError(`${what} must be a scalar, got ${flag.type}; reduce it with all or any, or use where`);
}

function alternatives(a: TensorLike, b: TensorLike): Variable[] {
  if ([a, b].some((value) => isVariable(value) && !(value.type instanceof TensorType))) return [a, b].map(anyVariable);
  const pair = isWeak(a) && isWeak(b) ? promote([anyVariable(a), b]) : promote([a, b]);
  if (pair[0].ndim === pair[1].ndim) return pair;
  throw new ShapeError(`the branches must have one rank, got ${pair[0].type} and ${pair[1].type}`);
}

/**
 * `whenTrue` if the scalar condition holds, else `whenFalse`. Each is a tensor, an array or a record. What only the
 * other branch needs is not computed, in the value or in its derivatives.
 */
export const ifelse = traced(
  "ifelse",
  <const S extends Structure>(
    condition: TensorLike,
    whenTrue: S,
    whenFalse: Structure,
    ...extra: never[]
  ): DataVariables<S> => {
    refuseExtra(extra);
    const flag = asCondition(condition, "the condition");
    // Plain numbers in an array are one tensor, unless the other branch lists variables there.
    const first = flatten(whenTrue as Tree<TensorLike>, isPlainArray);
    const second = flatten(whenFalse as Tree<TensorLike>, isPlainArray);
    const { layout } = second.leaves.length > first.leaves.length ? second : first;
    const others = leavesLike(layout, whenFalse, "the false branch");
    const pairs = leavesLike(layout, whenTrue, "the true branch").map((value, i) => alternatives(value, others[i]));
    const a = pairs.map((pair) => pair[0]);
    const b = pairs.map((pair) => pair[1]);
    return unflatten(layout, pairs.length ? prim.ifelse(flag, a, b) : []) as unknown as DataVariables<S>;
  },
);
