import type { Point } from "../scene/layers.ts";
import type { Box } from "../scene/structure.ts";
import { titleOf } from "../scene/style.ts";
import type { Canvas } from "./canvas.ts";
import { byId, html, showBeside } from "./dom.ts";

/** Lays a text field over the box. Enter keeps the label, Escape drops it, and an empty one brings back the original. */
function edit(canvas: Canvas, box: Box): void {
  const field = html("input", { id: "editor", "aria-label": "Label", spellcheck: "false" }) as HTMLInputElement;
  const { x, y } = canvas.camera.toScreen({ x: box.x, y: box.contents ? box.y - box.height / 2 : box.y });
  Object.assign(field.style, { left: `${x}px`, top: `${y}px` });
  field.value = box.title;
  field.onkeydown = ({ key, isComposing }) => {
    if (key === "Escape" && !isComposing) field.value = box.title;
    if ((key === "Escape" || key === "Enter") && !isComposing) field.blur();
  };
  field.onblur = () => {
    canvas.retitle(box, field.value.trim() || titleOf(box.node));
    field.remove();
  };
  document.body.append(field);
  field.focus();
  field.select();
}

/** A box's menu, on a right click, and its main action, on a double click. Gives the function that opens the menu. */
export function installMenu(canvas: Canvas): (box: Box, at: Point) => void {
  const surface = byId("canvas");
  const menu = byId("menu");
  const close = (): void => {
    menu.hidden = true;
  };
  const item = (label: string, act: () => void): HTMLElement => {
    const button = html("button", { role: "menuitem" }, label);
    button.onclick = act;
    return button;
  };
  const open = (box: Box, { x, y }: Point): void => {
    menu.replaceChildren(item("Edit label", () => edit(canvas, box)));
    if (box.node.nested) menu.append(item(box.contents ? "Close graph" : "Open graph", () => canvas.toggle(box)));
    byId("details").hidden = true;
    showBeside(menu, x, y);
  };
  surface.addEventListener("contextmenu", (event) => {
    const box = canvas.boxAt(event);
    if (!box) return;
    event.preventDefault();
    open(box, event);
  });
  surface.addEventListener("dblclick", (event) => {
    const box = canvas.boxAt(event);
    close();
    if (box?.node.nested) canvas.toggle(box);
    else if (box) edit(canvas, box);
  });
  menu.addEventListener("click", close);
  addEventListener("pointerdown", ({ target }) => menu.contains(target as Node) || close());
  addEventListener("keydown", ({ key }) => key === "Escape" && close());
  surface.addEventListener("wheel", close, { passive: true });
  return open;
}
