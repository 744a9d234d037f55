import { type Extent, IndexError, NEW_AXIS, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { requireEqual } from "../../core/checks.ts";
import { countOf, flat, otherAxes } from "../../core/shapes.ts";
import { checkedIndices, type ParsedIndex, positionsOf, truePositions } from "./indices.ts";
import { isWorthJoining } from "./joining.ts";
import {
  checkedPosition,
  gathered,
  type Narrowing,
  narrowed,
  reshaped,
  shuffled,
  takesAll,
  type View,
} from "./narrowing.ts";

/** An index array or a mask, with the axes that it indexes. */
interface Advanced {
  readonly value: Variable;
  readonly axes: readonly number[];
  /** Whether it is known to be in range and counted from the start. */
  readonly isPosition?: boolean;
}

/** `mask`, if it has the sizes of these axes. */
export function fittedMask(mask: Variable, x: Variable, axes: readonly number[]): Variable {
  const message = "a mask of size {0} does not fit an axis of size {1}";
  return axes.reduce(
    (checked, axis, i) => requireEqual(checked, size.of(mask, i), size.of(x, axis), message, "index"),
    mask,
  );
}

/** The row-major positions, among the indexed axes, that the indices pick together. */
function jointPositions(x: Variable, indices: readonly Advanced[]): Variable {
  const own = ({ value, axes, isPosition }: Advanced): Variable => {
    if (isPosition) return value;
    if (value.type.dtype === "bool") return truePositions(fittedMask(value, x, axes));
    return (indices.length === 1 ? checkedIndices : positionsOf)(value, size.of(x, axes[0]));
  };
  return indices
    .slice(1)
    .reduce(
      (joint, index) => prim.add(prim.mul(joint, prim.sizeVariable(countOf(x, index.axes))), own(index)),
      own(indices[0]),
    );
}

/** Replaces the indexed axes by those of the indices, after `lead` of the other axes. */
function advanced(outer: View, indices: readonly Advanced[], lead: number): View {
  const x = outer.value;
  const axes = indices.flatMap((index) => index.axes);
  const others = otherAxes(x.ndim, axes);
  const around = (middle: readonly Extent[]): Extent[] =>
    others.map((axis) => size.of(x, axis)).toSpliced(lead, 0, ...middle);
  const positions = jointPositions(x, indices);
  const merged = reshaped(shuffled(outer, others.toSpliced(lead, 0, ...axes)), around([countOf(x, axes)]));
  return reshaped(gathered(merged, lead, flat(positions)), around(size.shapeOf(positions)));
}

function axesTaken(index: ParsedIndex): number {
  return index.kind === "mask" ? index.value.ndim : Number(index.kind !== "new" && index.kind !== "ellipsis");
}

/** The part of `x` that a subscript selects, by NumPy's rules. */
export function viewOf(x: Variable, subscript: readonly ParsedIndex[]): View {
  const spare = subscript.reduce((left, index) => left - axesTaken(index), x.ndim);
  if (spare < 0) throw new IndexError(`too many indices for ${x.type}: they take ${x.ndim - spare} axes`);
  const ellipses = subscript.filter(({ kind }) => kind === "ellipsis").length;
  if (ellipses > 1) throw new IndexError('only one "..." is allowed');

  // The axes of the indices stand where the indices do if those are side by side, and otherwise first.
  const adjacent = subscript.slice(subscript.findIndex(isPick), subscript.findLastIndex(isPick)).every(isPick);
  const joins = isWorthJoining(x, subscript);
  // In `m[i, idx]` the integer is one more index array. Taken first, it would make a write or a gradient cost a row.
  const joinsIntegers =
    joins &&
    adjacent &&
    subscript.some(({ kind }) => kind === "array") &&
    subscript.every((index) => index.kind !== "slice" || takesAll(index.slice));

  let axis = 0;
  /** The axes that remain once the integers have dropped theirs. */
  const layout: number[] = [];
  const arrays: Advanced[] = [];
  const keep = (count: number): number[] => range(count).map(() => layout.push(axis++) - 1);
  const narrowings: Narrowing[] = [];
  let lead: number | undefined;
  for (const index of ellipses ? subscript : [...subscript, { kind: "ellipsis" } as const]) {
    if (isPick(index)) lead ??= layout.length;
    if (index.kind === "integer" && joinsIntegers) {
      const value = prim.sizeVariable(checkedPosition(index.index, size.of(x, axis)));
      arrays.push({ value, axes: keep(1), isPosition: true });
    } else if (index.kind === "integer") narrowings.push({ axis: axis++, by: index.index });
    else if (index.kind === "slice") narrowings.push({ axis: layout[keep(1)[0]], by: index.slice });
    else if ("value" in index) arrays.push({ value: index.value, axes: keep(axesTaken(index)) });
    else if (index.kind === "new") layout.push(NEW_AXIS);
    else keep(spare);
  }
  const view = shuffled(narrowed(x, narrowings, joins), layout);
  if (arrays.length === 0) return view;
  return advanced(view, arrays, adjacent ? (lead as number) : 0);
}

function isPick({ kind }: ParsedIndex): boolean {
  return kind === "integer" || kind === "array" || kind === "mask";
}
