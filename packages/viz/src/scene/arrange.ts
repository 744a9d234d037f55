import { type Item, layered, type Point, type Size } from "./layers.ts";
import { type Arrow, type Box, type Contents, flattened } from "./structure.ts";
import { FONT_SIZE, shortened, widthOf } from "./text.ts";

/** Boxes and arrows with their places, at all levels of nesting. */
export interface Scene extends Contents, Size {}

/** The room between an open box and its contents. Its title goes in the top. */
export const FRAME_PADDING = { side: 18, top: 40, bottom: 16 };
const MARGIN = 20;

export function measure(box: Box): void {
  const text = Math.max(widthOf(shortened(box.title), FONT_SIZE.title), widthOf(box.detail, FONT_SIZE.detail));
  box.width = Math.ceil(text + (box.node.kind === "op" ? 30 : 20));
  box.height = box.detail ? 40 : 24;
}

/** Moves everything in `contents`. */
export function translate(contents: Contents, dx: number, dy: number): void {
  const { boxes, arrows } = flattened(contents);
  const move = (point: Point): void => {
    point.x += dx;
    point.y += dy;
  };
  boxes.forEach(move);
  for (const { route } of arrows) route?.forEach(move);
}

/** Arrows from outside reach a nested graph's inputs and outputs without crossing it. */
function pinOf({ parent, node: { kind } }: Box): Item["pin"] {
  return parent && kind === "input" ? "top" : parent && kind === "output" ? "bottom" : undefined;
}

const COMMUTATIVE = ["add", "mul", "maximum", "minimum", "eq", "ne", "and", "or", "xor"];

/** Where the order of two operands means nothing, they arrive without crossing. */
export function untangle(arrows: readonly Arrow[]): void {
  const approach = ({ route = [], from }: Arrow): number => (route.length > 2 ? route[route.length - 2] : from).x;
  for (const [i, second] of arrows.entries()) {
    const first = arrows[i - 1];
    if (first?.to !== second.to || first.operand === second.operand) continue;
    if (!COMMUTATIVE.includes(second.to.node.op ?? "")) continue;
    [first.port, second.port] = approach(first) > approach(second) ? [1, 0] : [0, 1];
  }
}

/** Lays out the innermost graphs first, since each is one large box to the graph around it. */
function layOut({ boxes, arrows }: Contents): Size {
  const innerWidths = boxes.map((box) => {
    measure(box);
    if (!box.contents) return 0;
    const { width, height } = layOut(box.contents);
    box.width = Math.max(box.width, width + 2 * FRAME_PADDING.side);
    box.height = height + FRAME_PADDING.top + FRAME_PADDING.bottom;
    return width;
  });
  const positions = new Map(boxes.map((box, i) => [box, i]));
  const links = arrows.map(({ siblings }) => {
    const [from, to] = siblings.map((box) => positions.get(box) as number);
    return { from, to };
  });
  const layers = layered(
    boxes.map((box) => ({ width: box.width, height: box.height, pin: pinOf(box) })),
    links,
  );
  for (const [i, box] of boxes.entries()) {
    Object.assign(box, layers.centres[i]);
    if (box.contents) translate(box.contents, box.x - innerWidths[i] / 2, box.y - box.height / 2 + FRAME_PADDING.top);
  }
  for (const [i, arrow] of arrows.entries()) [arrow.route, arrow.isLoose] = [layers.routes[i], layers.loose[i]];
  untangle(arrows);
  return layers;
}

export function arrange(contents: Contents): Scene {
  const { width, height } = layOut(contents);
  translate(contents, MARGIN, MARGIN);
  return { ...flattened(contents), width: Math.ceil(width + 2 * MARGIN), height: Math.ceil(height + 2 * MARGIN) };
}
