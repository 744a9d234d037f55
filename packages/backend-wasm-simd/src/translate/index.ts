import {
  type Apply,
  BackendError,
  decompose,
  elementCount,
  isBuiltIn,
  LIMITS,
  type OpName,
  type Params,
  type PrimitiveName,
  type ScalarPrimitiveName,
  type Shape,
} from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../block-builder.ts";
import type { View } from "../plan/view.ts";
import { SCALAR_NAMES } from "../simd/scalar-ops.ts";
import { checkRules } from "./checks.ts";
import { controlRules } from "./control.ts";
import { convolutionRules } from "./convolution.ts";
import { customKernelOf, translateCustom } from "./custom.ts";
import { factorizationRules } from "./factorizations.ts";
import { layoutRules } from "./layout.ts";
import { productRules } from "./products.ts";
import { reductionRules } from "./reductions.ts";
import type { Rule, Rules } from "./rule.ts";

const scalarRule: Rule<unknown> = ({ block, node, dtype, shape }, ...args) =>
  block.map(node.op.name as ScalarPrimitiveName, args, dtype, shape);

const scalarRules = Object.fromEntries(SCALAR_NAMES.map((name) => [name, scalarRule])) as Record<
  ScalarPrimitiveName,
  Rule<unknown>
>;

/** How each op that the backend claims becomes work. `dim` never comes here, since shapes are bound first. */
export const RULES: Rules & Required<Pick<Rules, Exclude<PrimitiveName, "dim">>> = {
  ...scalarRules,
  ...layoutRules,
  ...checkRules,
  ...reductionRules,
  ...productRules,
  ...convolutionRules,
  ...factorizationRules,
  ...controlRules,
};

/** Adds the work of one node to a block, and gives its results. */
export function translate(block: BlockBuilder, node: Apply, inputs: readonly View[]): readonly View[] {
  const { op, outputs, origin } = node;
  const { type } = outputs[0];
  if (elementCount(type.shape as Shape) > LIMITS.elements) {
    throw new BackendError(`${type} has more elements than WebAssembly's 4 GiB of memory can address`).at(origin);
  }
  const rule = (isBuiltIn(op.def) ? RULES[op.name as OpName] : customKernelOf(node) && translateCustom) as
    | Rule<Params>
    | undefined;
  const result = rule?.({ block, node, params: op.params, dtype: type.dtype, shape: type.shape as Shape }, ...inputs);
  if (result) return "dtype" in result ? [result] : result;
  const parts = decompose(node);
  if (!parts) throw new BackendError(`the wasm-simd backend was given ${op.name}, which it does not claim`).at(origin);
  return block.evaluate(parts);
}
