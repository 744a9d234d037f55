import { param, traced } from "@tensorloom/ir/internal";
import { readOptions } from "../core/options.ts";
import { modelOf } from "./describe.ts";
import type { GraphModel, NodeKind } from "./model.ts";
import { type Printable, readSubject, type Stage, stageSpec } from "./subject.ts";
import { type PrintedGraph, type PrintedNode, printedGraphs } from "./tree.ts";

const FORMATS = ["text", "rich", "data"] as const;
type Format = (typeof FORMATS)[number];

export interface DebugprintOptions<F extends Format = Format> {
  /** `"text"` by default. `"rich"` has box lines, and colour on a terminal. `"data"` gives the trees themselves. */
  readonly format?: F;
  /** Shows each value's dtype and shape. */
  readonly types?: boolean;
  /** Shows each node's time. On by default for a function that has been profiled. */
  readonly times?: boolean;
  /** Whether the rich form has colour, whatever the terminal and `NO_COLOR` say. */
  readonly color?: boolean;
  /** For a compiled function, as in `describeGraph`. */
  readonly stage?: Stage;
}

const ASCII = { branch: "|- ", last: "`- ", through: "|  " };
const BOX = { branch: "├─ ", last: "└─ ", through: "│  " };
const BOLD = 1;
const DIM = 2;
const RED = 31;
const GREEN = 32;
const YELLOW = 33;
const BLUE = 34;
const MAGENTA = 35;
const CYAN = 36;
const COLORS: Readonly<Record<NodeKind, number>> = {
  input: GREEN,
  shared: CYAN,
  constant: MAGENTA,
  operand: DIM,
  op: BOLD,
  output: BLUE,
  update: RED,
};

function terminalHasColor(): boolean {
  const { env, stdout } = globalThis.process ?? {};
  if (!env || env.NO_COLOR) return false;
  return env.FORCE_COLOR ? env.FORCE_COLOR !== "0" : stdout?.isTTY === true && env.TERM !== "dumb";
}

function render(model: GraphModel, { format, types, times = true, color }: DebugprintOptions): string {
  const lines: string[] = [];
  const glyphs = format === "rich" ? BOX : ASCII;
  const colored = format === "rich" && (color ?? terminalHasColor());
  const paint = (code: number, text: string): string => (colored && text ? `\x1b[${code}m${text}\x1b[0m` : text);

  const lineOf = ({ id, node, index, see }: PrintedNode): string => {
    const { kind, label, params, values, milliseconds, nested = [] } = node;
    const { name, type } = values[index];
    const total = model.milliseconds;
    const isTimed = times && !see && milliseconds !== undefined && total;
    return [
      paint(COLORS[kind], kind === "update" ? `${label} <-` : label) +
        (params ? `{${params}}` : "") +
        (values.length > 1 ? `.${index}` : ""),
      paint(DIM, `#${id}`),
      kind === "op" && name && paint(GREEN, JSON.stringify(name)),
      kind === "shared" && paint(DIM, "shared"),
      types && paint(YELLOW, type),
      ...nested.map(({ role, graph }) => paint(CYAN, `[${role === "graph" ? "" : `${role}: `}graph ${graph}]`)),
      node.fallback && paint(RED, `on ${node.backend}`),
      isTimed && paint(RED, `${milliseconds.toFixed(3)} ms ${((100 * milliseconds) / total).toFixed(1)}%`),
      see && paint(DIM, `(see ${see})`),
    ]
      .filter(Boolean)
      .join(" ");
  };
  const print = (tree: PrintedNode, lead: string, indent: string): void => {
    lines.push(paint(DIM, lead) + lineOf(tree));
    for (const [i, child] of tree.children.entries()) {
      const isLast = i === tree.children.length - 1;
      print(child, indent + (isLast ? glyphs.last : glyphs.branch), indent + (isLast ? "   " : glyphs.through));
    }
  };
  for (const { graph, roots } of printedGraphs(model)) {
    if (graph > 0) {
      const inputs = model.graphs[graph].filter(({ kind }) => kind === "input").map(({ label }) => label);
      lines.push("", paint(CYAN, `inner graph ${graph} (${inputs.join(", ")}):`));
    }
    for (const root of roots) print(root, "", "");
  }
  return lines.join("\n");
}

/** A graph as a tree from each output down to the inputs, followed by the graphs nested in it. */
export const debugprint = traced(
  "debugprint",
  <F extends Format = "text">(
    subject: Printable,
    options?: DebugprintOptions<F>,
  ): F extends "data" ? PrintedGraph[] : string => {
    const settings = readOptions<DebugprintOptions>(options, {
      format: param.spec(`one of ${FORMATS.join(", ")}`, (value) => FORMATS.includes(value as Format)),
      types: param.boolean,
      times: param.boolean,
      color: param.boolean,
      stage: stageSpec,
    });
    const model = modelOf(readSubject(subject, settings.stage));
    return (settings.format === "data" ? printedGraphs(model) : render(model, settings)) as never;
  },
);
