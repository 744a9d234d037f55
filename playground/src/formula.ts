import * as tl from "@tensorloom/frontend";
import { toposort } from "@tensorloom/ir/internal";

/** A graph before and after rewriting. */
export interface Rewritten {
  readonly before: tl.Variable;
  readonly after: tl.Variable;
  /** The rules that changed it, in the order of their first use. */
  readonly rules: readonly string[];
}

export interface Analysis {
  readonly value: Rewritten;
  readonly slope: Rewritten;
}

/** The formula and its derivative at each element of `x`. */
function valueAndSlope(formula: string, x: tl.Variable): [tl.Variable, tl.Variable] {
  const floatX = x.type.dtype as "float32" | "float64";
  // Else a constant such as sqrt(2) would be float64, and promote all that follows.
  const value = tl.config.override({ floatX }, () => tl.cast(tl.expr(formula, { x }), floatX));
  return [value, tl.grad(tl.sum(value), x, { disconnected: "zero" })];
}

function rewritten(before: tl.Variable): Rewritten {
  const rules = new Set<string>();
  const after = tl.rewrite(before, { listener: ({ rule }) => void rules.add(rule) });
  return { before, after, rules: [...rules] };
}

/** The graphs for a single x, which are the simplest to read. */
export function analyse(formula: string): Analysis {
  const x = tl.scalar("x", { dtype: "float64" });
  const { type } = tl.expr(formula, { x });
  if (type.ndim > 0) throw new tl.ValueError(`the formula must give one number for each x, but it gives ${type}`);
  if (type.dtype.startsWith("complex")) throw new tl.ValueError("the formula must give real numbers; try abs or real");
  const [value, slope] = valueAndSlope(formula, x);
  return { value: rewritten(value), slope: rewritten(slope) };
}

/** A function from a vector of points to the formula's value and slope at each. */
export function compileFormula<Async extends boolean>(
  formula: string,
  dtype: "float32" | "float64",
  backend: tl.Backend<Async>,
): tl.CompiledFunction<tl.NDArray[], Async> {
  const x = tl.vector("x", { dtype });
  const [value, slope] = valueAndSlope(formula, x);
  const mixer = toposort([value]).find(({ op, inputs }) => !op.def.elementwise && inputs.some(isVector));
  if (mixer) throw new tl.ValueError(`the formula must treat each x by itself, but ${mixer.op} mixes them`);
  const outputs: tl.Variable[] = [tl.broadcastTo(value, x.shape), slope];
  return tl.compile([x], outputs, { backend });
}

const isVector = ({ type }: tl.Variable): boolean => type.shape.includes(null);

/** Evenly spaced points, with both ends. */
export function pointsBetween(from: number, to: number, count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
}
