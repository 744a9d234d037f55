import type { Point } from "../scene/layers.ts";
import type { Box } from "../scene/structure.ts";
import type { Canvas } from "./canvas.ts";
import { byId } from "./dom.ts";

/** A press that strays less than this many pixels is a click. */
const SLACK = 4;
const ZOOM_STEP = 1.3;
const KEY_STEP = 80;

const pointOf = ({ clientX, clientY }: MouseEvent): Point => ({ x: clientX, y: clientY });
const distance = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);

/** Dragging, zooming and panning, by mouse, touch and keyboard. */
export function installGestures(canvas: Canvas, onClick: (box: Box, at: Point) => void): void {
  const { camera } = canvas;
  const surface = byId("canvas");
  const pointers = new Map<number, Point>();
  let held: Box | undefined;
  let isDragging = false;

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pointers.set(event.pointerId, pointOf(event));
    [held, isDragging] = pointers.size > 1 ? [undefined, true] : [canvas.boxAt(event), false];
  });
  addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    const now = pointOf(event);
    if (!last || (!isDragging && distance(last, now) < SLACK)) return;
    isDragging = true;
    surface.classList.add("dragging");
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((point) => point !== now);
    if (other) camera.zoom(distance(now, other) / (distance(last, other) || 1), other);
    else if (held) canvas.drag(held, (now.x - last.x) / camera.scale, (now.y - last.y) / camera.scale);
    else camera.pan(now.x - last.x, now.y - last.y);
  });
  const lift = (event: PointerEvent): void => {
    if (!pointers.delete(event.pointerId)) return;
    surface.classList.remove("dragging");
    if (held && !isDragging && event.type === "pointerup") onClick(held, pointOf(event));
  };
  addEventListener("pointerup", lift);
  addEventListener("pointercancel", lift);

  const wheel = (event: WheelEvent): void => {
    event.preventDefault();
    // A wheel may count in lines, and a pinch on a touchpad comes as small turns with the control key.
    const speed = event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.002;
    camera.zoom(2 ** Math.max(-1, Math.min(1, -event.deltaY * speed)), pointOf(event));
  };
  surface.addEventListener("wheel", wheel, { passive: false });

  const fit = (): void => camera.fit(canvas.scene.boxes);
  const keys: Readonly<Record<string, () => void>> = {
    "+": () => camera.zoom(ZOOM_STEP),
    "=": () => camera.zoom(ZOOM_STEP),
    "-": () => camera.zoom(1 / ZOOM_STEP),
    "0": fit,
    "/": () => byId("search").focus(),
    ArrowLeft: () => camera.pan(KEY_STEP, 0),
    ArrowRight: () => camera.pan(-KEY_STEP, 0),
    ArrowUp: () => camera.pan(0, KEY_STEP),
    ArrowDown: () => camera.pan(0, -KEY_STEP),
  };
  addEventListener("keydown", (event) => {
    const isTyping = (event.target as Element).matches("input, select");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("fit").onclick = fit;
  addEventListener("resize", () => camera.isFitted && fit());
}
