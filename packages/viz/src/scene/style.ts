import type { EdgeModel, NodeModel } from "@tensorloom/frontend";
import { formatTime, shortened } from "./text.ts";

export interface Paint {
  readonly fill: string;
  readonly stroke: string;
}

export const INK = { title: "#111827", detail: "#334155", paper: "#ffffff" };

/** By the kind of a variable or the category of an op. The legend lists them in this order. */
export const PAINTS = {
  input: { fill: "#bbf7d0", stroke: "#16a34a" },
  shared: { fill: "#ccfbf1", stroke: "#0d9488" },
  constant: { fill: "#f8fafc", stroke: "#94a3b8" },
  operand: { fill: "#e2e8f0", stroke: "#64748b" },
  output: { fill: "#bfdbfe", stroke: "#2563eb" },
  update: { fill: "#fecaca", stroke: "#dc2626" },
  elementwise: { fill: "#fef9c3", stroke: "#ca8a04" },
  linalg: { fill: "#fed7aa", stroke: "#ea580c" },
  reduction: { fill: "#fce7f3", stroke: "#db2777" },
  layout: { fill: "#e0f2fe", stroke: "#38a3d8" },
  indexing: { fill: "#ecfccb", stroke: "#65a30d" },
  nested: { fill: "#ede9fe", stroke: "#7c3aed" },
  other: { fill: "#e7e5e4", stroke: "#78716c" },
} satisfies Record<string, Paint>;

export type Family = keyof typeof PAINTS;

/** The shaded area of an open nested graph. */
export const FRAME: Paint = { fill: "#f7f5ff", stroke: "#a78bfa" };
export const FAINT = "#dde3ec";
export const EDGE_COLORS = { value: "#64748b", view: "#2563eb", overwrite: "#dc2626" };

export const familyOf = ({ kind, category = "other" }: NodeModel): Family => (kind === "op" ? category : kind);
export const edgeColor = (effect: EdgeModel["effect"]): string => EDGE_COLORS[effect ?? "value"];

const HEAT = { cold: [255, 251, 235], hot: [250, 110, 100] };

/** From pale at 0 to red at 1. Dark text stays legible on all of it. */
export function heatPaint(heat: number | undefined): Paint {
  if (heat === undefined) return PAINTS.constant;
  const mixed = HEAT.cold.map((cold, i) => Math.round(cold + (HEAT.hot[i] - cold) * heat));
  return { fill: `#${mixed.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`, stroke: "#b91c1c" };
}

export function titleOf({ kind, label, values }: NodeModel): string {
  if (kind === "update") return `${label} (new)`;
  return kind === "op" && values.length === 1 && values[0].name ? `${values[0].name} = ${label}` : label;
}

/** The second line of a node. */
export function detailOf({ kind, values, milliseconds, fallback, backend }: NodeModel): string {
  if (kind === "constant" && !values[0].type.includes("[") && !values[0].name) return "";
  const types = values.length > 2 ? `${values.length} values` : values.map(({ type }) => type).join(", ");
  const time = milliseconds === undefined ? "" : formatTime(milliseconds);
  return [shortened(types), fallback && `on ${backend}`, time].filter(Boolean).join(" · ");
}
