import type { Point } from "../scene/layers.ts";
import type { Box } from "../scene/structure.ts";
import { byId } from "./dom.ts";

const SCALES = { least: 0.002, textShown: 0.3, legible: 0.5, natural: 1, fitted: 1.35, most: 6 };
const MARGIN = 28;

export function boundsOf(boxes: readonly Box[]): DOMRect {
  let left = Infinity;
  let top = Infinity;
  let right = -Infinity;
  let bottom = -Infinity;
  for (const { x, y, width, height } of boxes) {
    [left, right] = [Math.min(left, x - width / 2), Math.max(right, x + width / 2)];
    [top, bottom] = [Math.min(top, y - height / 2), Math.max(bottom, y + height / 2)];
  }
  return boxes.length ? new DOMRect(left, top, right - left, bottom - top) : new DOMRect();
}

/** Which part of the scene is seen. Points on the screen are in the window's coordinates. */
export class Camera {
  scale = 1;
  /** Whether it shows the whole scene, and has not been moved since. */
  isFitted = false;
  #origin: Point = { x: 0, y: 0 };

  get #frame(): DOMRect {
    return byId("canvas").getBoundingClientRect();
  }

  get #middle(): Point {
    const { x, y, width, height } = this.#frame;
    return { x: x + width / 2, y: y + height / 2 };
  }

  toScreen({ x, y }: Point): Point {
    const frame = this.#frame;
    return { x: frame.x + this.#origin.x + x * this.scale, y: frame.y + this.#origin.y + y * this.scale };
  }

  /** Puts a point of the scene at a point of the screen. */
  aim(point: Point, screen: Point = this.#middle, scale: number = this.scale): void {
    const frame = this.#frame;
    this.scale = Math.min(SCALES.most, Math.max(SCALES.least, scale));
    this.#origin = { x: screen.x - frame.x - point.x * this.scale, y: screen.y - frame.y - point.y * this.scale };
    this.isFitted = false;
    byId("world").setAttribute("transform", `translate(${this.#origin.x} ${this.#origin.y}) scale(${this.scale})`);
    byId("canvas").classList.toggle("far", this.scale < SCALES.textShown);
  }

  pan(dx: number, dy: number): void {
    const { x, y } = this.toScreen({ x: 0, y: 0 });
    this.aim({ x: 0, y: 0 }, { x: x + dx, y: y + dy });
  }

  zoom(factor: number, about: Point = this.#middle): void {
    const { x, y } = this.toScreen({ x: 0, y: 0 });
    this.aim({ x: (about.x - x) / this.scale, y: (about.y - y) / this.scale }, about, this.scale * factor);
  }

  fit(boxes: readonly Box[]): void {
    const { x, y, width, height } = boundsOf(boxes);
    const frame = this.#frame;
    const room = Math.min((frame.width - 2 * MARGIN) / width, (frame.height - 2 * MARGIN) / height);
    this.aim({ x: x + width / 2, y: y + height / 2 }, this.#middle, Math.min(SCALES.fitted, room));
    this.isFitted = true;
  }

  /** Shows all, or the top of a graph that is too large to read as a whole. */
  start(boxes: readonly Box[]): void {
    this.fit(boxes);
    if (this.scale >= SCALES.textShown) return;
    const top = boxes.reduce((best, box) => (box.y < best.y ? box : best));
    this.aim({ x: top.x, y: top.y - top.height / 2 }, { x: this.#middle.x, y: this.#frame.y + MARGIN }, SCALES.natural);
  }

  visit(box: Box): void {
    this.aim(box, this.#middle, this.scale < SCALES.legible ? SCALES.natural : this.scale);
  }
}
