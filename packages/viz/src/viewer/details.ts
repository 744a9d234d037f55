import type { Arrow, Box } from "../scene/structure.ts";
import { formatTime } from "../scene/text.ts";
import type { Canvas } from "./canvas.ts";
import { byId, counted, html, showBeside } from "./dom.ts";

type Row = readonly [string, string | false | undefined];

const EFFECTS = { view: "the result is a view of this value", overwrite: "it overwrites the shared variable" };

function boxRows({ node, contents }: Box, total: number | undefined): Row[] {
  const { kind, op, category, values, milliseconds, runs = 0, backend, location } = node;
  const share = milliseconds !== undefined && !!total && `${((100 * milliseconds) / total).toFixed(1)}%`;
  return [
    ["kind", op ? `${op} (${category})` : kind],
    ["parameters", node.params],
    ...values.map(({ type }, i): Row => [values.length > 1 ? `type ${i}` : "type", type]),
    ["value", node.data],
    ["made by", node.call],
    ["source", location?.replace(/^.*[\\/](?=[^\\/]*[\\/])/, "…/")],
    ["backend", node.fallback ? `${backend} (fallback)` : backend],
    ["time", share && `${formatTime(milliseconds)} in ${counted(runs, "run")}, ${share}`],
    ["nested", node.nested && `double-click to ${contents ? "close" : "open"}`],
  ];
}

function arrowRows({ siblings: [source], edge, operand }: Arrow): Row[] {
  return [
    ["type", source.node.values[edge.index].type],
    ["result", source.node.values.length > 1 && `${edge.index}`],
    ["operand", `${operand}`],
    ["effect", edge.effect && EFFECTS[edge.effect]],
  ];
}

/** The card that shows what the pointer is over. `total` is the time in all nodes. */
export function installDetails(canvas: Canvas, total: number | undefined): void {
  const surface = byId("canvas");
  const card = byId("details");
  let shown: Box | Arrow | undefined;
  const hide = (): void => {
    [card.hidden, shown] = [true, undefined];
    canvas.mark("near", []);
  };
  surface.addEventListener("pointermove", (event) => {
    const thing = event.buttons || !byId("menu").hidden ? undefined : canvas.thingAt(event);
    if (!thing) return hide();
    if (thing !== shown) {
      const isBox = "node" in thing;
      const rows = (isBox ? boxRows(thing, total) : arrowRows(thing)).flatMap(([name, value]) =>
        value ? [html("dt", {}, name), html("dd", {}, value)] : [],
      );
      const title = isBox ? thing.title : `${thing.from.title} → ${thing.to.title}`;
      card.replaceChildren(html("h2", {}, title), html("dl", {}, ...rows));
      canvas.mark("near", isBox ? [thing, ...canvas.arrowsAt(thing)] : [thing]);
      shown = thing;
    }
    showBeside(card, event.clientX, event.clientY);
  });
  for (const type of ["pointerleave", "pointerdown", "wheel"]) surface.addEventListener(type, hide, { passive: true });
  canvas.addEventListener("shown", hide);
}
