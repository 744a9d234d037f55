import { describeValue, ShapeError, ValueError } from "../base/errors.ts";
import { checkKnownSizes, range } from "../graph/shape-rules.ts";
import type { Extent } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import type { Variable } from "../graph/variable.ts";
import { gather } from "../prim/indexing.ts";
import { broadcast, dimshuffle, padRank, reshape } from "../prim/layout.ts";
import { any, sum } from "../prim/reductions.ts";
import { requireEqual } from "../prim/requirements.ts";
import { and, mul } from "../prim/scalar.ts";
import { iota, sizeVariable } from "../prim/sizes.ts";
import { matrixProduct } from "./product.ts";

/** A tensor with a label for each axis. The axes of an ellipsis are labelled by their distance from its end. */
interface Term {
  readonly value: Variable;
  readonly labels: readonly string[];
}

/** What the order of contraction assumes of a size that is not known. */
const TYPICAL_SIZE = 64;
/** How many terms the search for a pair looks at. It tries every pair, and a model file may give any number. */
const TERMS_SEARCHED = 64;

const ellipsis = (count: number): string[] => range(count).map((i) => `...${count - i}`);
const sizeOf = ({ value, labels }: Term, label: string): Extent => size.of(value, labels.indexOf(label));

/** The labels that a subscript spells, given how many axes its ellipsis stands for once its letters are counted. */
function labelsOf(subscript: string, spanFor: (letters: number) => number): string[] {
  if (!/^[a-zA-Z]*(\.\.\.[a-zA-Z]*)?$/.test(subscript)) {
    throw new ValueError(`a subscript has letters and at most one "...", got ${describeValue(subscript)}`);
  }
  const [before, after] = subscript.split("...");
  return after === undefined ? [...before] : [...before, ...ellipsis(spanFor(before.length + after.length)), ...after];
}

function parse(
  subscripts: string,
  operands: readonly Variable[],
  { sumsEllipsis }: EinsumOptions,
): { terms: Term[]; output: string[] } {
  const [left, right, extra] = subscripts.replace(/\s/g, "").split("->");
  const inputs = left.split(",");
  if (extra !== undefined) throw new ValueError('the subscripts may have only one "->"');
  if (inputs.length !== operands.length)
    throw new ValueError(`got subscripts for ${inputs.length} operands, and ${operands.length} operands`);
  const terms = operands.map((value, i) => {
    const labels = labelsOf(inputs[i], (letters) => Math.max(value.ndim - letters, 0));
    if (labels.length !== value.ndim) throw new ShapeError(`the subscript "${inputs[i]}" does not fit ${value.type}`);
    return { value, labels };
  });
  const used = terms.flatMap(({ labels }) => labels);
  const span = new Set(used.filter((label) => label.length > 1)).size;
  const single = used.filter((label) => label.length === 1 && used.indexOf(label) === used.lastIndexOf(label));
  const output = labelsOf(right ?? `...${single.sort().join("")}`, () => span);
  if (span && !sumsEllipsis && right?.includes("...") === false)
    throw new ValueError('the result needs a "..." for the axes that the operands leave unnamed');
  const wrong = output.find((label, i) => !used.includes(label) || output.indexOf(label) !== i);
  if (wrong) throw new ValueError(`the result's label "${wrong}" must occur once there, and in an operand`);
  return { terms, output };
}

/** Takes the diagonal wherever a label repeats. */
function withDistinctLabels(term: Term): Term {
  const { value, labels } = term;
  const second = labels.findIndex((label, axis) => labels.indexOf(label) !== axis);
  if (second < 0) return term;
  const label = labels[second];
  const first = labels.indexOf(label);
  const side = size.of(value, first);
  const square = requireEqual(
    value,
    side,
    size.of(value, second),
    `the axes labelled "${label}" have sizes {0} and {1}`,
  );
  // Once the two axes are made one, the diagonal is every (side + 1)th element of it.
  const others = range(value.ndim).filter((axis) => axis !== first && axis !== second);
  const shape = [...others.map((axis) => size.of(value, axis)), size.mul(side, side)];
  const merged = reshape(dimshuffle(square, [...others, first, second]), shape);
  const positions = mul(iota(side), sizeVariable(size.add(side, 1)));
  return withDistinctLabels({
    value: gather(merged, padRank(positions, merged.ndim), others.length),
    labels: [...others.map((axis) => labels[axis]), label],
  });
}

/** Sums away every axis whose label is not needed. */
function keeping({ value, labels }: Term, needed: readonly string[]): Term {
  const axes = range(labels.length).filter((axis) => !needed.includes(labels[axis]));
  return {
    value: (value.type.dtype === "bool" ? any : sum)(value, axes),
    labels: labels.filter((label) => needed.includes(label)),
  };
}

/** The axes in this order, with a new one for each label that the term lacks. */
function arranged({ value, labels }: Term, order: readonly string[]): Variable {
  return dimshuffle(
    value,
    order.map((label) => labels.indexOf(label)),
  );
}

/** Multiplies two terms, and sums over the labels they share that are not needed later. */
function contract(a: Term, b: Term, needed: readonly string[]): Term {
  const shared = a.labels.filter((label) => b.labels.includes(label));
  const batch = shared.filter((label) => needed.includes(label));
  const summed = shared.filter((label) => !needed.includes(label));
  const rows = a.labels.filter((label) => !shared.includes(label));
  const columns = b.labels.filter((label) => !shared.includes(label));
  const labels = [...batch, ...rows, ...columns];
  const times = a.value.type.dtype === "bool" ? and : mul;
  if (summed.length === 0) return { value: times(arranged(a, labels), arranged(b, labels)), labels };

  const common = (label: string): Extent => checkKnownSizes.broadcast(sizeOf(a, label), sizeOf(b, label)) as Extent;
  const matrices = (term: Term, first: readonly string[], second: readonly string[]): Variable => {
    const sizes = (some: readonly string[]): Extent[] =>
      some.map((label) => (summed.includes(label) ? common(label) : sizeOf(term, label)));
    const order = [...batch, ...first, ...second];
    const stretched = broadcast(arranged(term, order), sizes(order));
    return reshape(stretched, [...sizes(batch), size.product(sizes(first)), size.product(sizes(second))]);
  };
  const result = matrixProduct(matrices(a, rows, summed), matrices(b, summed, columns));
  const sizes = [...rows.map((label) => sizeOf(a, label)), ...columns.map((label) => sizeOf(b, label))];
  return { value: reshape(result, [...size.shapeOf(result).slice(0, -2), ...sizes]), labels };
}

const labelsBeside = (terms: readonly Term[], left: readonly number[], output: readonly string[]): string[] => [
  ...output,
  ...terms.flatMap((term, i) => (left.includes(i) ? [] : term.labels)),
];

/** The two terms whose contraction shrinks the data most. A pair with no label in common comes last. */
function cheapestPair(terms: readonly Term[], output: readonly string[]): [number, number] {
  const sizes = new Map<string, number>();
  for (const { value, labels } of terms) {
    for (const [axis, label] of labels.entries())
      sizes.set(label, Math.max(sizes.get(label) ?? 0, value.type.shape[axis] ?? TYPICAL_SIZE));
  }
  const volume = (labels: readonly string[]): number =>
    labels.reduce((total, label) => total * (sizes.get(label) as number), 1);
  const uses = new Map<string, number>();
  for (const label of labelsBeside(terms, [], output)) uses.set(label, (uses.get(label) ?? 0) + 1);
  const candidates = range(Math.min(terms.length, TERMS_SEARCHED)).flatMap((j) =>
    range(j).map((i) => {
      const a = terms[i].labels;
      const b = terms[j].labels;
      const isNeeded = (label: string): boolean =>
        (uses.get(label) as number) > Number(a.includes(label)) + Number(b.includes(label));
      const all = [...new Set([...a, ...b])];
      const growth = volume(all.filter(isNeeded)) - volume(a) - volume(b);
      return {
        pair: [i, j] as [number, number],
        apart: Number(all.length === a.length + b.length),
        growth,
        work: volume(all),
      };
    }),
  );
  return candidates.sort((p, q) => p.apart - q.apart || p.growth - q.growth || p.work - q.work)[0].pair;
}

export interface EinsumOptions {
  /** Sums over the axes of an ellipsis that the result leaves out, as PyTorch does. NumPy refuses that. */
  readonly sumsEllipsis?: boolean;
}

/** Einstein summation of operands of one dtype, as a chain of matrix products in a greedy order. */
export function einsum(subscripts: string, operands: readonly Variable[], options: EinsumOptions = {}): Variable {
  const { terms: given, output } = parse(subscripts, operands, options);
  let terms = given.map((term, i) => keeping(withDistinctLabels(term), labelsBeside(given, [i], output)));
  while (terms.length > 1) {
    const [i, j] = cheapestPair(terms, output);
    terms = terms.with(i, contract(terms[i], terms[j], labelsBeside(terms, [i, j], output))).toSpliced(j, 1);
  }
  return arranged(terms[0], output);
}
