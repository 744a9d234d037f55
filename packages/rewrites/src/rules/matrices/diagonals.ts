// The diagonal of a result from the operands, one op at a time, so that the rest of the matrix is never computed.
import { type Apply, isOp, matrices, prim, sameShape, size, type Variable } from "@tensorloom/ir/internal";
import { applyLike, isPureElementwise } from "../../inspect.ts";
import type { RuleContext } from "../../rule.ts";
import { multiply } from "./products.ts";
import { Site } from "./site.ts";
import { type Analysis, isDiagonal } from "./structure.ts";
import { diagonalOfSum } from "./sums.ts";
import { isPerMatrix, isSquare, orientationOf, resized, sidesOf } from "./views.ts";

const { asColumn, asRow, batchOf } = matrices;
const { diagonal } = prim;

/** What an operand that is broadcast to the matrices of `whole` has on their diagonal, if the sizes tell. */
function diagonalWithin(whole: Variable, operand: Variable, context: RuleContext): Variable | undefined {
  if (operand.ndim === 0) return operand;
  const x = prim.padRank(operand, 2);
  const sides = sidesOf(whole, context);
  if (isPerMatrix(x)) return prim.squeeze(x, [x.ndim - 1]);
  const flat = x.type.shape.slice(-2).indexOf(1);
  if (flat < 0) return sameShape(sidesOf(x, context), sides) ? diagonal(x) : undefined;
  const line = prim.squeeze(x, [x.ndim - 2 + flat]);
  const stretched = prim.broadcast(line, [...batchOf(x), sides[1 - flat]]);
  return resized(stretched, -1, size.minimum(sides[0], sides[1]), context);
}

function ofProduct(node: Apply, analysis: Analysis): Variable {
  const site = new Site(node, analysis);
  const [a, b] = node.inputs;
  const shorter = multiply(a, b, site);
  if (shorter) return diagonal(shorter);
  const count = size.minimum(site.rowsOf(a), site.columnsOf(b));
  const [rows, columns] = [a, prim.matrixTranspose(b)].map((x) =>
    site.rowsOf(x) === count ? x : matrices.rowsOf(x, 0, count),
  );
  return prim.sum(prim.mul(site.checked(rows), site.checked(columns)), [a.ndim - 1]);
}

function ofKronecker([a, b]: readonly Variable[]): Variable {
  const pairs = prim.mul(asColumn(diagonal(a)), asRow(diagonal(b)));
  return prim.reshape(pairs, [...batchOf(pairs), size.product(size.shapeOf(pairs).slice(-2))]);
}

function ofBlocks(blocks: readonly Variable[]): Variable {
  const batch = batchOf(...blocks);
  const pieces = blocks.map(diagonal).map((piece) => prim.broadcast(piece, [...batch, size.of(piece, -1)]));
  return prim.concat(pieces, batch.length);
}

/** The diagonal of `x` from the operands of its op, if that is less work. */
export function diagonalFromOperands(x: Variable, analysis: Analysis): Variable | undefined {
  const { context } = analysis;
  const node = x.owner;
  if (!node) return undefined;
  const { inputs } = node;
  const square = (part: Variable): boolean => isSquare(part, context);
  if (isOp(node, "diagonalMatrix")) return inputs[0];
  if (isOp(node, "kron")) return square(inputs[1]) ? ofKronecker(inputs) : undefined;
  if (isOp(node, "blockDiag")) return inputs.slice(0, -1).every(square) ? ofBlocks(inputs) : undefined;
  const structure = analysis.of(x);
  if (structure.form?.kind === "diagonalSum") return diagonalOfSum(structure.form.parts);
  // If the matrix is needed anyway its own diagonal is read, which cancels against it exactly.
  if (!isDiagonal(structure) && !context.isUsedOnce(x)) return undefined;
  if (isOp(node, "matmul")) return ofProduct(node, analysis);
  if (isOp(node, "check")) return applyLike(node, inputs.with(0, diagonal(inputs[0])))[0];
  if (isOp(node, "assume") || isOp(node, "assertShape")) return new Site(node, analysis).checked(diagonal(inputs[0]));
  if (isOp(node, "dimshuffle") && orientationOf(node)) {
    return prim.dimshuffle(diagonal(inputs[0]), [...node.op.params.axes.slice(0, -2), inputs[0].ndim - 2]);
  }
  const isBroadcast = isOp(node, "broadcast");
  if (!isBroadcast && !isPureElementwise(node.op.def)) return undefined;
  const lines = (isBroadcast ? inputs.slice(0, 1) : inputs).map((input) => diagonalWithin(x, input, context));
  if (!lines.every((line) => line !== undefined)) return undefined;
  const [rows, columns] = sidesOf(x, context);
  const result = isBroadcast ? lines[0] : applyLike(node, lines)[x.index];
  return prim.broadcast(result, [...context.shapeOf(x).slice(0, -2), size.minimum(rows, columns)]);
}
