import type { GraphModel, NodeModel } from "@tensorloom/frontend";
import { arrange, FRAME_PADDING, translate } from "../scene/arrange.ts";
import type { Point } from "../scene/layers.ts";
import { type Box, type Contents, flattened, opening, structureOf } from "../scene/structure.ts";
import { boundsOf } from "./camera.ts";

/** Moves a box with what it holds, and makes the boxes around it fit. Gives every box that changed. */
export function moveBox(box: Box, dx: number, dy: number): Box[] {
  box.x += dx;
  box.y += dy;
  if (box.contents) translate(box.contents, dx, dy);
  const changed = [box, ...(box.contents ? flattened(box.contents).boxes : [])];
  for (let frame = box.parent; frame; frame = frame.parent) {
    const { x, y, width, height } = boundsOf(frame.contents?.boxes ?? []);
    frame.width = width + 2 * FRAME_PADDING.side;
    frame.height = height + FRAME_PADDING.top + FRAME_PADDING.bottom;
    frame.x = x + width / 2;
    frame.y = y - FRAME_PADDING.top + frame.height / 2;
    changed.push(frame);
  }
  return changed;
}

/** One graph, and what the user has done to its picture. All is kept by the ids of boxes. */
export class Sheet {
  readonly open = new Set<string>();
  readonly titles = new Map<string, string>();
  /** How far each box has been dragged. */
  readonly offsets = new Map<string, Point>();
  readonly #graphs: GraphModel["graphs"];
  readonly #nodes: readonly NodeModel[];

  constructor(graphs: GraphModel["graphs"], nodes: readonly NodeModel[]) {
    this.#graphs = graphs;
    this.#nodes = nodes;
  }

  /** Every box, also those in closed graphs. They have no positions. */
  allBoxes(): Box[] {
    const isOpen = opening(this.#graphs, () => true);
    return flattened(structureOf(this.#graphs, this.#nodes, { isOpen, titles: this.titles })).boxes;
  }

  layOut(): Contents {
    return arrange(structureOf(this.#graphs, this.#nodes, { isOpen: (id) => this.open.has(id), titles: this.titles }));
  }
}

/** The two sides of a rewrite, left and right. */
export class StepSheet extends Sheet {
  constructor(graphs: GraphModel["graphs"], sides: Readonly<Record<"before" | "after", readonly NodeModel[]>>) {
    const holders = ["before", "after"].map((label, i): NodeModel => {
      const nested = [{ role: label, graph: graphs.length + i, firstOperand: 0, givesValues: false }];
      return { kind: "op", category: "nested", label, inputs: [], values: [], nested };
    });
    super([...graphs, sides.before, sides.after], holders);
    this.open.add("n0").add("n1");
  }

  override layOut(): Contents {
    const scene = super.layOut();
    const [before, after] = scene.boxes;
    const x = before.x + (before.width + after.width) / 2 + 56;
    moveBox(after, x - after.x, (after.height - before.height) / 2 + before.y - after.y);
    return scene;
  }
}
