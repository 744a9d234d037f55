import * as pdfkit from "pdfkit";
import Courier from "pdfkit/standard-fonts/Courier";

/** A page cannot read a package's files, so it uses a font that every PDF reader has. That one is Latin-1 only. */
export async function pdfFont(): Promise<{ font: string | Uint8Array; spell(text: string): string }> {
  (pdfkit as unknown as { registerStdFonts(font: unknown): void }).registerStdFonts(Courier);
  return { font: "Courier", spell: (text) => text.replace(/[^ -ÿ…]/gu, "?") };
}
