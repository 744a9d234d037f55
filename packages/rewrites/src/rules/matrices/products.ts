// Products with a matrix of known structure, which is never built.
import { type Extent, matrices, ownerIf, prim, sameShape, size, type Variable } from "@tensorloom/ir/internal";
import type { Site } from "./site.ts";
import { type Form, isAssembled, isCompact, isDiagonal } from "./structure.ts";
import { isSquare, resized, sidesOf } from "./views.ts";

const { asColumn, asRow, batchOf, columnCount, rowCount } = matrices;
const { matmul, matrixTranspose: T } = prim;

/** Applies a matrix, or its inverse, to the columns of `b`. */
type Action = (a: Variable, b: Variable) => Variable;

/** From rows in `groups` of `members` to a row for each member, with the groups side by side. */
function regrouped(x: Variable, groups: Extent, members: Extent, columns: Extent): Variable {
  const batch = batchOf(x);
  const split = prim.reshape(x, [...batch, groups, members, columns]);
  return prim.reshape(prim.moveAxis(split, batch.length, batch.length + 1), [
    ...batch,
    members,
    size.mul(groups, columns),
  ]);
}

/** kron(A, B) vec(X) = vec(A X B'), where vec joins rows. */
function byFactors([first, second]: readonly Variable[], b: Variable, act: Action): Variable {
  const columns = columnCount(b);
  const half = act(second, regrouped(b, columnCount(first), columnCount(second), columns));
  const whole = act(first, regrouped(half, rowCount(second), columnCount(first), columns));
  return prim.reshape(whole, [...batchOf(whole), size.mul(rowCount(first), rowCount(second)), columns]);
}

/** Each block acts on its own rows of `b`. */
function byBlocks(blocks: readonly Variable[], b: Variable, act: Action): Variable {
  let end: Extent = 0;
  const bands = blocks.map((block) => {
    const start = end;
    end = size.add(start, columnCount(block));
    return act(block, matrices.rowsOf(b, start, columnCount(block)));
  });
  const batch = batchOf(...bands);
  return prim.concat(
    bands.map((band) => prim.broadcast(band, [...batch, rowCount(band), columnCount(band)])),
    batch.length,
  );
}

/** The action of an assembled matrix on `b`, from that of its parts. */
export function byParts({ kind, parts }: Form, b: Variable, act: Action): Variable {
  return (kind === "kronecker" ? byFactors : byBlocks)(parts, b, act);
}

/** The product of `x` with a diagonal matrix, which scales its rows (axis -2) or its columns (-1). */
function scaled(x: Variable, axis: -1 | -2, diagonal: Variable, site: Site): Variable {
  const { context } = site;
  const factors = site.checked((axis === -2 ? asColumn : asRow)(prim.diagonal(diagonal)));
  if (isSquare(diagonal, context)) return prim.mul(factors, x);
  const sides = sidesOf(diagonal, context);
  const reached = prim.window(x, x.ndim + axis, 0, size.minimum(sides[0], sides[1]));
  return resized(prim.mul(factors, reached), axis, sides[2 + axis], context);
}

/** The compact matrix that `x` is, but for a broadcast along the axis that a product sums, as `einsum` makes one. */
function unstretched(x: Variable, axis: -1 | -2, site: Site): Variable | undefined {
  const source = ownerIf(x, "broadcast")?.inputs[0];
  if (source?.ndim !== x.ndim || !isCompact(site.structureOf(source))) return undefined;
  const [own, stretched] = [source, x].map((each) => site.context.shapeOf(each).with(axis, 1));
  return sameShape(own, stretched) ? source : undefined;
}

/** Where the compact matrix is stretched, the other operand is summed instead. */
function withoutStretching(a: Variable, b: Variable, site: Site): Variable | undefined {
  const summed = (x: Variable, axis: -1 | -2, length: Extent): Variable =>
    prim.sumTo(site.checked(x), site.context.shapeOf(x).with(axis, length));
  const left = unstretched(a, -1, site);
  if (left) return matmul(left, summed(b, -2, site.columnsOf(left)));
  const right = unstretched(b, -2, site);
  return right && matmul(summed(a, -1, site.rowsOf(right)), right);
}

/** `a @ b` by a shorter way, if either has the structure for one. */
export function multiply(a: Variable, b: Variable, site: Site): Variable | undefined {
  const { context } = site;
  const left = site.structureOf(a);
  const right = site.structureOf(b);
  const rows = site.rowsOf(a);
  const depth = site.columnsOf(a);
  const columns = site.columnsOf(b);
  const scalesRows = isDiagonal(left) && rows !== 1 && depth !== 1;
  const scalesColumns = isDiagonal(right) && columns !== 1 && depth !== 1;
  if (scalesRows && scalesColumns) {
    const [first, second] = [a, b].map((x) => resized(prim.diagonal(x), -1, size.minimum(rows, columns), context));
    return prim.diagonalMatrix(prim.mul(first, site.checked(second)), rows, columns);
  }
  if (scalesRows) return scaled(site.checked(b), -2, a, site);
  if (scalesColumns) return scaled(site.checked(a), -1, b, site);
  if (isAssembled(left.form)) return byParts(left.form, site.checked(b), matmul);
  if (!isAssembled(right.form)) return withoutStretching(a, b, site);
  return T(byParts({ ...right.form, parts: right.form.parts.map(T) }, T(site.checked(a)), matmul));
}
