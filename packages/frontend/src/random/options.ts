import { type DType, type FloatDType, param, type Variable } from "@tensorloom/ir/internal";
import type { TensorLike } from "../core/operands.ts";
import { unchecked } from "../core/options.ts";
import type { ShapeArgument } from "../core/shapes.ts";
import type { RandomState } from "./state.ts";

/** A draw. It has one value in each call, however often the graph uses it. */
export type RandomVariable = Variable & {
  /** The shared variable that holds its state. */
  readonly rng: RandomState;
  /** The state and its next value, as an entry for `updates`. */
  readonly update: readonly [RandomState, Variable];
};

export interface DrawOptions {
  /** The shape of the batch of draws, to which the parameters must broadcast. By default, their own. */
  readonly size?: ShapeArgument;
}

export interface ContinuousOptions extends DrawOptions {
  /** By default that of the parameters that are float variables, or else `config.floatX`. */
  readonly dtype?: FloatDType;
}

/** Further options that are parameters of the distribution. */
export type With<Name extends string> = { readonly [K in Name]?: TensorLike };

export type Located = ContinuousOptions & With<"loc" | "scale">;

export interface IntegersOptions extends DrawOptions, With<"high"> {
  /** Whether `high` itself may be drawn. */
  readonly endpoint?: boolean;
  /** `"int64"` by default. */
  readonly dtype?: DType;
}

export interface ChoiceOptions extends DrawOptions, With<"p"> {
  /** Whether an element may be taken more than once. It may by default. */
  readonly replace?: boolean;
  readonly axis?: number;
}

export const SIZED = { size: unchecked };
export const CONTINUOUS = { ...SIZED, dtype: param.oneOf("float32", "float64") };
export const LOCATED = { ...CONTINUOUS, loc: unchecked, scale: unchecked };
