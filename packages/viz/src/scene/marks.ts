// The paths and text that show a scene. SVG, PDF and the viewer all draw these.
import type { Scene } from "./arrange.ts";
import type { Point, Size } from "./layers.ts";
import type { Arrow, Box } from "./structure.ts";
import { edgeColor, FAINT, FRAME, familyOf, heatPaint, INK, PAINTS, type Paint } from "./style.ts";
import { FONT_SIZE, shortened, widthOf } from "./text.ts";

export interface PathMark {
  readonly path: string;
  readonly fill?: string;
  readonly stroke?: string;
}

/** It is centred on `x`, and `y` is its baseline. */
export interface TextMark extends Point {
  readonly text: string;
  readonly size: number;
  readonly fill: string;
}

export type Mark = PathMark | TextMark;

export const LINE_WIDTH = 1.25;
const HEAD = { length: 7, halfWidth: 3.5 };
const PORT_SPACING = 16;
const FRAME_RADIUS = 8;

const rounded = (value: number): number => Math.round(value * 10) / 10;
const at = (x: number, y: number): string => `${rounded(x)} ${rounded(y)}`;

function outline({ x, y, width, height }: Point & Size, radius: number, inset = 0): string {
  const left = x - width / 2 + inset;
  const right = x + width / 2 - inset;
  const top = y - height / 2 + inset;
  const bottom = y + height / 2 - inset;
  const r = radius - inset;
  const corner = (toX: number, toY: number): string => `A${r} ${r} 0 0 1 ${at(toX, toY)}`;
  return (
    `M${at(left + r, top)}H${rounded(right - r)}${corner(right, top + r)}V${rounded(bottom - r)}` +
    `${corner(right - r, bottom)}H${rounded(left + r)}${corner(left, bottom - r)}V${rounded(top + r)}` +
    `${corner(left + r, top)}Z`
  );
}

/** With `slowest`, the time of the slowest node, boxes are coloured by their own. */
export function paintOf({ node, contents }: Box, slowest?: number): Paint {
  if (contents) return FRAME;
  if (!slowest) return PAINTS[familyOf(node)];
  return heatPaint(node.milliseconds === undefined ? undefined : Math.min(1, node.milliseconds / slowest));
}

export function slowestIn(boxes: readonly Box[]): number {
  return boxes.reduce((most, { node, contents }) => (contents ? most : Math.max(most, node.milliseconds ?? 0)), 0);
}

/** The shaded area of an open box, which goes behind the arrows. */
export function frameMarks(box: Box): PathMark[] {
  return box.contents ? [{ path: outline(box, FRAME_RADIUS), ...FRAME }] : [];
}

export function boxMarks(box: Box, slowest?: number): Mark[] {
  const { x, y, width, height, node, detail } = box;
  const paint = paintOf(box, slowest);
  const title = { text: shortened(box.title), size: FONT_SIZE.title, fill: INK.title };
  if (box.contents) {
    const tab = { width: widthOf(title.text, title.size) + 20, height: 22 };
    const centre = { x: x - width / 2 + tab.width / 2, y: y - height / 2 + tab.height / 2 };
    return [
      { path: outline({ ...tab, ...centre }, FRAME_RADIUS), fill: PAINTS.nested.stroke },
      { ...title, x: centre.x, y: centre.y + 4.5, fill: INK.paper },
    ];
  }
  const radius = node.kind === "op" ? height / 2 : 5;
  const marks: Mark[] = [{ path: outline(box, radius), ...paint }];
  if (node.nested) marks.push({ path: outline(box, radius, 3), stroke: paint.stroke });
  marks.push({ ...title, x, y: y + (detail ? -2 : 4.5) });
  if (detail) marks.push({ text: detail, size: FONT_SIZE.detail, fill: INK.detail, x, y: y + 11.5 });
  return marks;
}

/** Operands arrive side by side, in order from the left, so that `a - b` can be told from `b - a`. */
function portOf({ to, siblings, operand, port = operand }: Arrow): Point {
  const count = to === siblings[1] ? to.node.inputs.length : 1;
  const spacing = Math.min(PORT_SPACING, Math.max(0, to.width - 36) / Math.max(1, count - 1));
  return { x: to.x + (count > 1 ? (port - (count - 1) / 2) * spacing : 0), y: to.y - to.height / 2 };
}

export function arrowMarks(arrow: Arrow): PathMark[] {
  const { from, route = [], edge } = arrow;
  const tip = portOf(arrow);
  const start = { x: from.x, y: from.y + from.height / 2 };
  const end = { x: tip.x, y: tip.y - HEAD.length };
  // It goes straight through the layers of its own ends, which may be much higher than they are.
  const passed = route.map(({ x, y }, i) => ({ x: i === 0 ? start.x : i === route.length - 1 ? end.x : x, y }));
  let path = `M${at(start.x, start.y)}`;
  let last = start;
  for (const next of [...passed.filter(({ y }) => y > start.y && y < end.y), end]) {
    const rise = next.y - last.y;
    const pull = rise > 0 ? rise / 2 : Math.min(80, 30 - rise / 2);
    path +=
      Math.abs(next.x - last.x) < 0.1 && rise > 0
        ? `V${rounded(next.y)}`
        : `C${at(last.x, last.y + pull)} ${at(next.x, next.y - pull)} ${at(next.x, next.y)}`;
    last = next;
  }
  const color = edgeColor(edge.effect);
  const head = `M${at(tip.x, tip.y)}L${at(end.x - HEAD.halfWidth, end.y)}L${at(end.x + HEAD.halfWidth, end.y)}Z`;
  return [
    { path, stroke: arrow.isLoose && !edge.effect ? FAINT : color },
    { path: head, fill: color },
  ];
}

/** All marks, from back to front. */
export function sceneMarks({ boxes, arrows }: Scene, byTime: boolean): Mark[] {
  const slowest = byTime ? slowestIn(boxes) : undefined;
  return [
    ...boxes.flatMap(frameMarks),
    ...arrows.flatMap(arrowMarks),
    ...boxes.flatMap((box) => boxMarks(box, slowest)),
  ];
}

/** The name and attributes of a mark's SVG element. */
export function svgElementOf(mark: Mark): [string, Record<string, string | number>] {
  if ("path" in mark) return ["path", { d: mark.path, fill: mark.fill ?? "none", stroke: mark.stroke ?? "none" }];
  const { x, y, size, fill } = mark;
  return ["text", { x: rounded(x), y: rounded(y), "font-size": size, fill }];
}
