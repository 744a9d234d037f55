export { ifelse } from "./ifelse.ts";
export { map, recurrence, reduce, taps } from "./loops.ts";
export { type ScanOptions, scan } from "./scan.ts";
export type { Structure } from "./structure.ts";
