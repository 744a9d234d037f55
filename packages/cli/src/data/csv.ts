import { parse } from "csv-parse/sync";
import { counted } from "../text.ts";
import { type DecimalMark, isNumber } from "./numbers.ts";

export interface CsvOptions {
  readonly decimal?: DecimalMark;
  readonly delimiter?: "," | ";" | "|" | "tab" | "space";
  readonly header?: boolean;
  readonly skip?: number;
  readonly skipBlank?: boolean;
}

export interface Row {
  /** Its line in the file, from 1. */
  readonly line: number;
  readonly cells: readonly string[];
}

/** The cells of a CSV file as text, without its titles, blank rows and blank outer columns. */
export interface Table {
  readonly header?: readonly string[];
  readonly rows: readonly Row[];
  readonly width: number;
  /** Absent in a file of one column. */
  readonly delimiter?: string;
  /** Whether the file or an option names the delimiter. */
  readonly isDeclared: boolean;
}

/** The comma comes after the marks that are chosen so that numbers can hold commas. */
const DELIMITERS = ["\t", ";", "|", ",", " "];
const NAMED_DELIMITERS: Readonly<Record<string, string>> = { tab: "\t", space: " " };
const SAMPLE = 50;
const COMMENT = /^#(?:\s|$)/;
const MISSING = /^(?:#.*[!?]|#?n\/?a|null|none|nil|missing|[-–—?.]+)$/i;

/** Whether a cell was meant as a value, even if it cannot be read as one. Its row must not pass for a heading. */
const isValue = (cell: string): boolean => isNumber(cell) || MISSING.test(cell) || /^[^\p{L}\p{Nd}]*\p{Nd}/u.test(cell);

const filled = ({ cells }: Row): string[] => cells.filter(Boolean);
const reach = ({ cells }: Row): number => cells.findLastIndex(Boolean) + 1;

/** Judges by the last lines, which are past any title. */
function guessDelimiter(lines: readonly string[]): string | undefined {
  const sample = lines
    .filter((line) => line.trim() && !COMMENT.test(line))
    .slice(-SAMPLE)
    .map((line) =>
      line
        .replace(/"[^"]*"/g, "0")
        .trim()
        .replace(/([,;|])\s+/g, "$1"),
    );
  const numeric = sample.filter((line) => line.split(/[\s,;|]/).some(isNumber) && !/^\p{L}{2,}.* /u.test(line));
  const voters = numeric.length ? numeric : sample;
  const isInMost = (mark: string): boolean => voters.filter((line) => line.includes(mark)).length * 2 > voters.length;
  return DELIMITERS.find(isInMost) ?? DELIMITERS.find((mark) => mark !== " " && voters.at(-1)?.includes(mark));
}

function rowsOf(lines: readonly string[], delimiter: string | undefined): Row[] {
  const rows: Row[] = [];
  const uncommented = lines.map((line) => (COMMENT.test(line) ? "" : line));
  parse(uncommented.join("\n"), {
    // Decoded text holds no NUL, so that keeps each line whole.
    delimiter: delimiter ?? "\0",
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    on_record(record: string[], { lines: line }) {
      const cells = record.map((cell) => cell.trim().replace(/^"(.*)"$/s, "$1"));
      if (cells.some(Boolean)) rows.push({ line, cells: delimiter === " " ? cells.filter(Boolean) : cells });
      return null;
    },
  });
  const margin = rows.reduce((least, { cells }) => Math.min(least, cells.findIndex(Boolean)), Infinity);
  return rows.map(({ line, cells }) => ({ line, cells: cells.slice(margin) }));
}

/** Where the values start, and the row before them that names the columns. */
function findHeading(rows: readonly Row[]): { header?: Row; start: number } {
  const width = rows.reduce((widest, row) => (row.cells.some(isValue) ? Math.max(widest, reach(row)) : widest), 0);
  const isTitle = (row: Row): boolean => width > 1 && filled(row).length === 1 && /\s\p{L}/u.test(filled(row)[0]);
  const start = rows.findIndex((row) => row.cells.some(isValue) && !isTitle(row));
  if (start < 0) throw new Error("it has no rows of numbers");
  const leading = rows.slice(0, start);
  // Whatever follows a complete header is data, so that a bad first row is reported and not dropped.
  const complete = width > 1 ? leading.findIndex((row) => filled(row).length === width) : -1;
  if (complete >= 0) return { header: rows[complete], start: complete + 1 };
  const last = leading.at(-1);
  // In one column, "about 5" right under a header is a bad value, and the header is no title.
  const above = leading.at(-2);
  if (width === 1 && last && above?.line === last.line - 1 && last.cells[0].split(/\s/).some(isNumber)) {
    return { header: above, start: start - 1 };
  }
  return { header: last && (width === 1 || reach(last) > 1) ? last : undefined, start };
}

/** In a file of one column, a blank row looks just like an empty cell. */
function refuseGaps(rows: readonly Row[]): void {
  const before = rows.find(({ line }, i) => i + 1 < rows.length && rows[i + 1].line > line + 1);
  if (!before) return;
  throw new Error(`row ${before.line + 1} is blank, and may be a missing value; write NaN, or pass --skip-blank`);
}

/** Reads the layout of a CSV file. Which cells are numbers, and how they are spelt, is left to `tableArray`. */
export function readTable(text: string, options: CsvOptions): Table {
  // Lines are blanked, not removed, so that errors count rows as an editor does.
  const lines = text.split("\n").fill("", 0, options.skip ?? 0);
  const hint = /^"?sep=(.)"?\s*$/i.exec(lines[0])?.[1];
  if (hint) lines[0] = "";
  const declared = options.delimiter ? (NAMED_DELIMITERS[options.delimiter] ?? options.delimiter) : hint;
  let delimiter = declared ?? guessDelimiter(lines);
  const hasBareCommas = !declared && delimiter === "," && options.decimal === ",";
  if (hasBareCommas && !lines.some((line) => line.includes('"'))) delimiter = undefined;
  const all = rowsOf(lines, delimiter);
  const { header, start } = options.header ? { header: all[0], start: 1 } : findHeading(all);
  const rows = all.slice(start);
  if (!rows.length) throw new Error("it has no rows of numbers");
  const first = header ?? rows[0];
  const width = reach(first);
  const misfit = rows.find((row) => reach(row) > width || row.cells.length < width);
  if (misfit) {
    const counts = `row ${misfit.line} has ${counted(reach(misfit), "column")}, and row ${first.line} has ${width}`;
    throw new Error(`${counts}; see --skip and --delimiter if the file is right`);
  }
  if (width === 1 && !options.skipBlank) refuseGaps(header ? [header, ...rows] : rows);
  return { header: header?.cells.slice(0, width), rows, width, delimiter, isDeclared: declared !== undefined };
}
