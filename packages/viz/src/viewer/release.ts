import { forceCollide, forceLink, forceManyBody, forceSimulation, type Simulation } from "d3-force";
import type { Box } from "../scene/structure.ts";
import type { Canvas } from "./canvas.ts";
import { byId, isPressed, setPressed } from "./dom.ts";

interface Body {
  readonly box: Box;
  readonly radius: number;
  x: number;
  y: number;
  vy: number;
  fx?: number;
  fy?: number;
}

const SPRING = 36;
/** From this many boxes on, drawing a step is slow, so there are fewer steps. */
const MANY = 300;

function simulate(canvas: Canvas): Simulation<Body, undefined> {
  const bodies = new Map<Box, Body>();
  for (const box of canvas.scene.boxes.filter(({ parent }) => !parent)) {
    bodies.set(box, { box, radius: Math.hypot(box.width, box.height) / 2, x: box.x, y: box.y, vy: 0 });
  }
  const links = canvas.scene.arrows.flatMap(({ siblings }) => {
    const [source, target] = siblings.map((box) => bodies.get(box));
    return source && target ? [{ source, target }] : [];
  });
  const keepFlowingDown = (alpha: number): void => {
    for (const { source, target } of links) {
      const lack = Math.max(0, source.y + (source.box.height + target.box.height) / 2 + SPRING - target.y);
      source.vy -= lack * alpha * 0.4;
      target.vy += lack * alpha * 0.4;
    }
  };
  const springs = forceLink<Body, (typeof links)[number]>(links);
  return forceSimulation([...bodies.values()])
    .alphaDecay(bodies.size < MANY ? 0.04 : 0.2)
    .force(
      "springs",
      springs.distance(({ source, target }) => source.radius + target.radius + SPRING / 2),
    )
    .force("repulsion", forceManyBody().strength(-260).distanceMax(400))
    .force("room", forceCollide<Body>(({ radius }) => radius + 4).iterations(2))
    .force("flow", keepFlowingDown)
    .on("tick", () => {
      for (const { box, x, y } of bodies.values()) canvas.shift(box, x - box.x, y - box.y);
      canvas.place(canvas.scene.boxes);
      if (canvas.camera.isFitted) canvas.camera.fit(canvas.scene.boxes);
    });
}

/** "Release nodes" lets springs arrange the boxes around those that the user drags. "Reset nodes" undoes every move. */
export function installRelease(canvas: Canvas): void {
  let simulation: Simulation<Body, undefined> | undefined;
  const follow = (): void => {
    simulation?.stop();
    simulation = isPressed("release") ? simulate(canvas) : undefined;
  };
  canvas.addEventListener("shown", follow);
  canvas.addEventListener("moved", (event) => {
    let moved: Box = (event as CustomEvent).detail;
    while (moved.parent) moved = moved.parent;
    const body = simulation?.nodes().find(({ box }) => box === moved);
    if (body) Object.assign(body, { fx: moved.x, fy: moved.y });
    simulation?.alpha(0.4).restart();
  });
  byId("release").onclick = () => {
    setPressed("release", !isPressed("release"));
    follow();
  };
  byId("reset").onclick = () => {
    setPressed("release", false);
    canvas.sheet.offsets.clear();
    canvas.show(canvas.sheet);
  };
}
