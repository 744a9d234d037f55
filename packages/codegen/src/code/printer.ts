import type { Apply, DType, Shape } from "@tensorloom/ir/internal";
import type { Definition, Signature } from "./syntax.ts";

/** What generated code asks of the runtime around it. */
export const HOST_FUNCTIONS = {
  /** For the rare cases that need more precision than vector code has. `remainder` is C's `fmod`. */
  pow: { params: ["f64", "f64"], result: "f64" },
  atan2: { params: ["f64", "f64"], result: "f64" },
  remainder: { params: ["f64", "f64"], result: "f64" },
  sin: { params: ["f64"], result: "f64" },
  cos: { params: ["f64"], result: "f64" },
  tan: { params: ["f64"], result: "f64" },
  /** `fail(site)` ends the call with one of the module's failures. It does not return. */
  fail: { params: ["i32"], result: "void" },
  /**
   * `grow(entry, bytes, keeps)` gives a region room for `bytes`, and copies its contents over if `keeps`. `entry` is the
   * place in the frame's table of its address, which its capacity follows. The call frees it at its end.
   */
  grow: { params: ["word", "f64", "i32"], result: "void" },
  /** `lap(timer)` charges a timer with the time since the last lap. */
  lap: { params: ["i32"], result: "void" },
} as const satisfies Record<string, Signature>;

export type HostName = keyof typeof HOST_FUNCTIONS;

/** A dense row-major operand of a custom op. */
export interface CustomOperand {
  readonly dtype: DType;
  readonly shape: Shape;
}

/** Turns generated functions into a backend's own form. Each method gives the number by which calls name a function. */
export interface Printer {
  /** Functions come before their callers. Equal ones may get one number. */
  define(definition: Definition): number;
  host(name: HostName): number;
  /**
   * A function `(cycles: f64, tasks, ...args)` that calls `kernel(task, thread, ...args)` for each task, in any order
   * and on threads numbered below `target.threads`. `cycles` is about how long that would take on one. The other
   * arguments are words.
   */
  parallel(kernel: number, argumentCount: number): number;
  /** A custom op's own code, as a function of the addresses of its inputs and outputs. */
  custom(node: Apply, inputs: readonly CustomOperand[], outputs: readonly CustomOperand[]): number;
}
