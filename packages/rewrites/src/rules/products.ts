import { isFloat, isOp, ownerIf, prim, range, sameShape, size, type Variable } from "@tensorloom/ir/internal";
import { uniformValue } from "../inspect.ts";
import { type PatternResult, patternRule } from "../pattern.ts";
import { nodeRule, type Rule, type RuleContext } from "../rule.ts";

const { matmul, matrixTranspose } = prim;
const SPECIALIZE = { phase: "specialize" } as const;

const rule = (name: string, pattern: string, result: PatternResult): Rule =>
  patternRule(name, pattern, result, SPECIALIZE);

const isRow = ({ type }: Variable): boolean => type.shape.at(-2) === 1;
const isColumn = ({ type }: Variable): boolean => type.shape.at(-1) === 1;
const isSingle = ({ type }: Variable): boolean => type.shape.slice(0, -2).every((length) => length === 1);
const batchAxes = (x: Variable): number[] => range(x.ndim - 2);

/** The matrices that `x` is the transpose of, if it is one. */
function transposed(x: Variable): Variable | undefined {
  const node = ownerIf(x, "dimshuffle");
  if (!node || x.ndim < 2 || node.inputs[0].ndim !== x.ndim) return undefined;
  return sameShape(node.op.params.axes, [...batchAxes(x), x.ndim - 1, x.ndim - 2]) ? node.inputs[0] : undefined;
}

/** A constant factor near enough to 1 that applying it later does not bring overflow much closer. */
function isModest(factor: Variable): boolean {
  return factor.ndim === 0 && Math.abs(Math.log2(Math.abs(uniformValue(factor) ?? NaN))) <= 16;
}

/** All the rows of a stack of matrices, as one matrix. */
function allRows(x: Variable, context: RuleContext): Variable {
  const shape = context.shapeOf(x);
  const sizes = [size.product(shape.slice(0, -1)), shape[x.ndim - 1]];
  return prim.reshape(
    x,
    sizes.map((length) => context.sizeVariable(length)),
  );
}

/** `stack @ matrix` as one product of two matrices, with its rows then regrouped. */
function stackTimesMatrix(stack: Variable, matrix: Variable, context: RuleContext): Variable {
  const sizes = [...context.shapeOf(stack).slice(0, -1), context.shapeOf(matrix)[matrix.ndim - 1]];
  const product = matmul(allRows(stack, context), prim.squeeze(matrix, batchAxes(matrix)));
  return prim.reshape(
    product,
    sizes.map((length) => context.sizeVariable(length)),
  );
}

/** The sum of `a[i] @ b[i]` over two stacks with the same leading axes, as one product. */
function sumOfProducts(a: Variable, b: Variable, context: RuleContext): Variable {
  return matmul(matrixTranspose(allRows(matrixTranspose(a), context)), allRows(b, context));
}

/** An operand without the broadcast that repeats it along `axis`, counted from the end, if there is one. */
function oneCopy(x: Variable, axis: number, context: RuleContext): Variable | undefined {
  const source = ownerIf(x, "broadcast")?.inputs[0];
  if (!source || (source.type.shape.at(axis) ?? 1) !== 1 || source.type.shape.at(axis) === null) return undefined;
  const shape = context.shapeOf(x);
  return shape.at(axis) === 1
    ? undefined
    : prim.broadcast(
        source,
        shape.with(axis, 1).map((n) => context.sizeVariable(n)),
      );
}

/** Brings products to `alpha * (A @ B) + C` on two plain or transposed matrices, which backends run as one kernel. */
export const productRules = (): Rule[] => [
  rule("negatedLeft", "n:(-a) @ b", ({ n, a, b }, context) => context.isUsedOnce(n) && prim.neg(matmul(a, b))),
  rule("negatedRight", "a @ n:(-b)", ({ n, a, b }, context) => context.isUsedOnce(n) && prim.neg(matmul(a, b))),
  rule(
    "scaledLeft",
    "s:(c * a) @ b",
    ({ s, c, a, b }, context) => isModest(c) && context.isUsedOnce(s) && prim.mul(c, matmul(a, b)),
  ),
  rule(
    "scaledRight",
    "a @ s:(c * b)",
    ({ s, c, a, b }, context) => isModest(c) && context.isUsedOnce(s) && prim.mul(c, matmul(a, b)),
  ),

  // Equal rows on the left give equal rows, and equal columns on the right equal columns.
  nodeRule(
    "broadcastAfterProduct",
    ["matmul"],
    ({ inputs: [a, b], outputs: [product] }, context) => {
      const row = oneCopy(a, -2, context);
      const column = oneCopy(b, -1, context);
      return (row || column) && context.broadcastLike(matmul(row ?? a, column ?? b), product);
    },
    SPECIALIZE,
  ),

  rule("outerProduct", "a @ b", ({ a, b }) => isColumn(a) && isRow(b) && prim.mul(a, b)),

  // Two products with a vector cost less than one of two matrices.
  rule("productTimesColumn", "p:(a @ b) @ v", ({ p, a, b, v }, context) => {
    const pays = isColumn(v) && !isRow(a) && isSingle(v) && context.isUsedOnce(p);
    return pays && matmul(a, matmul(b, v));
  }),
  rule("rowTimesProduct", "u @ p:(a @ b)", ({ p, a, b, u }, context) => {
    const pays = isRow(u) && !isColumn(b) && isSingle(u) && context.isUsedOnce(p);
    return pays && matmul(matmul(u, a), b);
  }),

  // (A' @ B)' = B' @ A
  nodeRule(
    "transposeOfProduct",
    ["dimshuffle"],
    ({ outputs: [result] }, context) => {
      const product = transposed(result);
      if (!product || !isOp(product.owner, "matmul")) return undefined;
      const [a, b] = product.owner.inputs;
      const pays = (transposed(a) || transposed(b)) && context.isUsedOnce(product);
      return pays && matmul(matrixTranspose(b), matrixTranspose(a));
    },
    SPECIALIZE,
  ),

  rule(
    "stackTimesMatrix",
    "a @ b",
    ({ a, b }, context) => a.ndim > 2 && isSingle(b) && stackTimesMatrix(a, b, context),
  ),
  rule("matrixTimesColumns", "a @ b", ({ a, b }, context) => {
    if (a.ndim === 2 || !isSingle(a) || !isColumn(b)) return undefined;
    return matrixTranspose(stackTimesMatrix(matrixTranspose(b), matrixTranspose(a), context));
  }),

  // The gradient of a matrix that multiplies a stack.
  rule("sumOfProducts", "total:sum(p:(a @ b))", ({ total, p, a, b }, context) => {
    const left = context.shapeOf(a).slice(0, -2);
    const right = context.shapeOf(b).slice(0, -2);
    const overStack = sameShape(ownerIf(total, "sum")?.op.params.axes ?? [], batchAxes(p));
    return (
      overStack &&
      isFloat(p.type.dtype) &&
      sameShape(left, right) &&
      context.isUsedOnce(p) &&
      sumOfProducts(a, b, context)
    );
  }),
];
