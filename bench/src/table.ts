import { formatTable } from "@tensorloom/ir/internal";

/** A number to three significant digits. */
export const figure = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 6 });

/** Prints a Markdown table a row at a time, since rows take a while to measure. */
export function startTable(title: string, columns: readonly string[]): (...cells: (string | number)[]) => void {
  const header = columns.map((column, i) => (i === 0 ? column.padEnd(18) : column.padStart(8)));
  const style = { markdown: true, isRight: (column: number) => column > 0 };
  console.log(`\n${title}\n\n${formatTable(header, [], style)}`);
  return (...cells) => {
    const texts = cells.map((cell) => (typeof cell === "number" ? figure(cell) : cell));
    console.log(formatTable(header, [texts], style).split("\n").at(-1));
  };
}
