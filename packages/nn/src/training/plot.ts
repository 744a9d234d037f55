import { statisticsOf } from "./statistics.ts";

const WIDTH = 640;
const HEIGHT = 360;
const FRAME = { left: 70, right: 615, top: 36, bottom: 316 };
const MAX_POINTS = 200;
const INK = "#1f5fa8";

const escapeXml = (text: string): string =>
  text.replace(/[<>&"]/g, (sign) => `&#${sign.charCodeAt(0)};`).replace(/[\p{Cc}\p{Cs}]/gu, " ");

/** About five round values from `low` to `high`. */
function ticks(low: number, high: number): number[] {
  const rough = (high - low) / 5;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) =>
    Number(((first + i) * step).toPrecision(12)),
  );
}

/** An SVG picture of the loss by iteration: the mean of each short stretch as a line, and its range as a band. */
export function plotLosses(title: string, losses: readonly number[]): string {
  const stride = Math.ceil(losses.length / MAX_POINTS) || 1;
  const points = Array.from({ length: Math.ceil(losses.length / stride) }, (_, i) => {
    const stretch = statisticsOf(losses.slice(i * stride, (i + 1) * stride).filter(Number.isFinite));
    return { ...stretch, at: i * stride + (stretch.count - 1) / 2 };
  }).filter(({ count }) => count);
  const low = Math.min(0, ...points.map(({ min }) => min));
  const peak = Math.max(0, ...points.map(({ max }) => max));
  const high = peak > low ? peak : 1;
  const end = Math.max(losses.length, 5);
  const { left, right, top, bottom } = FRAME;
  const x = (iteration: number): string => (left + (iteration / end) * (right - left)).toFixed(1);
  const y = (loss: number): string => (bottom - ((loss - low) / (high - low)) * (bottom - top)).toFixed(1);
  const trace = (key: "min" | "max" | "mean"): string[] => points.map((point) => `${x(point.at)},${y(point[key])}`);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12" text-anchor="middle">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    `<text x="${WIDTH / 2}" y="20" font-size="14">Loss of ${escapeXml(title)}</text>`,
    ...ticks(low, high).flatMap((loss) => [
      `<path d="M${left} ${y(loss)}H${right}" stroke="#ddd"/>`,
      `<text x="${left - 6}" y="${y(loss)}" dy="4" text-anchor="end">${Math.abs(loss) < 1e6 ? loss : loss.toExponential()}</text>`,
    ]),
    ...ticks(0, end).map((iteration) => `<text x="${x(iteration)}" y="${bottom + 18}">${iteration}</text>`),
    `<text x="${(left + right) / 2}" y="${HEIGHT - 8}">iteration</text>`,
    `<polygon points="${[...trace("max"), ...trace("min").reverse()].join(" ")}" fill="${INK}" opacity="0.2"/>`,
    `<polyline points="${trace("mean").join(" ")}" fill="none" stroke="${INK}" stroke-width="1.5"/>`,
    "</svg>\n",
  ].join("\n");
}
