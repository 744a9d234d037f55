import type { Shape } from "@tensorloom/ir/internal";
import { callable, type Unit, words } from "../code/index.ts";
import { compactionKernel } from "../kernels/compaction.ts";
import { cumulativeKernel } from "../kernels/cumulative.ts";
import { factorizationKernel } from "../kernels/factorization.ts";
import { productKernel } from "../kernels/gemm.ts";
import { loopKernel } from "../kernels/loop.ts";
import { offsetsKernel } from "../kernels/pack.ts";
import type { Kernel } from "../kernels/routine.ts";
import { sortKernel } from "../kernels/sort.ts";
import { totalsKernel } from "../kernels/totals.ts";
import { minimum, mul, product } from "../sizes/index.ts";
import type { Cost, CustomStep, Step, View } from "../steps/index.ts";

/** The steps that are done by a kernel. */
export type KernelStep = Exclude<Step, { kind: "guard" | "measure" | "assign" | "reserve" | "scan" | "branch" }>;

/** A kernel with its operands. */
export interface Launch {
  readonly kernel: Kernel;
  readonly views: readonly View[];
  readonly cost: Cost;
}

const perElement = ({ shape }: View, cyclesEach: number): Cost => ({ count: product(shape), cyclesEach });

/** An empty array may have billions of rows, for which no task need run. */
function onElements(kernel: Kernel, views: readonly View[], cost: Cost, result: View = views[0]): Launch {
  return { kernel: { ...kernel, tasks: mul(kernel.tasks, minimum(product(result.shape), 1)) }, views, cost };
}

function customKernel(unit: Unit, { node, views }: CustomStep): Kernel {
  const operands = views.map(({ dtype, shape }) => ({ dtype, shape: shape as Shape }));
  const { length } = node.inputs;
  const id = unit.printer.custom(node, operands.slice(0, length), operands.slice(length));
  const own = callable(id, words(views.length), "void");
  const func = unit.procedure(2 + views.length, (f, [, , ...addresses]) => f.do(own(...addresses)));
  return { func, sizes: [], tasks: 1 };
}

/** Writes the kernel of a step. */
export function launchOf(unit: Unit, step: KernelStep): Launch {
  switch (step.kind) {
    case "loop":
      return {
        views: step.views,
        cost: step.cost,
        kernel: unit.once(step.kernel, () => loopKernel(unit, step.kernel)),
      };
    case "product":
      return {
        views: step.views,
        cost: step.cost,
        kernel: unit.once(step.kernel, () => productKernel(unit, step.kernel)),
      };
    case "totals": {
      const { partials, out, combine } = step;
      const [parts, length] = partials.shape;
      const key = `totals ${out.dtype} ${combine} ${partials.shape}`;
      const kernel = unit.once(key, () => totalsKernel(unit, out.dtype, combine, parts, length));
      return { kernel, views: [partials, out], cost: perElement(partials, 0.5) };
    }
    case "offsets":
      return { kernel: offsetsKernel(unit, step.side), views: [step.table], cost: perElement(step.side, 20) };
    case "cumulative":
      return onElements(cumulativeKernel(unit, step), step.views, perElement(step.views[0], 3));
    case "compaction":
      return {
        kernel: compactionKernel(unit, step.views[0].shape[0]),
        views: step.views,
        cost: perElement(step.views[0], 2),
      };
    case "sort":
      return onElements(sortKernel(unit, step), step.views, perElement(step.views[0], 40));
    case "factorization": {
      const { shape } = step.views[step.method === "lu" ? 0 : step.views.length - 1];
      const cost = { count: mul(product(shape), shape[shape.length - 2]), cyclesEach: 1 / 3 };
      return onElements(factorizationKernel(unit, step), step.views, cost, step.views.at(-1));
    }
    case "custom":
      return { kernel: customKernel(unit, step), views: step.views, cost: { count: 0, cyclesEach: 0 } };
  }
}
