import {
  checkKnownSizes,
  describeValue,
  type Extent,
  prim,
  range,
  ShapeError,
  size,
  traced,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireEqual } from "../../core/checks.ts";
import { promote, type TensorLike } from "../../core/operands.ts";
import { isRecord } from "../../core/options.ts";
import { mul } from "../elementwise/arithmetic.ts";
import { diagonal } from "./diagonals.ts";
import { product } from "./products.ts";

/** A tensor with a label for each axis. The axes of an ellipsis are labelled by their distance from its end. */
interface Term {
  readonly value: Variable;
  readonly labels: readonly string[];
}

/** What the order of contraction assumes of a size that is not known. */
const TYPICAL_SIZE = 64;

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

function parse(subscripts: string, operands: readonly Variable[]): { terms: Term[]; output: string[] } {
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
  if (span && right?.includes("...") === false)
    throw new ValueError('the result needs a "..." for the axes that the operands leave unnamed');
  const wrong = output.find((label, i) => !used.includes(label) || output.indexOf(label) !== i);
  if (wrong) throw new ValueError(`the result's label "${wrong}" must occur once there, and in an operand`);
  return { terms, output };
}

/** Takes the diagonal wherever a label repeats. */
function withDistinctLabels(term: Term): Term {
  const { value, labels } = term;
  const axis2 = labels.findIndex((label, axis) => labels.indexOf(label) !== axis);
  if (axis2 < 0) return term;
  const label = labels[axis2];
  const axis1 = labels.indexOf(label);
  const square = requireEqual(
    value,
    size.of(value, axis1),
    size.of(value, axis2),
    `the axes labelled "${label}" have sizes {0} and {1}`,
  );
  return withDistinctLabels({
    value: diagonal(square, { axis1, axis2 }),
    labels: [...labels.toSpliced(axis2, 1).toSpliced(axis1, 1), label],
  });
}

/** Sums away every axis whose label is not needed. */
function keeping({ value, labels }: Term, needed: readonly string[]): Term {
  const axes = range(labels.length).filter((axis) => !needed.includes(labels[axis]));
  return {
    value: (value.type.dtype === "bool" ? prim.any : prim.sum)(value, axes),
    labels: labels.filter((label) => needed.includes(label)),
  };
}

/** The axes in this order, with a new one for each label that the term lacks. */
function arranged({ value, labels }: Term, order: readonly string[]): Variable {
  return prim.dimshuffle(
    value,
    order.map((label) => labels.indexOf(label)),
  );
}

/** Multiplies two terms, and sums over the labels they share that are not needed later. */
function contract(a: Term, b: Term, needed: readonly string[]): Term {
  const shared = a.labels.filter((label) => b.labels.includes(label));
  const [batch, summed] = [true, false].map((kept) => shared.filter((label) => needed.includes(label) === kept));
  const [rows, columns] = [a, b].map(({ labels }) => labels.filter((label) => !shared.includes(label)));
  const labels = [...batch, ...rows, ...columns];
  if (summed.length === 0) return { value: mul(arranged(a, labels), arranged(b, labels)), labels };

  const common = (label: string): Extent => checkKnownSizes.broadcast(sizeOf(a, label), sizeOf(b, label)) as Extent;
  const matrices = (term: Term, first: readonly string[], second: readonly string[]): Variable => {
    const sizes = (some: readonly string[]): Extent[] =>
      some.map((label) => (summed.includes(label) ? common(label) : sizeOf(term, label)));
    const order = [...batch, ...first, ...second];
    const stretched = prim.broadcast(arranged(term, order), sizes(order));
    return prim.reshape(stretched, [...sizes(batch), size.product(sizes(first)), size.product(sizes(second))]);
  };
  const result = product(matrices(a, rows, summed), matrices(b, summed, columns));
  const sizes = [...rows.map((label) => sizeOf(a, label)), ...columns.map((label) => sizeOf(b, label))];
  return { value: prim.reshape(result, [...size.shapeOf(result).slice(0, -2), ...sizes]), labels };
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
  const candidates = range(terms.length).flatMap((j) =>
    range(j).map((i) => {
      const a = terms[i].labels;
      const b = terms[j].labels;
      const needed = labelsBeside(terms, [i, j], output);
      const all = [...new Set([...a, ...b])];
      const growth = volume(all.filter((label) => needed.includes(label))) - volume(a) - volume(b);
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

/** Einstein summation, such as `einsum("bij,bjk->bik", a, b)`, as a chain of matrix products in a greedy order. */
export const einsum = traced("einsum", (subscripts: string, ...operands: TensorLike[]): Variable => {
  if (typeof subscripts !== "string")
    throw new ValueError(`the subscripts come first, as a string, got ${describeValue(subscripts)}`);
  if (operands.some((each) => isRecord(each) && !("re" in each)))
    throw new ValueError("takes no options; it always picks an order of contraction");
  const { terms: given, output } = parse(subscripts, promote(operands));
  let terms = given.map((term, i) => keeping(withDistinctLabels(term), labelsBeside(given, [i], output)));
  while (terms.length > 1) {
    const [i, j] = cheapestPair(terms, output);
    terms = terms.with(i, contract(terms[i], terms[j], labelsBeside(terms, [i, j], output))).toSpliced(j, 1);
  }
  return arranged(terms[0], output);
});
