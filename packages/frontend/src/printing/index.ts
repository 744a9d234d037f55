export { type DebugprintOptions, debugprint } from "./debugprint.ts";
export { type DescribeOptions, describeGraph } from "./describe.ts";
export type { EdgeModel, GraphModel, NodeModel } from "./model.ts";
export { pp } from "./pp.ts";
export type { Printable } from "./subject.ts";
export type { PrintedGraph, PrintedNode } from "./tree.ts";
