import type { Variable } from "@tensorloom/frontend";
import { toposort } from "@tensorloom/ir/internal";
import { toSvg } from "@tensorloom/viz";
import { plural } from "./dom.ts";

/** A picture shrinks to fit its frame, but not below this, where its text is still legible. Then it scrolls. */
const LEAST_SCALE = 0.7;

/** Draws the graph of `output` in a figure, and captions it. */
export function showPicture(figure: HTMLElement, title: string, output: Variable): void {
  const [caption, frame] = figure.children;
  caption.textContent = `${title}: ${plural(toposort([output]).length, "operation")}`;
  const parsed = new DOMParser().parseFromString(toSvg(output), "image/svg+xml");
  const svg = document.adoptNode(parsed.querySelector("svg") as SVGSVGElement);
  svg.style.minWidth = `${LEAST_SCALE * svg.width.baseVal.value}px`;
  frame.replaceChildren(svg);
}
