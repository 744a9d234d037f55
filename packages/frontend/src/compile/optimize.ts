import type { Backend, Program } from "@tensorloom/ir";

/** The program after the rewrites of a mode. It suits any backend, and is what is saved. */
export function optimize(program: Program, _mode: string): Program {
  return program;
}

/** The program after the rewrites that depend on the backend. */
export function prepareFor(_backend: Backend, program: Program, _mode: string): Program {
  return program;
}
