import { type DType, describeValue, traced, ValueError, type Variable } from "@tensorloom/ir/internal";
import { promote, type TensorLike } from "./operands.ts";
import { refuseExtra } from "./options.ts";

export type UnaryFunction = (x: TensorLike) => Variable;
export type BinaryFunction = (a: TensorLike, b: TensorLike) => Variable;

/**
 * A public function that takes as many arguments as `body` names. One more is an error, never ignored.
 * @__NO_SIDE_EFFECTS__
 */
export function define<F extends (...args: never[]) => unknown>(name: string, body: F): F {
  return traced(name, (...args: never[]) => {
    const [first, position, list]: unknown[] = args;
    const isMapped =
      args.length === 3 && Array.isArray(list) && typeof first === "object" && list[position as number] === first;
    if (isMapped) return body(args[0]);
    const extra = args.slice(body.length).find((arg) => arg !== undefined);
    if (extra !== undefined) {
      throw new ValueError(`takes at most ${body.length} arguments, but was also given ${describeValue(extra)}`);
    }
    return body(...args);
  }) as F;
}

/**
 * A public function of one tensor. `adjust` picks the dtype that `build` receives it in.
 * @__NO_SIDE_EFFECTS__
 */
export function unary(name: string, build: (x: Variable) => Variable, adjust?: (dtype: DType) => DType): UnaryFunction {
  return traced(name, (x: TensorLike, ...extra: unknown[]) => {
    refuseExtra(extra);
    return build(promote([x], adjust)[0]);
  });
}

/**
 * A public function of two tensors, which `build` receives promoted to one dtype.
 * @__NO_SIDE_EFFECTS__
 */
export function binary(
  name: string,
  build: (a: Variable, b: Variable) => Variable,
  adjust?: (dtype: DType) => DType,
): BinaryFunction {
  return traced(name, (a: TensorLike, b: TensorLike, ...extra: unknown[]) => {
    refuseExtra(extra);
    const [left, right] = promote([a, b], adjust);
    return build(left, right);
  });
}
