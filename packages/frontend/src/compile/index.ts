export type { CompiledFunction } from "./callable.ts";
export { type CompileOptions, compile, fromProgram, type Results } from "./compile.ts";
export { type LoadOptions, load, save, saveAsync } from "./files.ts";
export { type Input, type InputOptions, input } from "./input.ts";
