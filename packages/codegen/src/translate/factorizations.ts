import { range } from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../plan/block-builder.ts";
import { add, eq, mod, mul } from "../sizes/index.ts";
import {
  broadcast,
  buffersOf,
  type FactorizationStep,
  flipped,
  shuffled,
  type View,
  windowed,
} from "../steps/index.ts";
import type { Rules, Site } from "./rule.ts";

function transposed(view: View): View {
  const rank = view.shape.length;
  return shuffled(view, [...range(rank - 2), rank - 1, rank - 2]);
}

const upsideDown = (view: View): View => flipped(view, view.shape.length - 2);
const turnedRound = (view: View): View => flipped(upsideDown(view), view.shape.length - 1);

/** A copy to work in. Long rows are padded, since rows a power of two apart compete for the same cache sets. */
function workingCopy(block: BlockBuilder, view: View): View {
  const last = view.shape.length - 1;
  const columns = view.shape[last];
  const padding = mul(eq(mod(columns, 64), 0), 16);
  const copy = windowed(block.allocate(view.dtype, view.shape.with(last, add(columns, padding))), last, 0, columns);
  block.write(copy, view);
  return copy;
}

function factorize(
  { block, node }: Site<unknown>,
  method: FactorizationStep["method"],
  read: View[],
  written: View[],
): void {
  const views = [...read, ...written];
  block.push({
    kind: "factorization",
    method,
    views,
    reads: buffersOf(read),
    writes: buffersOf(written),
    nodes: [node],
  });
}

export const factorizationRules = {
  /** Works on the transpose, whose rows are the factor's columns. */
  cholesky(site, a) {
    const upper = workingCopy(site.block, transposed(a));
    factorize(site, "cholesky", [], [upper]);
    return transposed(upper);
  },

  /** An upper triangle is a lower one read backward. */
  solveTriangular(site, a, b) {
    const { block, shape } = site;
    const { lower, unitDiagonal } = site.params;
    const order = shape[shape.length - 2];
    const triangle = broadcast(block.stored(a), shape.with(-1, order));
    const x = workingCopy(block, lower ? broadcast(b, shape) : upsideDown(broadcast(b, shape)));
    factorize(site, unitDiagonal ? "substituteUnit" : "substitute", [lower ? triangle : turnedRound(triangle)], [x]);
    return lower ? x : upsideDown(x);
  },

  lu(site, a) {
    const packed = workingCopy(site.block, a);
    const order = site.block.allocate("int64", site.shape.slice(0, -1));
    factorize(site, "lu", [], [packed, order]);
    return [packed, order];
  },
} satisfies Rules;
