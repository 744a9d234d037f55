import { type Func, ModuleBuilder, type V128 } from "./asm/index.ts";

/** What the engine and the user's options allow generated code to use. */
export interface Target {
  readonly threads: number;
  readonly sharedMemory: boolean;
  /** Whether multiply-add is one instruction, with one rounding. */
  readonly fma: boolean;
}

/** The module that a program is compiled into, with the host functions that any module may call. */
export class Unit extends ModuleBuilder {
  readonly target: Target;
  /** For the rare cases that need more precision than vector code has. */
  readonly math: Readonly<Record<"pow" | "atan2" | "remainder" | "sin" | "cos" | "tan", Func<"f64">>>;
  /** Throws the error of one site. */
  readonly fail: Func;
  /** Called with 0 as a job starts, then with 1, 2 and so on while workers are awaited. It throws if they are lost. */
  readonly stall: Func;
  /** About how long the parallel jobs of one call take on one thread. */
  parallelCycles = 0;
  /** The vectors of one float that its code has used, since encoding one is slow. */
  readonly floatConstants = { float32: new Map<number | "-0", V128>(), float64: new Map<number | "-0", V128>() };

  constructor(target: Target) {
    super(target.sharedMemory);
    this.target = target;
    const unary = (name: string): Func<"f64"> => this.import("math", name, ["f64"], "f64");
    this.math = {
      pow: this.import("math", "pow", ["f64", "f64"], "f64"),
      atan2: this.import("math", "atan2", ["f64", "f64"], "f64"),
      remainder: this.import("env", "remainder", ["f64", "f64"], "f64"),
      sin: unary("sin"),
      cos: unary("cos"),
      tan: unary("tan"),
    };
    this.fail = this.import("env", "fail", ["i32"], "void");
    this.stall = this.import("env", "stall", ["i32"], "void");
  }
}
