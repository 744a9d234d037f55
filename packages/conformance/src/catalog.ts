import type { PrimitiveName } from "@tensorloom/ir/internal";
import type { ListedCase, Suite } from "./case.ts";
import * as suites from "./generated/suites.ts";

type Subject = { [Name in keyof typeof suites]: keyof (typeof suites)[Name] }[keyof typeof suites];

/** A primitive that has no cases shows here as a missing property. */
const SUITES: Readonly<Record<string, Suite> & Record<Exclude<PrimitiveName, Subject>, Suite>> = suites;

/** The name of every op and function that has cases, in alphabetical order. */
export function subjects(): string[] {
  return [...new Set(Object.values(SUITES).flatMap(Object.keys))].sort();
}

/** The cases of one op or function. */
export function casesOf(subject: string): ListedCase[] {
  return Object.entries(SUITES).flatMap(([suite, makers]) =>
    (Object.hasOwn(makers, subject) ? makers[subject]() : []).map((one) => ({
      ...one,
      subject,
      id: `${suite}/${subject}/${one.name}`,
    })),
  );
}
