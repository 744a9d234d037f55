import { checkDType, checkOptions, type DType, describeValue, param, ValueError } from "@tensorloom/ir/internal";
import type { Case, ListedCase } from "./case.ts";
import { casesOf, subjects } from "./catalog.ts";
import { CHECK_NAMES, type CheckName } from "./checks/index.ts";
import { expectedValues } from "./graph.ts";

/** Picks checks by exact names. A list that is left out admits everything. */
export interface Selection {
  /** Ops or functions, such as "sum" or "linalg.solve". */
  readonly subjects?: readonly string[];
  /** The dtype of a case's first input that is not a condition, or else of its first output. */
  readonly dtypes?: readonly DType[];
  readonly checks?: readonly CheckName[];
  /** Ids of cases, as results show them. */
  readonly cases?: readonly string[];
}

/** Checks that a backend is known to fail. One that passes after all is a failure, so the list stays true. */
export interface Limitation extends Selection {
  readonly reason: string;
}

export function dtypeOf(one: Case): DType | undefined {
  const [first, ...rest] = one.inputs.map(({ dtype }) => dtype);
  if (first && first !== "bool") return first;
  const result = expectedValues(one)[0]?.dtype;
  // After a condition, as in `where`, come the values that the case is about.
  return (result === "bool" ? undefined : rest.find((dtype) => dtype !== "bool")) ?? first ?? result;
}

const admits = <T>(list: readonly T[] | undefined, item: T): boolean => list?.includes(item) ?? true;

export function selects(selection: Selection, one: ListedCase, check: CheckName): boolean {
  const { subjects, dtypes, checks, cases } = selection;
  return (
    admits(subjects, one.subject) && admits(dtypes, dtypeOf(one)) && admits(checks, check) && admits(cases, one.id)
  );
}

const subjectIn = (id: string): string => id.split("/")[1] ?? "";

export function selectedSubjects(selection: Selection): string[] {
  const ofCases = selection.cases?.map(subjectIn);
  return subjects().filter((subject) => admits(selection.subjects, subject) && admits(ofCases, subject));
}

const LIST = param.spec("an array", Array.isArray);

/** Throws for a name that nothing has, since a misspelt filter would otherwise pass by checking nothing. */
export function checkSelection(selection: Selection): void {
  const known = subjects();
  const tests: Record<keyof Selection, (name: string) => unknown> = {
    subjects: (name) => known.includes(name),
    dtypes: checkDType,
    checks: (name) => CHECK_NAMES.includes(name as CheckName),
    cases: (id) => casesOf(subjectIn(String(id))).some((one) => one.id === id),
  };
  checkOptions(selection, { subjects: LIST, dtypes: LIST, checks: LIST, cases: LIST });
  for (const [key, names = []] of Object.entries<readonly string[] | undefined>({ ...selection })) {
    const unknown = names.find((name) => !tests[key as keyof Selection](name));
    if (unknown !== undefined) throw new ValueError(`${JSON.stringify(unknown)} is not one of the ${key}`);
  }
}

export function checkLimitations(limitations: readonly Limitation[]): void {
  if (!Array.isArray(limitations))
    throw new ValueError(`limitations must be an array, got ${describeValue(limitations)}`);
  for (const [i, limitation] of limitations.entries()) {
    const { reason, ...selection } = limitation ?? {};
    if (typeof reason !== "string" || !reason.trim()) throw new ValueError(`limitation ${i} needs a reason`);
    checkSelection(selection);
  }
}
