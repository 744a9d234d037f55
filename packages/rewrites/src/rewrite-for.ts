import { type Apply, type Capabilities, claims, expand, type Variable } from "@tensorloom/ir/internal";
import { type RewriteOptions, rewrite } from "./rewrite.ts";
import type { Rule } from "./rule.ts";

/** The outputs after the `fuse` phase of `rules`. Elementwise work is fused only for a backend that runs `fused`. */
export function rewriteFor(
  capabilities: Capabilities,
  outputs: readonly Variable[],
  rules: readonly Rule[],
  options?: RewriteOptions,
): readonly Variable[] {
  const isBuiltInFusion = ({ name }: Rule): boolean => name === "fuseElementwise";
  const own = rules.filter((rule) => rule.phase === "fuse" && (capabilities.ops.fused || !isBuiltInFusion(rule)));
  if (!own.length) return outputs;
  // What the backend has no dtype for is left whole, for lowering to place.
  const keep = (node: Apply): boolean =>
    claims(capabilities, node) ||
    [...node.inputs, ...node.outputs].some(({ type }) => !capabilities.dtypes.includes(type.dtype));
  return rewrite(own.some(isBuiltInFusion) ? expand(outputs, keep) : outputs, own, options);
}
