import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { readAsset, readFont } from "./assets.node.ts";

let ready: Promise<void> | undefined;

async function start(): Promise<void> {
  try {
    await initWasm(await readAsset("@resvg/resvg-wasm/index_bg.wasm"));
  } catch (error) {
    // The application may use resvg too, and it can be started only once.
    if (!/already initialized/i.test(String(error))) throw error;
  }
}

/** An SVG document as PNG bytes. It uses none of the machine's fonts. */
export async function rasterize(svg: string): Promise<Uint8Array> {
  ready ??= start();
  const [font] = await Promise.all([readFont(), ready]);
  const renderer = new Resvg(svg, { font: { fontBuffers: [font] } });
  try {
    const image = renderer.render();
    const bytes = image.asPng();
    image.free();
    return bytes;
  } finally {
    renderer.free();
  }
}
