// Positions for the boxes of one flat graph. Dagre orders and spaces them; this file keeps its work bounded.
import { Graph, layout } from "@dagrejs/dagre";

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Point {
  x: number;
  y: number;
}

export interface Item extends Size {
  /** Keeps it in the first or the last layer. */
  readonly pin?: "top" | "bottom";
}

/** From an earlier box to a later one. */
export interface Link {
  readonly from: number;
  readonly to: number;
}

export interface Layers extends Size {
  readonly centres: readonly Point[];
  /** For each link, where it enters and leaves each layer, from below its source to above its target. */
  readonly routes: readonly (readonly Point[])[];
  /** For each link, whether it got no lane of its own, and so may pass behind boxes. */
  readonly loose: readonly boolean[];
}

const GAP = { layer: 30, widestLayer: 90, box: 22, link: 12 };
/** Dagre recurses along paths, and its time grows faster than its input, so it gets a band of layers at a time. */
const BAND = { layers: 120, boxes: 400 };
/** A link costs dagre a node for each layer that it passes. Past this many in a band, the longest go unrouted. */
const PASSES_ROUTED = 1500;

/** Each box goes below all that it reads. One that feeds at least as many as it reads then sinks to its readers. */
function ranksOf(items: readonly Item[], links: readonly Link[]): number[] {
  const count = items.length;
  const ranks = new Array<number>(count).fill(0);
  const reads = new Array<number>(count).fill(0);
  const readers = ranks.map((): number[] => []);
  for (const { from, to } of links) {
    readers[from].push(to);
    reads[to]++;
  }
  for (let box = 0; box < count; box++) for (const to of readers[box]) ranks[to] = Math.max(ranks[to], ranks[box] + 1);
  const last = ranks.reduce((most, rank) => Math.max(most, rank), 0);
  for (let box = count - 1; box >= 0; box--) {
    if (items[box].pin === "bottom") ranks[box] = last;
    if (items[box].pin || !readers[box].length || readers[box].length < reads[box]) continue;
    ranks[box] = readers[box].reduce((least, to) => Math.min(least, ranks[to]), Infinity) - 1;
  }
  return ranks;
}

function bandsOf(layers: readonly (readonly number[])[]): number[][] {
  const bands: number[][] = [];
  let depth = Infinity;
  for (const layer of layers) {
    if (depth++ >= BAND.layers || bands[bands.length - 1].length >= BAND.boxes) {
      bands.push([]);
      depth = 1;
    }
    for (const box of layer) bands[bands.length - 1].push(box);
  }
  return bands;
}

class Layering {
  readonly #sizes: readonly Item[];
  readonly #links: readonly Link[];
  readonly #ranks: readonly number[];
  readonly #xs: number[] = [];
  /** For each routed link, its x in each layer that it passes. */
  readonly #lanes: number[][] = [];

  constructor(sizes: readonly Item[], links: readonly Link[]) {
    this.#sizes = sizes;
    this.#links = links;
    this.#ranks = ranksOf(sizes, links);
  }

  run(): Layers {
    const sizes = this.#sizes;
    const ranks = this.#ranks;
    const xs = this.#xs;
    const depth = ranks.reduce((most, rank) => Math.max(most, rank + 1), 0);
    const layers = Array.from({ length: depth }, (): number[] => []);
    for (const [box, rank] of ranks.entries()) layers[rank].push(box);
    const arriving = sizes.map((): number[] => []);
    for (const [link, { to }] of this.#links.entries()) arriving[to].push(link);
    for (const band of bandsOf(layers))
      this.#place(
        band,
        band.flatMap((box) => arriving[box]),
      );

    this.#orderLeaves(arriving);

    const heights = layers.map((layer) => layer.reduce((most, box) => Math.max(most, sizes[box].height), 0));
    const gaps = this.#gaps(depth);
    const tops = [0];
    for (const [rank, height] of heights.entries()) tops.push(tops[rank] + height + gaps[rank]);
    const sides = [
      ...xs.flatMap((x, box) => [x - sizes[box].width / 2, x + sizes[box].width / 2]),
      ...this.#lanes.flat(),
    ];
    const left = sides.reduce((least, x) => Math.min(least, x), sides[0] ?? 0);
    const right = sides.reduce((most, x) => Math.max(most, x), left);
    const routes = this.#links.map(({ from, to }, link) => {
      const passes = (this.#lanes[link] ?? []).flatMap((x, i) => {
        const rank = ranks[from] + 1 + i;
        return [tops[rank], tops[rank] + heights[rank]].map((y) => ({ x: x - left, y }));
      });
      const exit = { x: xs[from] - left, y: tops[ranks[from]] + heights[ranks[from]] };
      return [exit, ...passes, { x: xs[to] - left, y: tops[ranks[to]] }];
    });
    const centres = ranks.map((rank, box) => ({ x: xs[box] - left, y: tops[rank] + heights[rank] / 2 }));
    const loose = this.#links.map(({ from, to }, link) => !this.#lanes[link] && ranks[to] > ranks[from] + 1);
    return { centres, routes, loose, width: right - left, height: Math.max(0, tops[depth] - GAP.layer) };
  }

  /** Puts neighbours that do nothing but feed one box in the order of its operands. */
  #orderLeaves(arriving: readonly (readonly number[])[]): void {
    const links = this.#links;
    const sizes = this.#sizes;
    const ranks = this.#ranks;
    const xs = this.#xs;
    const readers = sizes.map(() => 0);
    for (const { from } of links) readers[from]++;
    for (const [box, own] of arriving.entries()) {
      const isLeaf = (from: number): boolean =>
        !arriving[from].length && readers[from] === 1 && ranks[from] === ranks[box] - 1;
      const leaves = own.map((link) => links[link].from).filter(isLeaf);
      const span = leaves.reduce((sum, leaf) => sum + sizes[leaf].width + GAP.box, -GAP.box);
      let left = leaves.reduce((least, leaf) => Math.min(least, xs[leaf] - sizes[leaf].width / 2), Infinity);
      if (leaves.some((leaf) => xs[leaf] + sizes[leaf].width / 2 > left + span + 1)) continue;
      for (const leaf of leaves) {
        xs[leaf] = left + sizes[leaf].width / 2;
        left += sizes[leaf].width + GAP.box;
      }
    }
  }

  /** The room below each layer. Links that go far sideways get more, so that they can be told apart. */
  #gaps(depth: number): number[] {
    const gaps = new Array<number>(depth).fill(GAP.layer);
    for (const [link, lanes] of this.#lanes.entries()) {
      if (!lanes) continue;
      const { from, to } = this.#links[link];
      const xs = [this.#xs[from], ...lanes, this.#xs[to]];
      for (let i = 1, rank = this.#ranks[from]; i < xs.length; i++, rank++) {
        gaps[rank] = Math.max(gaps[rank], Math.min(GAP.widestLayer, Math.abs(xs[i] - xs[i - 1]) / 5));
      }
    }
    return gaps;
  }

  #place(band: readonly number[], arriving: readonly number[]): void {
    const links = this.#links;
    const ranks = this.#ranks;
    const xs = this.#xs;
    const first = ranks[band[0]];
    const passes = (link: number): number => ranks[links[link].to] - ranks[links[link].from] - 1;
    const isInside = (link: number): boolean => ranks[links[link].from] >= first;
    let budget = PASSES_ROUTED;
    const affordable = new Set<number>();
    for (const link of arriving.filter(isInside).sort((a, b) => passes(a) - passes(b))) {
      budget -= passes(link);
      if (budget >= 0) affordable.add(link);
    }

    const graph = new Graph({ multigraph: true });
    // Dagre keeps the odd ranks for the labels of edges.
    const ranker = (ranked: Graph): void => {
      for (const name of ranked.nodes()) ranked.node(name).rank = 2 * (ranks[Number(name)] ?? first - 1);
    };
    graph.setGraph({ nodesep: GAP.box, edgesep: GAP.link, ranker });
    for (const box of band) graph.setNode(`${box}`, { ...this.#sizes[box] });
    const routed = arriving.filter((link) => affordable.has(link));
    for (const link of routed) graph.setEdge(`${links[link].from}`, `${links[link].to}`, {}, `${link}`);
    layout(graph);

    // Dagre knows nothing of the order of operands, so of the two mirror images this takes the one that keeps it more.
    const pointsOf = (link: number): Point[] =>
      graph.edge(`${links[link].from}`, `${links[link].to}`, `${link}`).points;
    const approach = (link: number): number => (pointsOf(link).at(-3) as Point).x;
    const agreement = (link: number, i: number): number =>
      i > 0 && links[routed[i - 1]].to === links[link].to ? Math.sign(approach(link) - approach(routed[i - 1])) : 0;
    const side = routed.reduce((sum, link, i) => sum + agreement(link, i), 0) < 0 ? -1 : 1;
    const xIn = (box: number): number => side * graph.node(`${box}`).x;

    // The band goes where its shortest link from above is straight.
    const [joint] = arriving.filter((link) => !isInside(link)).sort((a, b) => passes(a) - passes(b));
    const shift = joint === undefined ? 0 : xs[links[joint].from] - xIn(links[joint].to);
    for (const box of band) xs[box] = xIn(box) + shift;
    for (const link of routed) {
      this.#lanes[link] = pointsOf(link)
        .slice(1, -1)
        .flatMap(({ x }, i) => (i % 2 ? [side * x + shift] : []));
    }
  }
}

/** Lays boxes out from the top down, in a rectangle whose corner is the origin. */
export function layered(sizes: readonly Item[], links: readonly Link[]): Layers {
  return new Layering(sizes, links).run();
}
