import type { Printable } from "@tensorloom/frontend";
import { traced } from "@tensorloom/ir/internal";
import { type Picture, type PictureOptions, pictureOf } from "../picture.ts";
import { arrange } from "../scene/arrange.ts";
import type { Size } from "../scene/layers.ts";
import { LINE_WIDTH, type Mark, sceneMarks, svgElementOf } from "../scene/marks.ts";
import { INK } from "../scene/style.ts";
import { escapeMarkup, FONT_FAMILY } from "../scene/text.ts";

export interface Drawing extends Size {
  readonly name: string;
  readonly marks: readonly Mark[];
}

export function drawingOf({ name, contents, isTimed }: Picture): Drawing {
  const scene = arrange(contents);
  return { name, width: scene.width, height: scene.height, marks: sceneMarks(scene, isTimed) };
}

function markup(mark: Mark): string {
  const [tag, attributes] = svgElementOf(mark);
  const listed = Object.entries(attributes).map(([name, value]) => `${name}="${value}"`);
  return `<${tag} ${listed.join(" ")}${"text" in mark ? `>${escapeMarkup(mark.text)}</${tag}>` : "/>"}`;
}

export function svgOf({ name, width, height, marks }: Drawing, size: Size = { width, height }): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${size.width}" height="${size.height}" viewBox="0 0 ${width} ${height}"` +
      ` role="img" font-family='${FONT_FAMILY}' text-anchor="middle" stroke-width="${LINE_WIDTH}">`,
    `<title>${escapeMarkup(name)}</title>`,
    `<rect width="${width}" height="${height}" fill="${INK.paper}"/>`,
    ...marks.map(markup),
    "</svg>\n",
  ].join("\n");
}

/** The graph as an SVG document. It has no ids or style sheets, so several can be inlined in one page. */
export const toSvg = traced("toSvg", (subject: Printable, options?: PictureOptions): string => {
  return svgOf(drawingOf(pictureOf(subject, options)));
});
