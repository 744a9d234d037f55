export { toDot } from "./formats/dot.ts";
export { type HtmlOptions, toHtml } from "./formats/html.ts";
export { toMermaid } from "./formats/mermaid.ts";
export { toPdf } from "./formats/pdf.ts";
export { type PngOptions, toPng } from "./formats/png.ts";
export { toSvg } from "./formats/svg.ts";
export type { PictureOptions } from "./picture.ts";
