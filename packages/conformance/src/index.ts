export type { Case, CaseSettings, ExpectedError, ListedCase } from "./case.ts";
export { casesOf, subjects } from "./catalog.ts";
export type { CheckName } from "./checks/index.ts";
export { expectedValues, programOf, type Sizes } from "./graph.ts";
export { type ConformanceOptions, type Report, type Result, runConformance, type Status } from "./run.ts";
export type { Limitation, Selection } from "./selection.ts";
export type { Support, SupportTable } from "./table.ts";
