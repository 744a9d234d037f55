import type { GraphModel } from "@tensorloom/frontend";
import type { Canvas } from "./canvas.ts";
import { byId, counted, html, isPressed, setPressed } from "./dom.ts";
import { Sheet, StepSheet } from "./sheet.ts";

/** The panel that steps from the graph as written, through each rule that fired, to the graph as rewritten. */
export function installRewrites(canvas: Canvas, { graphs, trace }: GraphModel): void {
  if (!trace) return;
  const { steps, count } = trace;
  const home = canvas.sheet;
  const list = byId<HTMLSelectElement>("steps");
  const previous = byId<HTMLButtonElement>("previous");
  const next = byId<HTMLButtonElement>("next");
  const whole = (name: string, graph: number): string =>
    `${name}: ${counted(graphs[graph].filter(({ kind }) => kind === "op").length, "op")}`;
  const labels = [
    whole("As written", trace.original),
    ...steps.map(({ rule, depth }, i) => `${i + 1}. ${rule}${depth ? " (nested)" : ""}`),
    whole("Rewritten", trace.rewritten),
  ];
  list.append(...labels.map((label) => html("option", {}, label)));
  byId("fired").textContent = count > steps.length ? `First ${steps.length} of ${count}` : counted(count, "rewrite");

  const sheets: Sheet[] = [];
  const go = (position: number): void => {
    const step = steps[position - 1];
    sheets[position] ??= step
      ? new StepSheet(graphs, step)
      : new Sheet(graphs, graphs[position ? trace.rewritten : trace.original]);
    list.selectedIndex = position;
    [previous.disabled, next.disabled] = [position === 0, position === labels.length - 1];
    canvas.show(sheets[position]);
  };
  list.onchange = () => go(list.selectedIndex);
  previous.onclick = () => go(list.selectedIndex - 1);
  next.onclick = () => go(list.selectedIndex + 1);
  byId("rewrites").hidden = false;
  byId("rewrites").onclick = () => {
    const isOn = !isPressed("rewrites");
    setPressed("rewrites", isOn);
    byId("panel").hidden = !isOn;
    if (!isOn) return canvas.show(home);
    go(Math.max(0, list.selectedIndex));
    list.focus();
  };
}
