// What the families of graphs share.
import * as tl from "@tensorloom/frontend";
import { elementCount, isFloat, leavesOf, range } from "@tensorloom/ir";
import { unlessRefused } from "../scope.mjs";

const ODD_FLOATS = [Number.NaN, Infinity, -Infinity, -0];

/** Small values. Now and then a float array has a NaN, an infinity or a negative zero. */
export function randomArray(random, dtype, shape) {
  const cell = () => {
    if (dtype === "bool") return random.chance(0.5);
    if (!isFloat(dtype)) return random.integer(dtype === "uint8" ? 0 : -4, 5);
    return random.chance(0.05) ? random.integer(-1, 1) : 4 * random.next() - 2;
  };
  const cells = range(elementCount(shape)).map(cell);
  if (isFloat(dtype) && cells.length && random.chance(0.03)) {
    cells[random.integer(0, cells.length - 1)] = random.pick(ODD_FLOATS);
  }
  return tl.array(cells, { dtype, shape });
}

export const randomFloatType = (random) => random.pick(["float64", "float64", "float32"]);

/** A length that is often 0 or 1, and otherwise falls on either side of a vector's width. */
export const randomLength = (random) => random.pick([0, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 13, 17]);

/** The derivatives of `y` in the float inputs that it depends on: first ones in either mode, or second ones. */
export function derivatives(random, y, inputs, order) {
  const wrt = leavesOf([y]).filter((leaf) => inputs.includes(leaf) && isFloat(leaf.type.dtype));
  const costOf = (terms) => terms.map((term) => tl.sum(tl.sin(term))).reduce((a, b) => tl.add(a, b));
  const reverse = (terms) => tl.grad(costOf(terms), wrt, { disconnected: "zero" });
  const forward = (terms) =>
    tl.jvp(
      terms,
      wrt,
      wrt.map((x) => tl.cos(x)),
      { disconnected: "zero" },
    );
  const passes = range(order).map(() => random.pick([reverse, reverse, reverse, forward]));
  return (wrt.length && unlessRefused(() => passes.reduce((terms, pass) => pass(terms), [y]))) || [];
}

/** The newest variable of the scope, and often another, a derivative, or only a derivative. */
export function outputsOf(scope, inputs) {
  const { random } = scope;
  const outputs = [scope.pool.at(-1), ...(random.chance(0.4) ? [scope.any()] : [])];
  const slopes = random.chance(0.4) ? derivatives(random, outputs[0], inputs, 1) : [];
  if (slopes.length) outputs.splice(0, random.integer(0, 1), ...slopes);
  return outputs;
}
