import "../debugging/test-values.ts";

export type { NodeRun } from "../debugging/monitor.ts";
export { print } from "../debugging/print.ts";
export { type NodeProfile, Profile } from "../debugging/profile.ts";
export { DebugError, NanGuardError } from "../debugging/report.ts";
export type { CompiledFunction } from "./callable.ts";
export { type CompileOptions, compile, fromProgram, type Results } from "./compile.ts";
export type { EvalOptions } from "./evaluate.ts";
export { type LoadOptions, load, save, saveAsync } from "./files.ts";
export { type Input, type InputOptions, input } from "./input.ts";
export { Mode, type ModeName, type ModeSettings } from "./mode.ts";
