import { type Extent, prim, size, type Variable } from "@tensorloom/ir/internal";
import { mergeAxes } from "../../core/shapes.ts";
import { conjugate, type Lazy, type PullbackRule, pullback, type RuleTable } from "./rule.ts";

const { add, cumprod, matmul, matrixTranspose, moveAxis, mul } = prim;
const { shapeOf } = size;

const spatial = (x: Variable): Extent[] => shapeOf(x).slice(2);

/**
 * The rule of an op that is linear in each of two operands. `adjoints` is given their conjugates.
 * @__NO_SIDE_EFFECTS__
 */
function bilinear<P>(adjoints: (g: Variable, a: Variable, b: Variable, params: P) => Lazy[]): PullbackRule<P> {
  return pullback((g, [a, b], params) => adjoints(g, conjugate(a), conjugate(b), params), "bilinear");
}

/** At each position, the neighbour that a pass along the axis meets just before it; 1 at the start. */
function previous(x: Variable, axis: number, reverse: boolean): Variable {
  const padded = prim.pad(x, axis, Number(!reverse), Number(reverse), 1);
  return prim.window(padded, axis, Number(reverse), size.of(x, axis));
}

/** For each element, the product of the others along `axes`. Nothing is divided, so zeros are no special case. */
function productOfOthers(x: Variable, axes: readonly number[]): Variable {
  const { merged, axis, restore } = mergeAxes(x, axes);
  const [before, after] = [false, true].map((reverse) => previous(cumprod(merged, axis, reverse), axis, reverse));
  return restore(mul(before, after));
}

/** `s[i] = g[i] + x[i + 1] * s[i + 1]` along an axis, or the mirror image of that. */
function weightedTails(g: Variable, x: Variable, axis: number, reverse: boolean): Variable {
  const start = prim.full(shapeOf(x).toSpliced(axis, 1), 0, x.type.dtype);
  const sequences = [moveAxis(g, axis, 0), moveAxis(x, axis, 0)];
  const spec = { steps: size.of(x, axis), carries: [start], sequences, reverse: !reverse };
  const { emitted } = prim.loop(spec, ([later], [own, factor]) => {
    const tail = add(own, later);
    return { carries: [mul(tail, factor)], emitted: [tail] };
  });
  return moveAxis(emitted[0], 0, axis);
}

export const productRules = {
  prod: pullback((g, [x], { axes }) => [() => mul(prim.expandDims(g, axes), productOfOthers(conjugate(x), axes))]),
  cumprod: pullback((g, [x], { axis, reverse }, z) => [
    () => mul(previous(conjugate(z), axis, reverse), weightedTails(g, conjugate(x), axis, reverse)),
  ]),
  matmul: bilinear((g, a, b) => {
    const toBatchOf = (x: Variable, product: Variable): Variable =>
      x.ndim === 2 ? product : prim.sumTo(product, [...shapeOf(x).slice(0, -2), ...shapeOf(product).slice(-2)]);
    return [() => toBatchOf(a, matmul(g, matrixTranspose(b))), () => toBatchOf(b, matmul(matrixTranspose(a), g))];
  }),
  conv: bilinear((g, x, w, params) => [
    () => prim.convInputGrad(g, w, spatial(x), params),
    () => prim.convFilterGrad(x, g, spatial(w), params),
  ]),
  convInputGrad: bilinear((h, g, w, params) => [
    () => prim.conv(h, w, params),
    () => prim.convFilterGrad(h, g, spatial(w), params),
  ]),
  convFilterGrad: bilinear((h, x, g, params) => [
    () => prim.convInputGrad(g, h, spatial(x), params),
    () => prim.conv(x, h, params),
  ]),
} satisfies RuleTable;
