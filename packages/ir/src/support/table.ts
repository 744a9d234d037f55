import { printable } from "../arrays/format.ts";

type Row = readonly (string | number)[];

export interface TableStyle {
  /** Draws the bars and the rule of a Markdown table. */
  readonly markdown?: boolean;
  /** Which columns are aligned right. By default, those that hold only figures. */
  readonly isRight?: (column: number) => boolean;
}

const FIGURE = /^[\d.]+%?$/;

/** Rows as aligned lines, under a header unless that is empty. Cells are escaped, as names may come from files. */
export function formatTable(header: readonly string[], rows: readonly Row[], style: TableStyle = {}): string {
  const holdsFigures = (column: number): boolean => rows.every((row) => FIGURE.test(String(row[column])));
  const { markdown = false, isRight = holdsFigures } = style;
  const escaped = (cell: Row[number]): string => printable(markdown ? `${cell}`.replaceAll("|", "\\|") : `${cell}`);
  const lines = (header.length ? [header, ...rows] : rows).map((row) => row.map(escaped));
  const columns = (lines[0] ?? []).map((_, i) => ({
    width: lines.reduce((widest, line) => Math.max(widest, line[i]?.length ?? 0), 0),
    right: isRight(i),
  }));
  const padded = lines.map((line) =>
    columns.map(({ width, right }, i) => (line[i] ?? "")[right ? "padStart" : "padEnd"](width)),
  );
  if (!markdown) return padded.map((line) => line.join("  ").trimEnd()).join("\n");
  const rule = columns.map(({ width, right }) => (right ? ":" : "-").padStart(width, "-"));
  return padded
    .toSpliced(1, 0, rule)
    .map((line) => `| ${line.join(" | ")} |`)
    .join("\n");
}
