import { prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { positionsAlong } from "./helpers.ts";
import { demand } from "./refusal.ts";

/** A tensor with a label for each axis. The axes under an ellipsis are numbered from the last. */
interface Term {
  readonly x: Variable;
  readonly labels: readonly string[];
}

function labelsOf(subscripts: string, ellipsisLength: (letters: number) => number): string[] {
  demand(/^[a-zA-Z]*(\.\.\.[a-zA-Z]*)?$/.test(subscripts), `"${subscripts}" is not a list of subscripts`);
  const [head, tail] = subscripts.split("...");
  if (tail === undefined) return [...head];
  const count = Math.max(ellipsisLength(head.length + tail.length), 0);
  return [...head, ...range(count).map((i) => String(count - i)), ...tail];
}

/** Takes the diagonal wherever a label repeats. */
function withDistinctLabels(term: Term): Term {
  const { x, labels } = term;
  const repeat = labels.findIndex((label, axis) => labels.indexOf(label) < axis);
  if (repeat < 0) return term;
  const first = labels.indexOf(labels[repeat]);
  const squared = prim.reshape(x, size.shapeOf(x).with(repeat, size.of(x, first)));
  const diagonal = prim.squeeze(prim.gather(squared, positionsAlong(x, first), repeat), [repeat]);
  return withDistinctLabels({ x: diagonal, labels: labels.toSpliced(repeat, 1) });
}

/** The term with exactly these labels, in this order. Others are summed. */
function arranged({ x, labels }: Term, wanted: readonly string[]): Variable {
  const kept = labels.filter((label) => wanted.includes(label));
  const summed = range(x.ndim).filter((axis) => !wanted.includes(labels[axis]));
  return prim.dimshuffle(
    prim.sum(x, summed),
    wanted.map((label) => kept.indexOf(label)),
  );
}

/** The product of two terms as one batched matmul, summed over the labels that are not `needed` later. */
function contract(a: Term, b: Term, needed: readonly string[]): Term {
  const common = a.labels.filter((label) => b.labels.includes(label));
  const [batch, inner] = [true, false].map((isKept) => common.filter((label) => needed.includes(label) === isKept));
  const [rows, columns] = [a, b].map(({ labels }) =>
    labels.filter((own) => needed.includes(own) && !common.includes(own)),
  );
  const sizesOf = ({ x, labels }: Term, group: readonly string[]) =>
    group.map((own) => size.of(x, labels.indexOf(own)));
  const innerSizes = sizesOf(a, inner).map((length, i) => size.broadcast(length, sizesOf(b, inner)[i]));
  const matrices = (term: Term, own: readonly string[]): Variable => {
    const lead = sizesOf(term, batch);
    const outer = sizesOf(term, own);
    const stretched = prim.broadcast(arranged(term, [...batch, ...own, ...inner]), [...lead, ...outer, ...innerSizes]);
    return prim.reshape(stretched, [...lead, size.product(outer), size.product(innerSizes)]);
  };
  const product = prim.matmul(matrices(a, rows), prim.matrixTranspose(matrices(b, columns)));
  const shape = [...size.shapeOf(product).slice(0, -2), ...sizesOf(a, rows), ...sizesOf(b, columns)];
  return { x: prim.reshape(product, shape), labels: [...batch, ...rows, ...columns] };
}

/** Contracts the operands from left to right. */
export function einsum(equation: string, operands: readonly Variable[]): Variable {
  const [left, right, ...extra] = equation.replaceAll(" ", "").split("->");
  const lists = left.split(",");
  demand(!extra.length && lists.length === operands.length, `"${equation}" does not fit ${operands.length} operands`);
  const terms = operands.map((x, i): Term => {
    const labels = labelsOf(lists[i], (letters) => x.ndim - letters);
    demand(labels.length === x.ndim, `"${lists[i]}" does not fit ${x.type}`);
    return { x, labels };
  });
  const all = terms.flatMap(({ labels }) => labels);
  const single = all.filter((label) => Number.isNaN(Number(label)) && all.indexOf(label) === all.lastIndexOf(label));
  const widest = all.reduce((most, label) => Math.max(most, Number(label) || 0), 0);
  const output = labelsOf(right ?? `...${single.sort().join("")}`, () => widest);
  const isValid = new Set(output).size === output.length && output.every((label) => all.includes(label));
  demand(isValid, `the result of "${equation}" repeats a subscript or has a new one`);
  const neededAfter = (i: number): string[] => [...output, ...terms.slice(i + 1).flatMap(({ labels }) => labels)];
  return arranged(
    terms.map(withDistinctLabels).reduce((product, term, i) => contract(product, term, neededAfter(i))),
    output,
  );
}
