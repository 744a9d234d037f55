import type { Backend } from "@tensorloom/ir/internal";
import { describe, expect, test } from "vitest";
import { type ConformanceOptions, checkOptions, describeResult, passedNothing, runSubject } from "./run.ts";
import { selectedSubjects } from "./selection.ts";

const TIMEOUT_MS = 300_000;

/** Declares a test for each op and function. One that the backend does not support at all shows as skipped. */
export function describeConformance(
  backend: Backend | (() => Backend | Promise<Backend>),
  options: ConformanceOptions = {},
): void {
  checkOptions(options);
  let made: Backend | Promise<Backend> | undefined;
  describe(`conformance of ${backend.name}`, () => {
    test.for(selectedSubjects(options))("%s", { timeout: TIMEOUT_MS }, async (subject, { skip }) => {
      made ??= typeof backend === "function" ? backend() : backend;
      const findings = await runSubject(await made, subject, options);
      const { results } = findings;
      expect(results.filter(({ status }) => status === "failed").map(describeResult)).toEqual([]);
      if (passedNothing(findings)) skip(results[0]?.message ?? "no check is selected");
    });
  });
}
