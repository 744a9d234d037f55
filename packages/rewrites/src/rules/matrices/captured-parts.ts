// A loop captures the parts of a matrix in place of the whole, so that rules in its body see the structure.
import { isOp, type OpName, prim, scanInputs, toposort, Variable } from "@tensorloom/ir/internal";
import { assemble, type Changes, type Loop, loopOf, type Operand, substitute, valuesOf } from "../loops/loop.ts";
import { type Analysis, assemble as fromParts, isAssembled, isCompact, isDiagonal } from "./structure.ts";
import { isSquare } from "./views.ts";

/** The ops that need no more of a compact matrix than its parts. */
const METHODS: readonly OpName[] = ["matmul", "solve", "inv", "cholesky", "det", "slogdet", "diagonal", "dim"];

/** A captured matrix as the body can build it from other captured values. */
interface Rebuilt {
  readonly placeholder: Variable;
  readonly matrix: Variable;
  readonly parts: readonly Operand[];
}

function rebuilt({ outer, inner }: Operand, analysis: Analysis): Rebuilt | undefined {
  const parts: Operand[] = [];
  const capture = (part: Variable): Variable => {
    parts.push({ outer: part, inner: new Variable(part.type) });
    return parts[parts.length - 1].inner;
  };
  const within = (a: Variable): Variable | undefined => {
    const structure = analysis.of(a);
    const { form } = structure;
    if (isDiagonal(structure) && isSquare(a, analysis.context)) return prim.diagonalMatrix(capture(prim.diagonal(a)));
    if (!isAssembled(form) && form?.kind !== "diagonalSum") return undefined;
    const pieces = form.parts.map((part) => within(part) ?? capture(part));
    return isAssembled(form) ? fromParts(form, pieces) : pieces.reduce((x, y) => prim.add(x, y));
  };
  const matrix = within(outer);
  return matrix && { placeholder: inner, matrix: prim.narrow(matrix, inner.type), parts };
}

const pairsOf = (all: readonly Rebuilt[]): [Variable, Variable][] =>
  all.map(({ placeholder, matrix }) => [placeholder, matrix]);

/** Whether `values` can do without `matrix` in full. If not, it is better built once than at every step. */
function isNeverBuilt(matrix: Variable, values: readonly Variable[], analysis: Analysis): boolean {
  const compact = new Set([matrix]);
  for (const node of toposort(values)) {
    if (!node.inputs.some((input) => compact.has(input)) || METHODS.some((name) => isOp(node, name))) continue;
    if (isOp(node, "scan")) {
      const { carries, sequences } = scanInputs(node.inputs, node.op.params);
      if ([...carries, ...sequences].some((input) => compact.has(input))) return false;
      const loop = loopOf(node);
      const spared = new Set(sparedIn(loop, analysis).map(({ placeholder }) => placeholder));
      if (loop.captured.some(({ outer, inner }) => compact.has(outer) && !spared.has(inner))) return false;
    } else if (node.outputs.every((output) => isCompact(analysis.of(output)))) {
      for (const output of node.outputs) compact.add(output);
    } else return false;
  }
  return !values.some((value) => compact.has(value));
}

/** The captured matrices whose parts are all that the loop needs. */
function sparedIn(loop: Loop, analysis: Analysis): Rebuilt[] {
  const all = loop.captured.flatMap((operand) => rebuilt(operand, analysis) ?? []);
  const values = all.length ? valuesOf(substitute(loop, pairsOf(all))) : [];
  return all.filter(({ matrix }) => isNeverBuilt(matrix, values, analysis));
}

/** This reaches a matrix that each step scales or adds to, and one that a nested loop uses. */
export function captureParts(loop: Loop, analysis: Analysis): Changes | undefined {
  const spared = sparedIn(loop, analysis);
  if (!spared.length) return undefined;
  const captured = [...loop.captured, ...spared.flatMap(({ parts }) => parts)];
  return assemble({ ...substitute(loop, pairsOf(spared)), captured });
}
