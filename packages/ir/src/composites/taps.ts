// A convolution as a loop over the taps of its kernel, each of which meets one strided window of the input.
import { ifelse } from "../control/control.ts";
import { type LoopStep, loop } from "../control/loop.ts";
import type { Extent } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import type { Variable } from "../graph/variable.ts";
import type { SlidingParams } from "../ops/indexing.ts";
import { putWindow, window } from "../prim/indexing.ts";
import { reshape } from "../prim/layout.ts";
import { floorDiv, le, mod, mul } from "../prim/scalar.ts";
import { iota, sizeVariable } from "../prim/sizes.ts";

/** One product is faster than the loop, and is taken if the patches have this many elements at most, or taps. */
const MODEST = { elements: 2 ** 25, taps: 64 };

/** The windows that a kernel meets: the sizes of the kernel and of the output, on the spatial axes. */
export interface Sweep extends SlidingParams {
  readonly kernel: readonly Extent[];
  readonly places: readonly Extent[];
}

/** One tap's window of `[batch, channels, ...spatial]`. */
export interface Tap {
  /** Its position in the flattened kernel. */
  readonly index: Variable;
  read(x: Variable): Variable;
  /** `x` with `values` added to the window. */
  add(x: Variable, values: Variable): Variable;
}

function tapAt(index: Variable, { kernel, places, strides, dilations }: Sweep): Tap {
  const starts = kernel.map((length, i) => {
    const position = floorDiv(index, sizeVariable(size.product(kernel.slice(i + 1))));
    return mul(mod(position, sizeVariable(length)), dilations[i]);
  });
  const along = (x: Variable, i: number): Variable => window(x, 2 + i, starts[i], places[i], strides[i]);
  const add = (x: Variable, values: Variable, i = 0): Variable =>
    i === kernel.length - 1
      ? putWindow(x, values, 2 + i, starts[i], strides[i], "add")
      : putWindow(x, add(along(x, i), values, i + 1), 2 + i, starts[i], strides[i]);
  return { index, read: (x) => kernel.reduce((part, _, i) => along(part, i), x), add };
}

/** The final carries of a step for each tap, and then what the steps emit. */
export function overTaps(
  sweep: Sweep,
  carries: readonly Variable[],
  step: (tap: Tap, ...carries: Variable[]) => LoopStep,
): Variable[] {
  const steps = size.product(sweep.kernel);
  const results = loop({ steps, carries, sequences: [iota(steps)] }, (current, [index]) =>
    step(tapAt(index, sweep), ...current),
  );
  return [...results.carries, ...results.emitted];
}

/** A result of `shape` from the matrix of patches, unless that would be huge. `planes` is examples times channels. */
export function byPatchesOrTaps(
  { kernel, places }: Sweep,
  planes: Extent,
  shape: readonly Extent[],
  ways: { byPatches(): Variable; byTaps(): Variable },
): Variable {
  const taps = size.product(kernel);
  const elements = size.product([planes, taps, ...places]);
  const byPatches = (): Variable => reshape(ways.byPatches(), shape);
  const byTaps = (): Variable => reshape(ways.byTaps(), shape);
  if (typeof taps === "number" && taps <= MODEST.taps) return byPatches();
  if (typeof elements === "number") return elements <= MODEST.elements ? byPatches() : byTaps();
  return ifelse(le(sizeVariable(elements), MODEST.elements), [byPatches()], [byTaps()])[0];
}
