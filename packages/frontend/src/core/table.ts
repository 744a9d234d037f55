/** Rows as aligned text under a header. Columns of figures are aligned right. */
export function formatTable(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const lines = [header, ...rows.map((row) => row.map(String))];
  const columns = header.map((_, i) => ({
    width: lines.reduce((widest, line) => Math.max(widest, line[i].length), 0),
    figures: rows.every((row) => /^[\d.]+%?$/.test(String(row[i]))),
  }));
  const pad = (cell: string, i: number): string =>
    columns[i].figures ? cell.padStart(columns[i].width) : cell.padEnd(columns[i].width);
  return lines.map((line) => line.map(pad).join("  ").trimEnd()).join("\n");
}
