import { ShapeError } from "../base/errors.ts";
import type { Operand, Requirements } from "./op.ts";
import type { Size } from "./size.ts";
import * as size from "./size.ts";

const bothKnown = (a: Size, b: Size): boolean => typeof a === "number" && typeof b === "number";

/** Requirements that throw as soon as numbers contradict them, and trust the rest. */
export const checkKnownSizes: Requirements = {
  equal(a, b, why) {
    if (a !== b && bothKnown(a, b)) throw new ShapeError(`${why} (${a} and ${b})`);
    return typeof b === "number" ? b : (a ?? b);
  },
  atMost(a, b, why) {
    if (bothKnown(a, b) && (a as number) > (b as number)) throw new ShapeError(why);
  },
  broadcast(a, b) {
    if (a === b) return a;
    if (a !== 1 && b !== 1 && bothKnown(a, b)) throw new ShapeError(`sizes ${a} and ${b} do not broadcast`);
    return size.broadcast(a, b);
  },
  stretch(a, b, why) {
    if (a !== 1 && a !== b && bothKnown(a, b)) throw new ShapeError(`${why} (${a} and ${b})`);
  },
};

/** The shape that these broadcast to, by NumPy's rule. */
export function broadcastShapes<S extends Size>(
  shapes: readonly (readonly S[])[],
  must: Requirements = checkKnownSizes,
): readonly S[] {
  let result = shapes[0] ?? [];
  for (let i = 1; i < shapes.length; i++) {
    const long = shapes[i].length > result.length ? shapes[i] : result;
    const short = long === result ? shapes[i] : result;
    const lead = long.length - short.length;
    if (long === short || short.length === 0) result = long;
    else result = long.map((size, axis) => (axis < lead ? size : (must.broadcast(size, short[axis - lead]) as S)));
  }
  return result;
}

/** The values of size operands, which may not be negative. */
export function sizeValues(operands: readonly Operand[], must: Requirements): Size[] {
  return operands.map(({ value }) => {
    must.atMost(0, value, "a size cannot be negative");
    return value;
  });
}

/** `shape` with one axis resized. */
export function withSize<S>(shape: readonly S[], axis: number, resized: S): S[] {
  return shape.map((old, index) => (index === axis ? resized : old));
}

/** 0, 1, ..., count - 1. */
export function range(count: number): number[] {
  const indices: number[] = [];
  for (let index = 0; index < count; index++) indices.push(index);
  return indices;
}
