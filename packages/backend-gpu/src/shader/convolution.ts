import type { ConvParams, Variable } from "@tensorloom/ir/internal";
import { shapeOf } from "../tensors.ts";
import type { ElementRules, KernelContext } from "./element.ts";
import { fixed, type Index, plus, times } from "./indices.ts";
import { combineOver, sumOverCovers } from "./loops.ts";
import { scalarExpression } from "./scalars.ts";

/** The element of the input that a window at `place` has at `offset`, which is 0 in the padding. */
function patchElement(
  x: Variable,
  [example, channel]: readonly Index[],
  [place, offset]: readonly (readonly Index[])[],
  { strides, dilations, padBefore }: ConvParams,
  { code, indices, read }: KernelContext,
): string {
  const positions = place.map((own, i) =>
    plus(times(own, strides[i]), times(offset[i], dilations[i]), fixed(-padBefore[i])),
  );
  return code.choose(
    positions.flatMap((position, i) => indices.within(position, shapeOf(x)[2 + i])),
    () => read(x, [example, channel, ...positions]),
    () => "0",
  );
}

/** Convolution and its two adjoints as direct loops, with no matrix of patches. */
export const CONVOLUTION_RULES = {
  conv({ inputs: [x, w], op: { params } }, [example, filter, ...place], kernel) {
    const [filters, channels, ...window] = shapeOf(w);
    const [group] = kernel.indices.divide(filter, filters / params.groups);
    return combineOver(kernel, [channels, ...window], "add", x.type.dtype, ([channel, ...offset]) => {
      const input = patchElement(x, [example, plus(times(group, channels), channel)], [place, offset], params, kernel);
      return scalarExpression("mul", x.type.dtype, input, kernel.read(w, [filter, channel, ...offset]));
    });
  },

  convFilterGrad({ inputs: [x, g], outputs: [w], op: { params } }, [filter, channel, ...offset], kernel) {
    const [batch, filters, ...places] = shapeOf(g);
    const [group] = kernel.indices.divide(filter, filters / params.groups);
    const source = plus(times(group, shapeOf(w)[1]), channel);
    return combineOver(kernel, [batch, ...places], "add", x.type.dtype, ([example, ...place]) => {
      const input = patchElement(x, [example, source], [place, offset], params, kernel);
      return scalarExpression("mul", x.type.dtype, input, kernel.read(g, [example, filter, ...place]));
    });
  },

  convInputGrad({ inputs: [g, w], op: { params } }, [example, source, ...spatial], kernel) {
    const { dtype } = g.type;
    const [filters, channels, ...window] = shapeOf(w);
    const perGroup = filters / params.groups;
    const [group, channel] = kernel.indices.divide(source, channels);
    const positions = spatial.map((position, i) => plus(position, fixed(params.padBefore[i])));
    return sumOverCovers(kernel, positions, [shapeOf(g).slice(2), window], params, dtype, (place, offset) =>
      combineOver(kernel, [perGroup], "add", dtype, ([member]) => {
        const filter = plus(times(group, perGroup), member);
        const weight = kernel.read(w, [filter, channel, ...offset]);
        return scalarExpression("mul", dtype, kernel.read(g, [example, filter, ...place]), weight);
      }),
    );
  },
} satisfies ElementRules;
