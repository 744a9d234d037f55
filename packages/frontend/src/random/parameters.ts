import {
  broadcastShapes,
  type DType,
  DTypeError,
  type FloatDType,
  isComplex,
  isConstant,
  isFloat,
  isVariable,
  prim,
  promoteTypes,
  ShapeError,
  size,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { config } from "../core/config.ts";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { asShape, type ShapeArgument } from "../core/shapes.ts";
import type { Sizes } from "./source.ts";

/** The values that a parameter may take: above `least`, or from it if `closed`, up to `most`, and finite. */
export interface Domain {
  readonly least: number;
  readonly closed: boolean;
  readonly most?: number;
  /** Completes "must be ...". */
  readonly expected: string;
}

export const FINITE: Domain = { least: -Infinity, closed: false, expected: "finite" };
export const POSITIVE: Domain = { least: 0, closed: false, expected: "positive and finite" };
export const NON_NEGATIVE: Domain = { least: 0, closed: true, expected: "finite and not negative" };
export const PROBABILITY: Domain = { least: 0, closed: true, most: 1, expected: "from 0 to 1" };

/** `x`, or an error at the call unless every element of `holds` is true. */
export function requireAll(x: Variable, holds: Variable, message: string): Variable {
  return prim.check(x, prim.all(holds), { error: "value", message });
}

/** A parameter as a float variable. A constant outside the domain is an error now, and any other value at the call. */
export function parameter(name: string, given: TensorLike, dtype: FloatDType, domain: Domain): Variable {
  if (given === undefined) throw new ValueError(`the parameter ${name} is missing`);
  const source = asVariable(given, dtype);
  if (isComplex(source.type.dtype)) throw new DTypeError(`${name} must be real, got ${source.type}`);
  const { least, closed, most, expected } = domain;
  const value = prim.cast(source, dtype);
  if (!isConstant(value)) {
    const below = most === undefined ? prim.lt(value, Infinity) : prim.le(value, most);
    return requireAll(
      value,
      prim.and((closed ? prim.le : prim.lt)(least, value), below),
      `${name} must be ${expected}`,
    );
  }
  const fits = (cell: number): boolean => (closed ? cell >= least : cell > least) && cell <= (most ?? Number.MAX_VALUE);
  const stray = (value.value.data as Float64Array).find((cell) => !fits(cell));
  if (stray !== undefined) throw new ValueError(`${name} must be ${expected}, got ${stray}`);
  return value;
}

/** The dtype of a continuous draw: the one asked for, else that of the parameters that are float variables. */
export function floatType(asked: FloatDType | undefined, parameters: readonly unknown[]): FloatDType {
  const own = parameters
    .filter(isVariable)
    .map(({ type }): DType => type.dtype)
    .filter(isFloat);
  return asked ?? (own.length ? (own.reduce<DType>(promoteTypes, "float32") as FloatDType) : config.floatX);
}

/**
 * The shape of a batch of draws, and the parameters stretched to it. The last `core[i]` axes of parameter `i` describe
 * one draw and are left alone.
 */
export function batchOf(
  asked: ShapeArgument | undefined,
  parameters: readonly Variable[],
  core: readonly number[] = [],
): [Sizes, ...Variable[]] {
  const parts = parameters.map((value, i) => {
    const shape = size.shapeOf(value);
    const lead = value.ndim - (core[i] ?? 0);
    if (lead < 0)
      throw new ShapeError(
        `a parameter needs at least ${core[i]} ${core[i] === 1 ? "axis" : "axes"}, got ${value.type}`,
      );
    return { lead: shape.slice(0, lead), own: shape.slice(lead) };
  });
  const shape = asked === undefined ? broadcastShapes(parts.map(({ lead }) => lead)) : asShape(asked, "size");
  const stretched = parameters.map((value, i) =>
    parts[i].lead.length ? prim.broadcast(value, [...shape, ...parts[i].own]) : value,
  );
  return [shape, ...stretched];
}
