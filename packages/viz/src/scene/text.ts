/** Pictures are set in a monospaced font, so that text can be measured without one at hand. */
export const FONT_FAMILY = '"DejaVu Sans Mono", Menlo, Consolas, "Liberation Mono", monospace';
export const FONT_SIZE = { title: 13, detail: 10 };
/** The width of a character, in font sizes. None of the fonts above is wider. */
const ADVANCE = 0.603;
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{1f300}-\u{3ffff}]/gu;
const LONGEST = 40;

export function widthOf(text: string, size: number): number {
  return ([...text].length + (text.match(WIDE)?.length ?? 0)) * ADVANCE * size;
}

export function shortened(text: string): string {
  const chars = [...text];
  return chars.length > LONGEST ? `${chars.slice(0, LONGEST - 1).join("")}…` : text;
}

/** For the content and the attributes of XML and HTML. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

export function formatTime(milliseconds: number): string {
  const [scale, unit] = milliseconds >= 1000 ? [1e-3, "s"] : milliseconds >= 1 ? [1, "ms"] : [1e3, "µs"];
  return `${Number((milliseconds * scale).toPrecision(3))} ${unit}`;
}
