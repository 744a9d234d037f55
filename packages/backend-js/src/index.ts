import {
  type Apply,
  checkOptions,
  DTYPE_GROUPS,
  isOp,
  type KernelBackend,
  type KernelTable,
  opsWith,
  type PrimitiveName,
} from "@tensorloom/ir/internal";
import { convolutionKernels } from "./convolution.ts";
import { elementwiseKernels, isScalarPrimitive } from "./elementwise/index.ts";
import { eliminationKernels } from "./elimination.ts";
import { fourierKernels } from "./fourier.ts";
import { indexingKernels } from "./indexing.ts";
import { layoutKernels } from "./layout.ts";
import { matmulKernels } from "./matmul.ts";
import { orthogonalKernels } from "./orthogonal.ts";
import { poolingKernels } from "./pooling.ts";
import { reductionKernels } from "./reductions.ts";

const kernels: KernelTable & Required<Pick<KernelTable, PrimitiveName>> = {
  ...elementwiseKernels,
  ...layoutKernels,
  ...indexingKernels,
  ...reductionKernels,
  ...matmulKernels,
  ...convolutionKernels,
  ...poolingKernels,
  ...eliminationKernels,
  ...orthogonalKernels,
  ...fourierKernels,
};

function supports(node: Apply): boolean | undefined {
  if (node.op.def.perform) return true;
  return isOp(node, "fused") ? node.op.params.graph.nodes.every(({ op }) => isScalarPrimitive(op)) : undefined;
}

/** The reference backend: every primitive on every dtype, in plain TypeScript. It has no options. */
export function js(options: Record<string, never> = {}): KernelBackend<false> {
  checkOptions(options, {}, { owner: "js" });
  const dtypes = DTYPE_GROUPS.real;
  const ops = opsWith(Object.keys(kernels), dtypes);
  return { name: "js", capabilities: { async: false, dtypes, ops, keepsNonFinite: true, supports }, kernels };
}

export default js;
