import type { Box } from "../scene/structure.ts";
import type { Canvas } from "./canvas.ts";
import { byId } from "./dom.ts";

function textOf({ title, node }: Box): string {
  const values = node.values.flatMap(({ name, type }) => [name, type]);
  const file = node.location?.replace(/^.*[\\/]/, "");
  return [title, node.label, node.op, node.params, file, ...values].join("\n").toLowerCase();
}

/** Marks the boxes that match as the user types, and goes through them on Enter, into closed graphs too. */
export function installSearch(canvas: Canvas): void {
  const field = byId<HTMLInputElement>("search");
  let found: Box[] = [];
  let current = -1;

  const refresh = (): void => {
    const query = field.value.trim().toLowerCase();
    const isExact = ({ title, node }: Box): number =>
      Number([title, node.label, node.values[0]?.name].some((name) => name?.toLowerCase() === query));
    found = query ? canvas.sheet.allBoxes().filter((box) => textOf(box).includes(query)) : [];
    found.sort((a, b) => isExact(b) - isExact(a));
    if (current >= found.length) current = -1;
    // A match in a closed graph shows on the node that holds it.
    const shown = (box: Box): Box => canvas.box(box.id) ?? shown(box.parent as Box);
    canvas.mark("match", found.map(shown));
    canvas.mark("current", current < 0 ? [] : [shown(found[current])]);
    byId("canvas").classList.toggle("searching", found.length > 0);
    byId("matches").textContent = !query
      ? ""
      : current < 0
        ? `${found.length} found`
        : `${current + 1} of ${found.length}`;
  };
  const advance = (by: number): void => {
    if (!found.length) return;
    current = (Math.max(current, by < 0 ? 0 : -1) + by + found.length) % found.length;
    const { id, parent } = found[current];
    for (let holder = parent; holder; holder = holder.parent) canvas.sheet.open.add(holder.id);
    if (canvas.box(id)) refresh();
    else canvas.layOut();
    canvas.camera.visit(canvas.box(id) as Box);
  };
  field.oninput = () => {
    current = -1;
    refresh();
  };
  field.addEventListener("keydown", ({ key, shiftKey }) => key === "Enter" && advance(shiftKey ? -1 : 1));
  canvas.addEventListener("shown", refresh);
}
