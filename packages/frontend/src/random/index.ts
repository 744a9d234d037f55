export type { RandomVariable } from "./options.ts";
export type { RandomState } from "./state.ts";
export { RandomStream } from "./stream.ts";
