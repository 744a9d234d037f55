import type { Apply } from "../graph/apply.ts";
import { type Boundary, toposort } from "../graph/traverse.ts";
import type { Variable } from "../graph/variable.ts";
import { branchesOf, controlOps } from "./control-ops.ts";

const isChoice = ({ op }: Apply): boolean => (op.def as unknown) === controlOps.ifelse;

/** A part of a graph that runs as a whole or not at all: the top, or a branch of an `ifelse` in another region. */
class Region {
  readonly parent: Region | undefined;
  readonly depth: number;

  constructor(parent?: Region) {
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
  }
}

/** Adds a region to a set of them. The two branches of one `ifelse` together amount to the region around it. */
function cover(regions: Set<Region>, added: Region, siblings: Map<Region, Region>): void {
  let region = added;
  for (let outer = region.parent; outer; outer = outer.parent) if (regions.has(outer)) return;
  while (region.parent && regions.delete(siblings.get(region) as Region)) region = region.parent;
  regions.add(region);
}

/** The nodes that computing `outputs` needs whichever way each `ifelse` goes, in an order in which they can run. */
export function certainNodes(outputs: readonly Variable[], boundary?: Boundary): Apply[] {
  const nodes = toposort(outputs, boundary);
  if (!nodes.some(isChoice)) return nodes;
  const top = new Region();
  const siblings = new Map<Region, Region>();
  const neededIn = new Map<Apply, Set<Region>>();
  const need = (variables: readonly Variable[], region: Region): void => {
    for (const { owner } of variables.filter((variable) => !boundary?.has(variable))) {
      if (!owner) continue;
      const regions = neededIn.get(owner) ?? new Set();
      neededIn.set(owner, regions);
      cover(regions, region, siblings);
    }
  };
  need(outputs, top);
  for (const node of nodes.toReversed()) {
    const regions = neededIn.get(node) as Set<Region>;
    for (const region of regions.has(top) ? [top] : [...regions].slice(0, REGIONS_FOLLOWED)) {
      if (!isChoice(node)) {
        need(node.inputs, region);
        continue;
      }
      const branches = [new Region(region), new Region(region)];
      siblings.set(branches[0], branches[1]).set(branches[1], branches[0]);
      need([node.inputs[0]], region);
      for (const [side, values] of branchesOf(node.inputs).entries()) need(values, branches[side]);
    }
  }
  return nodes.filter((node) => neededIn.get(node)?.has(top));
}

/** Keeps the analysis linear. Past it a node may be taken for lazy though it is certain, which is still right. */
const REGIONS_FOLLOWED = 8;

/**
 * The certain nodes as steps in an order in which they can run. A step is one node, or several `ifelse` nodes that
 * have one condition and do not need each other. Taken together, those do the work that their branches share once.
 */
export function certainSteps(outputs: readonly Variable[], boundary?: Boundary): Apply[][] {
  const certain = certainNodes(outputs, boundary);
  const choices = new Set(certain.filter(isChoice));
  if (choices.size < 2) return certain.map((node) => [node]);
  // A node's level is the longest run of choices that leads to it, itself included.
  const levels = new Map<Apply | undefined, number>();
  for (const node of toposort(outputs, boundary)) {
    const below = node.inputs.reduce((most, { owner }) => Math.max(most, levels.get(owner) ?? 0), 0);
    levels.set(node, below + Number(choices.has(node)));
  }
  const steps = new Map<string | Apply, Apply[]>();
  for (const node of certain) {
    const key = choices.has(node) ? `${levels.get(node)} ${node.inputs[0].id}` : node;
    if (!steps.get(key)?.push(node)) steps.set(key, [node]);
  }
  const rank = ([node]: Apply[]): number => 2 * (levels.get(node) as number) - Number(choices.has(node));
  return [...steps.values()].sort((a, b) => rank(a) - rank(b));
}

/** The values that a step of `ifelse` nodes gives if their condition holds, and those it gives if not. */
export function valuesByBranch(choices: readonly Apply[]): Variable[][] {
  return [0, 1].map((side) => choices.flatMap((choice) => branchesOf(choice.inputs)[side]));
}

/**
 * How many nodes a walk over a graph of this size may meet, if it meets each once for every branch that needs it.
 * Branches under different conditions that share further branches, level upon level, make that number exponential.
 */
export function branchWorkLimit(nodes: number): number {
  return 10_000 + 32 * nodes;
}
