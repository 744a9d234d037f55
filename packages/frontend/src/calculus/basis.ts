// A linear map applied to every unit tensor, which gives its matrix. The units go through in chunks, each vectorized.
import {
  allNodes,
  type Boundary,
  builtBefore,
  certainNodes,
  closeOver,
  type Extent,
  graphsOf,
  prim,
  SymbolicShapes,
  size,
  TensorType,
  toposort,
  Variable,
} from "@tensorloom/ir/internal";
import { batch } from "../control/batching/batch.ts";
import { perExample, stacked } from "../control/batching/rule.ts";
import { sizesDependOn } from "../core/extents.ts";
import { countOf } from "../core/shapes.ts";

/** A chunk holds as many units as keep its largest value within this many elements, and at least one. */
const CHUNK_ELEMENTS = 2 ** 21;

/** Whether so few units are mapped that neither chunks nor another mode could save much. */
export const isFew = (count: Extent): boolean => typeof count === "number" && count <= 3;

/** The elements of the largest value made from `unit`, among those whose size follows from the graph's leaves. */
function largestValue(unit: Variable, images: readonly Variable[], shapes: SymbolicShapes): Extent {
  const varying = new Set([unit]);
  const counts = new Set<Extent>();
  for (const node of toposort(images, builtBefore([unit]))) {
    if (!node.inputs.some((input) => varying.has(input))) continue;
    for (const output of node.outputs) {
      varying.add(output);
      counts.add(size.product(shapes.of(output)));
    }
    const nested = allNodes(graphsOf(node.op).flatMap((graph) => graph.nodes));
    for (const { outputs } of nested)
      for (const output of outputs) if (!output.type.shape.includes(null)) counts.add(countOf(output));
  }
  const needsData = sizesDependOn(({ variable }) => variable.owner !== undefined || variable === unit);
  return [...counts].filter((count) => !needsData([count])).reduce((a, b) => size.maximum(a, b), 1);
}

/** What is computed whichever way the branches of `primal` go. The rest must stay lazy, so it may not leave a chunk. */
function settledBy(primal: Variable): Boundary {
  const certain = new Set(certainNodes([primal]));
  return { has: ({ owner }) => !owner || certain.has(owner) };
}

/** `map`, a derivative of `primal`, of each unit tensor shaped like `domain`. Each result has a row for each unit. */
export function onBasis(domain: Variable, primal: Variable, map: (unit: Variable) => readonly Variable[]): Variable[] {
  const shape = size.shapeOf(domain);
  const count = size.product(shape);
  const unit = new Variable(domain.type);
  const images = map(unit);
  const imagesOf = (positions: Variable, length: Extent): Variable[] => {
    const rows = prim.cast(prim.eq(prim.expandDims(positions, [1]), prim.iota(count)), domain.type.dtype);
    const units = perExample(prim.reshape(rows, [length, ...shape]));
    return batch(images, [[unit, units]], length).map((image) => stacked(image, length));
  };
  if (isFew(count)) return imagesOf(prim.iota(count), count);

  const shapes = new SymbolicShapes();
  shapes.assume(unit, shapes.of(domain));
  const largest = size.maximum(largestValue(unit, images, shapes), count);
  const room = size.maximum(size.floorDiv(CHUNK_ELEMENTS, largest), 1);
  const steps = size.add(size.floorDiv(size.maximum(size.sub(count, 1), 0), room), 1);
  if (steps === 1) return imagesOf(prim.iota(count), count);

  // Chunks are of one length. The positions past the end have no unit, and their rows are dropped.
  const length = size.floorDiv(size.add(count, size.sub(steps, 1)), steps);
  const padded = size.mul(steps, length);
  const step = new Variable(new TensorType("int64", []));
  const positions = prim.add(prim.mul(step, prim.sizeVariable(length)), prim.iota(length));
  const { graph, captured } = closeOver([step], imagesOf(positions, length), settledBy(primal));
  const { emitted } = prim.scan({ body: graph, steps, sequences: [prim.iota(steps)], captured });
  return emitted.map((chunks) =>
    prim.window(prim.reshape(chunks, [padded, ...size.shapeOf(chunks).slice(2)]), 0, 0, count),
  );
}
