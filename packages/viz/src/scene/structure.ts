// What a picture holds, before anything has a position: boxes, some open to show a nested graph, and arrows.
import type { EdgeModel, GraphModel, NodeModel } from "@tensorloom/frontend";
import type { Point } from "./layers.ts";
import { detailOf, titleOf } from "./style.ts";

export interface Box extends Point {
  /** The same from one layout to the next: the node's position, after the id of the box around it. */
  readonly id: string;
  readonly node: NodeModel;
  readonly parent: Box | undefined;
  title: string;
  readonly detail: string;
  /** What it holds, if it is open. */
  contents?: Contents;
  /** With `x` and `y`, which are the centre, these are set by `arrange`. */
  width: number;
  height: number;
}

export interface Arrow {
  /** Its ends, which may lie within open boxes. */
  readonly from: Box;
  readonly to: Box;
  /** The boxes at or around its ends that are in one graph. */
  readonly siblings: readonly [Box, Box];
  readonly edge: EdgeModel;
  /** Which operand of the second sibling it is. */
  readonly operand: number;
  /** Its place among the arrows that arrive, if not that of its operand. */
  port?: number;
  /** Whether it may pass behind boxes. It is then drawn faint, so as not to seem to end at them. */
  isLoose?: boolean;
  /** The points that it passes, unless an end has been moved since the layout. */
  route?: readonly Point[];
}

export interface Contents {
  readonly boxes: Box[];
  readonly arrows: Arrow[];
}

export interface Choices {
  isOpen(id: string, node: NodeModel): boolean;
  /** Titles by id, in place of the nodes' own. */
  readonly titles?: ReadonlyMap<string, string>;
}

/** A graph that many nodes hold is drawn in each, so open graphs can multiply. Past this many nodes they stay shut. */
const NESTED_NODES_DRAWN = 20_000;

/** An `isOpen` for one picture, that opens the nodes which are `wanted`. */
export function opening(graphs: GraphModel["graphs"], wanted: (node: NodeModel) => boolean): Choices["isOpen"] {
  let budget = NESTED_NODES_DRAWN;
  return (_, node) => {
    if (!wanted(node)) return false;
    for (const { graph } of node.nested ?? []) budget -= graphs[graph].length;
    return budget >= 0;
  };
}

const boxId = (parent: string | undefined, part: number, position: number): string =>
  parent === undefined ? `n${position}` : `${parent}_${part}_${position}`;

/** An unnamed scalar is repeated beside each reader, which saves long arrows. */
const isLiteral = ({ kind, values }: NodeModel): boolean =>
  kind === "constant" && !values[0].name && !values[0].type.includes("[");

/** The boxes and arrows of one list of nodes. */
export function structureOf(graphs: GraphModel["graphs"], nodes: readonly NodeModel[], choices: Choices): Contents {
  /** For each open box, the boxes of each graph in it, by position. */
  const inner = new Map<Box, Box[][]>();

  const makeBox = (id: string, node: NodeModel, parent: Box | undefined): Box => {
    const title = choices.titles?.get(id) ?? titleOf(node);
    const box: Box = { id, node, parent, title, detail: detailOf(node), x: 0, y: 0, width: 0, height: 0 };
    if (!node.nested || !choices.isOpen(id, node)) return box;
    const contents: Contents = { boxes: [], arrows: [] };
    box.contents = contents;
    const parts = node.nested.map(({ graph }, part) => fill(contents, graphs[graph], box, part));
    inner.set(box, parts);
    if (parts.length === 1) return box;
    for (const [part, { role }] of node.nested.entries()) {
      for (const own of parts[part])
        if (own?.node.kind === "output" && !choices.titles?.has(own.id)) own.title = `${role}: ${own.title}`;
    }
    return box;
  };
  const sourcesIn = (box: Box, index: number): Box[] => {
    const found = (inner.get(box) ?? []).flatMap((boxes, part) =>
      box.node.nested?.[part].givesValues ? [boxes.filter(({ node }) => node.kind === "output")[index]] : [],
    );
    return found.length ? found : [box];
  };
  const targetsIn = (box: Box, operand: number): Box[] => {
    const found = (inner.get(box) ?? []).flatMap((boxes, part) => {
      const input = boxes[operand - (box.node.nested?.[part].firstOperand ?? 0)];
      return input?.node.kind === "input" ? [input] : [];
    });
    return found.length ? found : [box];
  };
  const fill = ({ boxes, arrows }: Contents, list: readonly NodeModel[], parent?: Box, part = 0): Box[] => {
    const placed: Box[] = [];
    const add = (id: string, node: NodeModel): Box => boxes[boxes.push(makeBox(id, node, parent)) - 1];
    for (const [position, node] of list.entries()) {
      if (isLiteral(node)) continue;
      const id = boxId(parent?.id, part, position);
      const operands = node.inputs.map(
        (edge, operand) => placed[edge.node] ?? add(`${id}c${operand}`, list[edge.node]),
      );
      placed[position] = add(id, node);
      for (const [operand, edge] of node.inputs.entries()) {
        const siblings = [operands[operand], placed[position]] as const;
        for (const from of sourcesIn(siblings[0], edge.index)) {
          for (const to of targetsIn(siblings[1], operand)) arrows.push({ from, to, siblings, edge, operand });
        }
      }
    }
    return placed;
  };
  const contents: Contents = { boxes: [], arrows: [] };
  fill(contents, nodes);
  return contents;
}

/** Every box, each before those within it, and every arrow. */
export function flattened({ boxes, arrows }: Contents): Contents {
  const within = boxes.flatMap(({ contents }) => (contents ? [flattened(contents)] : []));
  return {
    boxes: boxes.concat(within.flatMap((part) => part.boxes)),
    arrows: arrows.concat(within.flatMap((part) => part.arrows)),
  };
}
