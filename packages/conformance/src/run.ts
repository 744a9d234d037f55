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
import { watch } from "./watch.ts";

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
  /** Checks that passed without giving the backend any work, such as a shape error. They count nowhere else. */
  readonly idle: readonly Result[];
}

export interface ConformanceOptions extends Selection {
  readonly limitations?: readonly Limitation[];
  /** For a backend that is meant to run everything: a check that is unsupported fails. */
  readonly complete?: boolean;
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

function demand(verdict: Verdict): Verdict {
  return verdict.status === "unsupported" ? { status: "failed", message: `unsupported: ${verdict.message}` } : verdict;
}

export function checkOptions({ limitations = [], complete = false, ...selection }: ConformanceOptions): void {
  if (typeof complete !== "boolean")
    throw new ValueError(`complete must be true or false, got ${describeValue(complete)}`);
  checkSelection(selection);
  checkLimitations(limitations);
}

type Findings = Pick<Report, "results" | "idle">;

/** Whether there is no success to report. Checks that gave the backend no work are one only if it refused nothing. */
export function passedNothing({ results, idle }: Findings): boolean {
  const { passed, unsupported } = countStatuses(results);
  return passed === 0 && (unsupported > 0 || idle.length === 0);
}

/** The results for one op or function. */
export async function runSubject(backend: Backend, subject: string, options: ConformanceOptions): Promise<Findings> {
  if (!backend?.capabilities) throw new BackendError(`expected a backend, got ${describeValue(backend)}`);
  const watched = watch(backend);
  const results: Result[] = [];
  const idle: Result[] = [];
  for (const one of casesOf(subject)) {
    let refusal: Verdict | undefined;
    for (const check of CHECK_NAMES) {
      if (!selects(options, one, check) || !CHECKS[check].appliesTo(one, backend)) continue;
      const limitation = options.limitations?.find((declared) => selects(declared, one, check));
      // These can be settled before any kernel runs, which is no credit to a backend that lacks the op.
      const needsNoKernel = check === "infer_shape" || expectedError(one) !== undefined;
      const workBefore = watched.work;
      const verdict: Verdict =
        (needsNoKernel && refusal) || allowFor(limitation, await attempt(watched.backend, one, check));
      if (verdict.status === "unsupported") refusal = verdict;
      const list = verdict.status === "passed" && watched.work === workBefore ? idle : results;
      list.push({
        case: one.id,
        subject,
        dtype: dtypeOf(one),
        check,
        ...(options.complete ? demand(verdict) : verdict),
      });
    }
  }
  return { results, idle };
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
  const found: Findings[] = [];
  for (const subject of selectedSubjects(options)) found.push(await runSubject(backend, subject, options));
  const results = found.flatMap((findings) => findings.results);
  const idle = found.flatMap((findings) => findings.idle);
  if (!results.length && !idle.length) throw new ValueError("the filters select no check");
  return { backend: backend.name, counts: countStatuses(results), table: supportTable(results), results, idle };
}
