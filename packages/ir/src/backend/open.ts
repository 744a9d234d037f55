// How our own code generator takes programs whose sizes are left open. None of this is part of the backend contract.
import type { Shape } from "../arrays/ndarray.ts";
import type { Apply } from "../graph/apply.ts";
import type { Program } from "../graph/program.ts";
import type { Variable } from "../graph/variable.ts";
import type { CompilingBackend, Executable } from "./contract.ts";

/** One kernel of a fused program. */
export interface FusedKernel {
  /** What kind of work it is, such as "loop" or "product". */
  readonly kind: string;
  readonly nodes: readonly Apply[];
}

/** Is called after each run of a kernel. */
export type KernelTimer = (kernel: FusedKernel, milliseconds: number) => void;

/** The call that a program is compiled for. */
export interface Occasion {
  /** Of the program's inputs, and then of its shared variables. */
  readonly shapes: readonly Shape[];
  /** For each axis of those, whether the code should take its size as a value rather than have it built in. */
  readonly varies: readonly (readonly boolean[])[];
  readonly timeKernel?: KernelTimer;
}

/** Compiled code that serves many sets of shapes. */
export interface OpenCode {
  /** Compiles nothing. Gives nothing if the code does not serve these shapes. */
  forShapes(shapes: readonly Shape[]): Executable<false> | undefined;
  dispose(): void;
}

/**
 * Takes a lowered program whose every node the backend claims. Gives nothing if the shapes do not fit the program,
 * or if it cannot be planned with its sizes open.
 */
export type OpenCompiler = (program: Program, occasion: Occasion) => OpenCode | undefined;

const declaredVarying = new WeakSet<Variable>();

/** Notes that an input's open axes are open on purpose, so that even its first call gets code for any size. */
export function expectVarying(input: Variable): void {
  declaredVarying.add(input);
}

export const isExpectedToVary = (input: Variable): boolean => declaredVarying.has(input);

const openCompilers = new WeakMap<object, { capabilities: object; compile: OpenCompiler }>();

/** Gives a backend a second way to compile. A copy of it with another `compile` or other capabilities does not get it. */
export function compileAlsoOpen({ compile: own, capabilities }: CompilingBackend, compile: OpenCompiler): void {
  openCompilers.set(own, { capabilities, compile });
}

export function openCompilerOf({ compile, capabilities }: CompilingBackend): OpenCompiler | undefined {
  const found = openCompilers.get(compile);
  return found?.capabilities === capabilities ? found.compile : undefined;
}
