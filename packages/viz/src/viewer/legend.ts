import { slowestIn } from "../scene/marks.ts";
import { EDGE_COLORS, familyOf, heatPaint, PAINTS } from "../scene/style.ts";
import { formatTime } from "../scene/text.ts";
import type { Canvas } from "./canvas.ts";
import { byId, counted, html, isPressed, setPressed } from "./dom.ts";

const entry = (shape: string, style: string, label: string): HTMLElement =>
  html("span", {}, html("i", { class: shape, style }), label);

/** The key to the colours in view, and the button that switches them to times. */
export function installLegend(canvas: Canvas): void {
  const refresh = (): void => {
    const { boxes, arrows } = canvas.scene;
    const slowest = slowestIn(boxes);
    const families = new Set<string>(boxes.flatMap(({ node, contents }) => (contents ? [] : familyOf(node))));
    const kinds = Object.entries(PAINTS)
      .filter(([family]) => families.has(family))
      .map(([family, { fill, stroke }]) => entry("swatch", `background:${fill};border-color:${stroke}`, family));
    const ramp = `background:linear-gradient(to right,${heatPaint(0).fill},${heatPaint(1).fill})`;
    const times = [entry("swatch ramp", ramp, `0 to ${formatTime(slowest)}`)];
    const effects = (["view", "overwrite"] as const)
      .filter((effect) => arrows.some(({ edge }) => edge.effect === effect))
      .map((effect) => entry("line", `background:${EDGE_COLORS[effect]}`, effect));
    byId("legend").replaceChildren(...(slowest && isPressed("profile") ? times : kinds), ...effects);
    byId("size").textContent = counted(boxes.length, "node");
    byId("profile").hidden = !slowest;
  };
  canvas.addEventListener("shown", refresh);
  byId("profile").onclick = () => {
    setPressed("profile", !isPressed("profile"));
    canvas.colorByTime(isPressed("profile"));
    refresh();
  };
}
