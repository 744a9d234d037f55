import type { Printable } from "@tensorloom/frontend";
import { traced } from "@tensorloom/ir/internal";
import { type PictureOptions, pictureOf } from "../picture.ts";
import { paintOf, slowestIn } from "../scene/marks.ts";
import { type Box, flattened } from "../scene/structure.ts";
import { edgeColor } from "../scene/style.ts";

/** Graphviz refuses a string of more than 16 kB. */
const LONGEST = 1000;

/** Graphviz reads backslash escapes and HTML entities in a label. */
function quoted(...lines: string[]): string {
  const escaped = lines.map((line) =>
    [...line].slice(0, LONGEST).join("").replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;"),
  );
  return `"${escaped.filter(Boolean).join("\\n")}"`;
}

/** The graph in Graphviz's DOT language. */
export const toDot = traced("toDot", (subject: Printable, options?: PictureOptions): string => {
  const { name, contents, isTimed } = pictureOf(subject, options);
  const { boxes, arrows } = flattened(contents);
  const slowest = isTimed ? slowestIn(boxes) : undefined;
  const statements = (box: Box): string[] => {
    const { fill, stroke } = paintOf(box, slowest);
    const paint = `fillcolor="${fill}" color="${stroke}"`;
    if (!box.contents) {
      const shape = box.node.kind === "op" ? "ellipse" : "box";
      return [`${box.id} [label=${quoted(box.title, box.detail)} shape=${shape} ${paint}];`];
    }
    // An edge cannot end at a cluster itself, only at a node within.
    const body = [
      `graph [label=${quoted(box.title)} labeljust=l style="filled,rounded" ${paint}];`,
      `${box.id} [shape=point style=invis];`,
      ...box.contents.boxes.flatMap(statements),
    ];
    return [`subgraph cluster_${box.id} {`, ...body.map((line) => `  ${line}`), "}"];
  };
  const edges = arrows.map(({ from, to, edge, operand, siblings }) => {
    const attributes = [
      `color="${edgeColor(edge.effect)}"`,
      to === siblings[1] && to.node.inputs.length > 1 && `label="${operand}"`,
      from.contents && `ltail=cluster_${from.id}`,
      to.contents && `lhead=cluster_${to.id}`,
    ];
    return `${from.id} -> ${to.id} [${attributes.filter(Boolean).join(" ")}];`;
  });
  const body = [
    "graph [compound=true fontname=monospace];",
    "node [style=filled fontname=monospace fontsize=11];",
    "edge [fontname=monospace fontsize=9];",
    ...contents.boxes.flatMap(statements),
    ...edges,
  ];
  return `digraph ${quoted(name)} {\n${body.map((line) => `  ${line}\n`).join("")}}\n`;
});
