import type { Printable } from "@tensorloom/frontend";
import { traced } from "@tensorloom/ir/internal";
import { type PictureOptions, pictureOf } from "../picture.ts";
import { paintOf, slowestIn } from "../scene/marks.ts";
import { type Box, flattened } from "../scene/structure.ts";
import { EDGE_COLORS, INK } from "../scene/style.ts";

/** Mermaid reads HTML, Markdown, icons, maths and directives in a label, so other punctuation goes in as entity codes. */
function quoted(...lines: string[]): string {
  const active =
    /[^\p{L}\p{N} ,.?=()[\]·_-]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|^[ -]|(?<=^\d+)[.)](?!\d)|(?<=\])\(/gu;
  // It finds line breaks, maths and icons even after decoding, so an invisible joiner splits their marks.
  const split = lines.map((line) => line.replace(/\\(?=n)|\$(?=\$)|:(?=fa-)/g, "$&\u2060"));
  const escaped = split.map((line) => line.replace(active, (char) => `#${char.codePointAt(0)};`));
  return `"${escaped.filter(Boolean).join("<br>")}"`;
}

/** The graph as a Mermaid flowchart, which GitHub and many other Markdown tools draw. */
export const toMermaid = traced("toMermaid", (subject: Printable, options?: PictureOptions): string => {
  const { contents, isTimed } = pictureOf(subject, options);
  const { boxes, arrows } = flattened(contents);
  const statements = (box: Box): string[] => {
    const label = quoted(box.title, box.detail);
    if (!box.contents) return [box.node.kind === "op" ? `${box.id}([${label}])` : `${box.id}[${label}]`];
    const body = box.contents.boxes.flatMap(statements).map((line) => `  ${line}`);
    return [`subgraph ${box.id} [${quoted(box.title)}]`, ...body, "end"];
  };
  const edges = arrows.map(({ from, to, operand, siblings }) => {
    const isNumbered = to === siblings[1] && to.node.inputs.length > 1;
    return `${from.id} -->${isNumbered ? `|${operand}|` : ""} ${to.id}`;
  });

  const slowest = isTimed ? slowestIn(boxes) : undefined;
  const idsByStyle = new Map<string, string[]>();
  for (const box of boxes) {
    const { fill, stroke } = paintOf(box, slowest);
    const style = `fill:${fill},stroke:${stroke},color:${INK.title}`;
    idsByStyle.get(style)?.push(box.id) ?? idsByStyle.set(style, [box.id]);
  }
  const classes = [...idsByStyle].flatMap(([style, ids], i) => [`classDef c${i} ${style}`, `class ${ids} c${i}`]);
  const linkStyles = (["view", "overwrite"] as const).flatMap((effect) => {
    const positions = arrows.flatMap(({ edge }, i) => (edge.effect === effect ? [i] : []));
    return positions.length ? [`linkStyle ${positions} stroke:${EDGE_COLORS[effect]}`] : [];
  });
  const body = [...contents.boxes.flatMap(statements), ...edges, ...classes, ...linkStyles];
  return `flowchart TD\n${body.map((line) => `  ${line}\n`).join("")}`;
});
