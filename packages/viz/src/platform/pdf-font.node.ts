import { readFont } from "./assets.node.ts";

/** The font of a PDF, as pdfkit takes it, and the text as that font can show it. */
export async function pdfFont(): Promise<{ font: string | Uint8Array; spell(text: string): string }> {
  return { font: await readFont(), spell: (text) => text };
}
