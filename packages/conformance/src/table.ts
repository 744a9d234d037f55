import { DTYPES, type DType, formatTable } from "@tensorloom/ir/internal";
import type { Result, Status } from "./run.ts";

/** How an op fares on a dtype. `partial`: nothing fails, but only some of its checks are supported. */
export type Support = Status | "partial";

/** For each op or function, how it fares on each dtype that it has cases for. */
export type SupportTable = Readonly<Record<string, Readonly<Partial<Record<DType, Support>>>>>;

function combine(a: Support, b: Support): Support {
  if (a === b) return a;
  return (["failed", "limited"] as const).find((worst) => a === worst || b === worst) ?? "partial";
}

export function supportTable(results: readonly Result[]): SupportTable {
  const table: Record<string, Partial<Record<DType, Support>>> = {};
  for (const { subject, dtype, status } of results) {
    if (!dtype) continue;
    table[subject] ??= {};
    table[subject][dtype] = combine(table[subject][dtype] ?? status, status);
  }
  return table;
}

const MARKS: Readonly<Record<Support, string>> = {
  passed: "yes",
  partial: "part",
  limited: "limit",
  unsupported: "no",
  failed: "FAIL",
};

/** The table as Markdown, aligned so that it also reads in a terminal. */
export function formatSupport(table: SupportTable): string {
  const dtypes = DTYPES.filter((dtype) => Object.values(table).some((row) => row[dtype]));
  const rows = Object.entries(table).map(([subject, row]) => [
    subject,
    ...dtypes.map((dtype) => (row[dtype] ? MARKS[row[dtype]] : "")),
  ]);
  return formatTable(["op", ...dtypes], rows, { markdown: true });
}
