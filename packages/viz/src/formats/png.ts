import type { Printable } from "@tensorloom/frontend";
import { param } from "@tensorloom/ir/internal";
import { type PictureOptions, pictureOf } from "../picture.ts";
import { tracedAsync } from "../traced-async.ts";
import { drawingOf, svgOf } from "./svg.ts";

export interface PngOptions extends PictureOptions {
  /** Pixels for each unit of the SVG: 2 by default. It is lowered if the image would be too large to open. */
  readonly scale?: number;
}

const LARGEST = { side: 32_000, pixels: 64e6 };

/** The graph as the bytes of a PNG file. */
export const toPng = tracedAsync("toPng", async (subject: Printable, options?: PngOptions): Promise<Uint8Array> => {
  const positive = param.spec("a positive number", (value) => Number.isFinite(value) && (value as number) > 0);
  const drawing = drawingOf(pictureOf(subject, options, { scale: positive }));
  const { width, height } = drawing;
  const most = Math.min(LARGEST.side / Math.max(width, height), Math.sqrt(LARGEST.pixels / (width * height)));
  const scale = Math.min(options?.scale ?? 2, most);
  const { rasterize } = await import("#raster");
  return rasterize(svgOf(drawing, { width: Math.ceil(width * scale), height: Math.ceil(height * scale) }));
});
