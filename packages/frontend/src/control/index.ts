export { type CloneOptions, cloneGraph, graphReplace, type ReplaceOptions } from "./graphs.ts";
export { ifelse } from "./ifelse.ts";
export { map, recurrence, reduce, taps } from "./loops.ts";
export { opFromGraph, type SubgraphOptions } from "./op-from-graph.ts";
export { type ScanOptions, scan } from "./scan.ts";
export type { Structure } from "./structure.ts";
export { vectorize } from "./vectorize.ts";
