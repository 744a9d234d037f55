import type { Printable } from "@tensorloom/frontend";
import { type PictureOptions, pictureOf } from "../picture.ts";
import { LINE_WIDTH } from "../scene/marks.ts";
import { tracedAsync } from "../traced-async.ts";
import { drawingOf } from "./svg.ts";

/** The longest side of a page that PDF readers must accept, in points. */
const LONGEST_SIDE = 14_400;

/** The graph as the bytes of a PDF file: one page of vector graphics, with text that can be searched. */
export const toPdf = tracedAsync("toPdf", async (subject: Printable, options?: PictureOptions): Promise<Uint8Array> => {
  const { name, width, height, marks } = drawingOf(pictureOf(subject, options));
  const [{ default: PDFDocument }, { pdfFont }] = await Promise.all([import("pdfkit"), import("#pdf-font")]);
  const { font, spell } = await pdfFont();
  const scale = Math.min(1, LONGEST_SIDE / Math.max(width, height));
  const size = [width * scale, height * scale];
  const page = new PDFDocument({ size, margin: 0, font: font as string, info: { Title: name, Creator: "Tensorloom" } });
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  const written = new Promise((resolve, reject) => {
    page
      .on("data", (chunk) => chunks.push(chunk))
      .on("end", resolve)
      .on("error", reject);
  });
  page.scale(scale).lineWidth(LINE_WIDTH);
  for (const mark of marks) {
    if ("text" in mark) {
      const text = spell(mark.text);
      page.fontSize(mark.size).fillColor(mark.fill);
      const x = mark.x - page.widthOfString(text) / 2;
      page.text(text, x, mark.y, { lineBreak: false, baseline: "alphabetic" });
    } else if (mark.fill && mark.stroke) page.path(mark.path).fillAndStroke(mark.fill, mark.stroke);
    else if (mark.fill) page.path(mark.path).fill(mark.fill);
    else page.path(mark.path).stroke(mark.stroke);
  }
  page.end();
  await written;
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
});
