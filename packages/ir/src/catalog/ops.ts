import { axisCompositeOps } from "../composites/axis-ops.ts";
import { convolutionOps } from "../composites/convolution-ops.ts";
import { fourierOps } from "../composites/fourier-ops.ts";
import { poolingOps } from "../composites/pooling-ops.ts";
import { scalarCompositeOps } from "../composites/scalar-ops.ts";
import { specialOps } from "../composites/special-ops.ts";
import { controlOps } from "../control/control-ops.ts";
import type { Apply } from "../graph/apply.ts";
import type { OpDef } from "../graph/op.ts";
import type { Variable } from "../graph/variable.ts";
import { factorizationOps } from "../linalg/factorization-ops.ts";
import { linalgOps } from "../linalg/function-ops.ts";
import { svdOps } from "../linalg/svd-ops.ts";
import { indexingOps } from "../ops/indexing.ts";
import { layoutOps } from "../ops/layout.ts";
import { reductionOps } from "../ops/reductions.ts";
import { scalarOps } from "../ops/scalar.ts";
import { sizeOps } from "../ops/sizes.ts";

const PRIMITIVES = { ...scalarOps, ...sizeOps, ...layoutOps, ...reductionOps, ...indexingOps };

/** Every built-in op by name. Saved files refer to these names and parameters, so they are only ever added to. */
export const OPS = {
  ...PRIMITIVES,
  ...controlOps,
  ...scalarCompositeOps,
  ...axisCompositeOps,
  ...convolutionOps,
  ...poolingOps,
  ...specialOps,
  ...factorizationOps,
  ...svdOps,
  ...linalgOps,
  ...fourierOps,
};

export type OpName = keyof typeof OPS;
/** The ops that a complete backend has kernels for. The rest decompose, are lowered away, or are control flow. */
export type PrimitiveName = Exclude<keyof typeof PRIMITIVES, "complex" | "real" | "imag" | "conj">;
export type ScalarPrimitiveName = Extract<PrimitiveName, keyof typeof scalarOps>;
export type ParamsOf<N extends OpName> = (typeof OPS)[N] extends OpDef<infer P> ? P : never;
/** A node of one built-in op. */
export type NodeOf<N extends OpName> = Apply<ParamsOf<N>> & Apply & { readonly op: { readonly name: N } };

/** Whether the record is one of ours, and not a custom op. */
export function isBuiltIn(def: OpDef): boolean {
  return Object.hasOwn(OPS, def.name) && (OPS[def.name as OpName] as unknown) === def;
}

/** Whether the node applies this built-in op. It narrows the type of the parameters. */
export function isOp<N extends OpName>(node: Apply | undefined, name: N): node is NodeOf<N> {
  // Comparing names first spares most calls a slow look-up by key.
  return node?.op.name === name && (node.op.def as unknown) === OPS[name];
}

/** The node that computes `variable`, if it applies this built-in op. */
export function ownerIf<N extends OpName>(variable: Variable, name: N): NodeOf<N> | undefined {
  return isOp(variable.owner, name) ? variable.owner : undefined;
}
