import { type Backend, BackendError, type DType, describeValue, ValueError } from "@tensorloom/ir/internal";
import type { ListedCase } from "./case.ts";
import { casesOf } from "./catalog.ts";
import { Mismatch } from "./checks/compare.ts";
import { isRefusal } from "./checks/execute.ts";
import { CHECK_NAMES, CHECKS, type CheckName } from "./checks/index.ts";
import { expectedError } from "./graph.ts";
import {
  checkLimitations,
  checkSelection,
  dtypeOf,
  type Limitation,
  type Selection,
  selectedSubjects,
  selects,
} from "./selection.ts";
import { type SupportTable, supportTable } from "./table.ts";

/** `unsupported`: the backend does not claim what the check needs. `limited`: it fails, as its author declared. */
export type Status = "passed" | "failed" | "unsupported" | "limited";

/** How one check of one case went. */
export interface Result {
  readonly case: string;
  readonly subject: string;
  readonly dtype: DType | undefined;
  readonly check: CheckName;
  readonly status: Status;
  /** Why it did not pass. */
  readonly message?: string;
}

/** A whole run, as plain data. */
export interface Report {
  readonly backend: string;
  readonly counts: Readonly<Record<Status, number>>;
  readonly table: SupportTable;
  readonly results: readonly Result[];
}

export interface ConformanceOptions extends Selection {
  readonly limitations?: readonly Limitation[];
}

type Verdict = Pick<Result, "status" | "message">;

async function attempt(backend: Backend, one: ListedCase, check: CheckName): Promise<Verdict> {
  try {
    await CHECKS[check].run(backend, one);
    return { status: "passed" };
  } catch (error) {
    if (isRefusal(backend, error)) return { status: "unsupported", message: (error as Error).message };
    return { status: "failed", message: error instanceof Mismatch ? error.message : `threw ${error}` };
  }
}

function allowFor(limitation: Limitation | undefined, verdict: Verdict): Verdict {
  if (!limitation || verdict.status === "unsupported") return verdict;
  if (verdict.status === "failed") return { status: "limited", message: limitation.reason };
  return { status: "failed", message: `passes, so remove or narrow the limitation "${limitation.reason}"` };
}

export function checkOptions({ limitations = [], ...selection }: ConformanceOptions): void {
  checkSelection(selection);
  checkLimitations(limitations);
}

/** The results for one op or function. */
export async function runSubject(backend: Backend, subject: string, options: ConformanceOptions): Promise<Result[]> {
  if (!backend?.capabilities) throw new BackendError(`expected a backend, got ${describeValue(backend)}`);
  const results: Result[] = [];
  for (const one of casesOf(subject)) {
    let refusal: Verdict | undefined;
    for (const check of CHECK_NAMES) {
      if (!selects(options, one, check) || !CHECKS[check].appliesTo(one, backend)) continue;
      const limitation = options.limitations?.find((declared) => selects(declared, one, check));
      // These can be settled before any kernel runs, which is no credit to a backend that lacks the op.
      const needsNoKernel = check === "infer_shape" || expectedError(one) !== undefined;
      const verdict: Verdict = (needsNoKernel && refusal) || allowFor(limitation, await attempt(backend, one, check));
      if (verdict.status === "unsupported") refusal = verdict;
      results.push({ case: one.id, subject, dtype: dtypeOf(one), check, ...verdict });
    }
  }
  return results;
}

function countStatuses(results: readonly Result[]): Record<Status, number> {
  const counts = { passed: 0, failed: 0, unsupported: 0, limited: 0 };
  for (const { status } of results) counts[status]++;
  return counts;
}

export const describeResult = (result: Result): string => `${result.case} (${result.check}): ${result.message}`;

/** Runs the selected checks on a backend, with no fallback. */
export async function runConformance(backend: Backend, options: ConformanceOptions = {}): Promise<Report> {
  checkOptions(options);
  const results: Result[] = [];
  for (const subject of selectedSubjects(options)) results.push(...(await runSubject(backend, subject, options)));
  if (!results.length) throw new ValueError("the filters select no check");
  return { backend: backend.name, counts: countStatuses(results), table: supportTable(results), results };
}
