/** A number to three significant digits. */
export const figure = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 6 });

/** Prints a Markdown table a row at a time, since rows take a while to measure. */
export function startTable(title: string, columns: readonly string[]): (...cells: (string | number)[]) => void {
  const widths = columns.map((column, i) => Math.max(column.length, i === 0 ? 18 : 8));
  const print = (...cells: (string | number)[]): void => {
    const texts = cells.map((cell) => (typeof cell === "number" ? figure(cell) : cell));
    console.log(
      `| ${texts.map((text, i) => (i === 0 ? text.padEnd(widths[i]) : text.padStart(widths[i]))).join(" | ")} |`,
    );
  };
  console.log(`\n${title}\n`);
  print(...columns);
  print(...widths.map((width, i) => "-".repeat(width - 1) + (i === 0 ? "-" : ":")));
  return print;
}
