import type { Row } from "./speed.ts";
import { figure } from "./table.ts";

const LABELS = 150;
const BARS = 520;
const MARGIN = 60;
const ROW = 22;
const TOP = 48;
const DECADES = 3;

/** The ratios as bars on a logarithmic scale, each with a tick at its target. */
export function chartOf(rows: readonly Row[]): string {
  const width = LABELS + BARS + MARGIN;
  const height = TOP + rows.length * ROW + 28;
  const x = (ratio: number): number =>
    Math.round(LABELS + (BARS * Math.min(Math.max(Math.log10(ratio), 0), DECADES)) / DECADES);
  const grid = Array.from({ length: DECADES + 1 }, (_, decade) => 10 ** decade).map(
    (ratio) =>
      `<path d="M${x(ratio)} ${TOP - 6}V${height - 24}" stroke="#d8dee4"/>` +
      `<text x="${x(ratio)}" y="${height - 10}" text-anchor="middle" fill="#59636e">${ratio}×</text>`,
  );
  const bars = rows.map(({ name, ratio, target }, i) => {
    const y = TOP + i * ROW;
    return (
      `<text x="${LABELS - 8}" y="${y + 12}" text-anchor="end">${name}</text>` +
      `<rect x="${LABELS}" y="${y}" width="${x(ratio) - LABELS}" height="15" fill="${ratio < target ? "#d4a72c" : "#2f81f7"}"/>` +
      `<path d="M${x(target)} ${y - 2}v19" stroke="#1f2328" stroke-width="2"/>` +
      `<text x="${Math.max(x(ratio), x(target)) + 6}" y="${y + 12}">${figure(ratio)}×</text>`
    );
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12" fill="#1f2328">`,
    "<title>Speed beside TensorFlow.js and jax-js</title>",
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    `<text x="${LABELS}" y="22" font-size="14">Times as fast as the faster of TensorFlow.js and jax-js (tick: target)</text>`,
    ...grid,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
