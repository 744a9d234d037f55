import { emit, plan, Unplannable } from "@tensorloom/codegen";
import type { Executable, Occasion, OpenCode, Program } from "@tensorloom/ir/internal";
import { WasmPrinter } from "./printer/index.ts";
import { WasmCode } from "./runtime/code.ts";
import type { WasmTarget } from "./runtime/features.ts";
import { machine } from "./runtime/machine.ts";

function codeOf(program: Program, target: WasmTarget, occasion?: Occasion): WasmCode {
  const printer = new WasmPrinter(target.sharedMemory);
  const timeKernel = occasion?.timeKernel;
  const generated = emit(plan(program, target, occasion), target, printer, timeKernel !== undefined);
  return new WasmCode(machine(), target, generated, printer.encode(generated.main), timeKernel);
}

/** Compiles a program whose types have every size. */
export function compile(program: Program, target: WasmTarget): Executable<false> {
  const code = codeOf(program, target);
  return Object.assign(code.forShapes([]) as Executable<false>, { dispose: () => code.dispose() });
}

export function compileOpen(program: Program, target: WasmTarget, occasion: Occasion): OpenCode | undefined {
  try {
    return codeOf(program, target, occasion);
  } catch (error) {
    if (error instanceof Unplannable) return undefined;
    throw error;
  }
}
