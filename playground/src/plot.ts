import uPlot from "uplot";

const HEIGHT = 340;
/** The share of points that may lie off the plot next to a pole, so that it does not flatten the rest. */
const NEAR_POLE = 0.12;

const shown = (value: number | null): string => (value === null ? "–" : String(Number(value.toPrecision(6))));
const colour = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(name);

/** The heights that a curve needs. A peak that towers over a point two steps away is taken for a pole. */
function extentOf(curve: readonly (number | null)[]): number[] {
  const sorted = Float64Array.from(curve.filter((y) => y !== null)).sort();
  if (!sorted.length) return [];
  const quantile = (share: number): number => sorted[Math.round(share * (sorted.length - 1))];
  return [NEAR_POLE, 1 - NEAR_POLE].map((share) => {
    const peak = quantile(Math.round(share));
    const usual = quantile(share);
    const at = curve.indexOf(peak);
    const towers = (y: number | null | undefined): boolean =>
      Math.abs(peak - usual) > 2 * Math.abs((y ?? usual) - usual);
    return usual !== quantile(0.5) && towers(curve[at - 2]) && towers(curve[at + 2]) ? usual : peak;
  });
}

function verticalRange({ data: [, ...curves] }: uPlot): [number, number] {
  const ends = (curves as (number | null)[][]).flatMap(extentOf);
  if (!ends.length) return [-1, 1];
  const low = Math.min(...ends);
  const high = Math.max(...ends);
  const margin = (high - low) * 0.06 || Math.abs(high) || 1;
  return [low - margin, high + margin];
}

function tick(value: number): string {
  const isExtreme = value !== 0 && (Math.abs(value) >= 1e6 || Math.abs(value) < 1e-4);
  return isExtreme ? Number(value.toPrecision(3)).toExponential() : shown(value);
}

/** The curves of a formula and its derivative, with their values under the pointer. */
export class Plot {
  readonly #chart: uPlot;

  constructor(container: HTMLElement) {
    const curve = (label: string, name: string): uPlot.Series => ({
      label,
      stroke: colour(name),
      width: 2,
      pxAlign: false,
      value: (_, y) => shown(y),
    });
    const lines = { stroke: colour("--line"), width: 1 };
    const axis: uPlot.Axis = { stroke: colour("--muted"), grid: lines, ticks: lines, values: (_, at) => at.map(tick) };
    const size = (): { width: number; height: number } => ({ width: container.clientWidth, height: HEIGHT });
    const options: uPlot.Options = {
      ...size(),
      scales: { x: { time: false }, y: { range: verticalRange } },
      axes: [
        { ...axis, size: 34 },
        { ...axis, size: 58 },
      ],
      series: [{ label: "x", value: (_, x) => shown(x) }, curve("f(x)", "--value"), curve("f′(x)", "--slope")],
    };
    this.#chart = new uPlot(options, [[], [], []], container);
    new ResizeObserver(() => this.#chart.setSize(size())).observe(container);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#chart.redraw());
  }

  /** Points at which a curve is not finite become gaps. */
  show(points: Float64Array, curves: readonly Float64Array[]): void {
    const withGaps = curves.map((curve) => Array.from(curve, (y) => (Number.isFinite(y) ? y : null)));
    this.#chart.setData([points, ...withGaps]);
  }
}
