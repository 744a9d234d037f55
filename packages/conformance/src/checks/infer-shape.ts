import * as tl from "@tensorloom/frontend";
import { type Apply, type Backend, formatShape, isInexact, prim, sameShape, size } from "@tensorloom/ir/internal";
import type { Case } from "../case.ts";
import { expectedValues, graphOf } from "../graph.ts";
import { Mismatch } from "./compare.ts";

/** Sizes are integer scalars, and are gathered in short vectors at most. */
function computesValues({ outputs }: Apply): boolean {
  return outputs.some(({ type }) => isInexact(type.dtype) || type.ndim > 1 || !type.isStatic);
}

/** The inferred sizes are the actual ones, and finding them computes no value. */
export async function checkInferShape(backend: Backend, one: Case): Promise<void> {
  const { inputs, outputs } = graphOf(one, "unknown");
  const sizes = outputs.map((output) => prim.sizeVariables(size.shapeOf(output)));
  const f = tl.compile(inputs, sizes, { backend, fallback: false });
  const results = await f(...one.inputs.map((input) => input.copy()));
  for (const [i, { shape }] of expectedValues(one).entries()) {
    const inferred = results[i].map((length) => length.item());
    if (sameShape(inferred, shape)) continue;
    throw new Mismatch(`output ${i} is inferred to have shape ${formatShape(inferred)}, but has ${formatShape(shape)}`);
  }
  const left = one.dataDependent ? undefined : f.program.nodes.find(computesValues);
  if (left) throw new Mismatch(`asking only for the shape still runs ${left.op}`);
}
