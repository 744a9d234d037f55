import { describeValue, isInexact, type NDArray, range, type TensorType, toNDArray } from "@tensorloom/ir/internal";
import { counted, messageOf } from "../text.ts";
import type { CsvOptions, Row, Table } from "./csv.ts";
import { type DecimalMark, elementOf, isNumber, spelling } from "./numbers.ts";

function columnNamed({ header = [], width }: Table, name: string): number {
  const same = (title: string): boolean => title.normalize() === name.trim().normalize();
  const position = header.findIndex(same);
  if (position !== header.findLastIndex(same)) throw new Error(`several columns are named "${name}"; use a number`);
  if (position >= 0) return position;
  if (/^[1-9]\d*$/.test(name) && Number(name) <= width) return Number(name) - 1;
  throw new Error(`it has no column "${name}", only ${header.join(", ") || `1 to ${width}`}`);
}

function allColumns({ header = [], width }: Table): number[] {
  const unnamed = header.indexOf("");
  if (unnamed < 0) return range(width);
  throw new Error(`column ${unnamed + 1} has no name, and may be an index; choose the columns with file#a,b`);
}

/** Refuses two columns that could as well be one, such as `1,5` or `1 234` on every row. */
function checkSplit({ rows, width, header, delimiter, isDeclared }: Table, type: TensorType): void {
  if (isDeclared || header || width === 1 || (delimiter !== "," && delimiter !== " ")) return;
  const joined = ({ cells }: Row): string => cells.slice(0, width).join(delimiter);
  const fitsOne = (type.ndim === 2 ? (type.shape[1] ?? 1) : (type.shape[0] ?? rows.length) / rows.length) === 1;
  const isOne = (row: Row): boolean =>
    delimiter === "," ? isInexact(type.dtype) && /^[-+]?\d+,\d+$/.test(joined(row)) : isNumber(joined(row));
  if (!fitsOne || !rows.every(isOne)) return;
  const remedy = delimiter === "," ? "--decimal , or --delimiter ," : "--delimiter tab or --delimiter space";
  throw new Error(`row ${rows[0].line}: "${joined(rows[0])}" could be one number or several; pass ${remedy}`);
}

/** The decimal mark of the first cell that can be read in only one way. */
function evidentMark({ rows, delimiter }: Table, columns: readonly number[]): DecimalMark | undefined {
  let hasCommas = false;
  for (const { cells } of rows) {
    for (const column of columns) {
      const point = spelling(cells[column], ".");
      const comma = spelling(cells[column], ",");
      if ((point === undefined) !== (comma === undefined)) return point === undefined ? "," : ".";
      hasCommas ||= cells[column].includes(",");
    }
  }
  return !hasCommas && (delimiter === "," || delimiter === " ") ? "." : undefined;
}

function readCell(cell: string, mark: DecimalMark | undefined): string {
  const text = spelling(cell, mark ?? ".");
  const shown = (): string => describeValue(cell);
  if (!cell) throw new Error("the cell is empty; write NaN for a missing value");
  if (text === undefined) {
    throw new Error(
      `${shown()} is not a number${isNumber(cell) ? ` if the decimal mark is "${mark}", as elsewhere` : ""}`,
    );
  }
  if (mark || text === spelling(cell, ",")) return text;
  throw new Error(`${shown()} could be ${text} or ${spelling(cell, ",")}; pass --decimal . or --decimal ,`);
}

function shapeFor({ ndim, shape }: TensorType, rows: number, columns: number): number[] {
  if (ndim === 2) return [rows, columns];
  if (ndim === 1 && Math.min(rows, columns) === 1) return [rows * columns];
  if (ndim === 0 && rows * columns === 1) return [];
  const example = shape.slice(1) as number[];
  if (ndim > 2 && example.reduce((count, size) => count * (size ?? Number.NaN), 1) === columns)
    return [rows, ...example];
  const wanted = ["one value", "one row or column"][ndim] ?? "a row for each example, with all its sizes known";
  throw new Error(
    `the table has ${counted(rows, "row")} of ${counted(columns, "column")}, and the input takes ${wanted}`,
  );
}

/** The chosen columns of a table, or all, as an array for an input of this type. */
export function tableArray(
  table: Table,
  chosen: readonly string[] | undefined,
  type: TensorType,
  { decimal }: CsvOptions,
): NDArray {
  const columns = chosen?.map((name) => columnNamed(table, name)) ?? allColumns(table);
  if (!chosen && !decimal) checkSplit(table, type);
  const mark = decimal ?? evidentMark(table, columns);
  const elements = table.rows.flatMap((row) =>
    columns.map((column) => {
      try {
        return elementOf(readCell(row.cells[column], mark), type.dtype);
      } catch (cause) {
        const mayBeHeading = row === table.rows[0] && /\p{L}/u.test(row.cells[column]) && !isNumber(row.cells[column]);
        const hint = mayBeHeading ? " (for a heading, see --header and --skip)" : "";
        throw new Error(`row ${row.line}, column ${column + 1}: ${messageOf(cause)}${hint}`, { cause });
      }
    }),
  );
  return toNDArray(elements, { dtype: type.dtype, shape: shapeFor(type, table.rows.length, columns.length) });
}
