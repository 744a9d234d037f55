import type { TensorloomError } from "@tensorloom/ir/internal";
import { type Func, type FunctionBuilder, type I32, type I64, i32, i64, memory, offsetBy } from "../asm/index.ts";
import { type Buffer, unitOf, type View } from "../plan/view.ts";
import type { Block } from "../plan/work.ts";
import { CONTROL } from "../runtime/control-block.ts";
import type { Unit } from "../unit.ts";
import { runInParallel } from "./parallel.ts";

/** Makes the error of one failed check, from the numbers that the check saw. */
export type Failure = (details: readonly bigint[]) => TensorloomError;

/** Less work than this, in cycles, is done sooner than another thread can be brought in. */
const WORTH_THREADS = 60_000;

/** Keeps each function that calls kernels short enough to compile quickly. */
const STEPS_PER_FUNCTION = 128;

/** Writes the code that calls a block's kernels, with addresses worked out from the frame. */
export class Driver {
  readonly unit: Unit;
  readonly f: FunctionBuilder;
  readonly frame: I32;
  readonly #failures: Failure[];

  constructor(unit: Unit, f: FunctionBuilder, frame: I32, failures: Failure[]) {
    this.unit = unit;
    this.f = f;
    this.frame = frame;
    this.#failures = failures;
  }

  /** Runs a block. It gets functions of its own, since the engine only optimizes a function between calls. */
  run({ steps, commits }: Block): void {
    const procedure = (write: (driver: Driver) => void): Func =>
      this.unit.procedure(1, (f, [frame]) => write(new Driver(this.unit, f, frame, this.#failures)));
    for (let first = 0; first === 0 || first < steps.length; first += STEPS_PER_FUNCTION) {
      const part = procedure((driver) => {
        for (const step of steps.slice(first, first + STEPS_PER_FUNCTION)) driver.f.scope(() => step.emit(driver));
        if (first + STEPS_PER_FUNCTION < steps.length) return;
        for (const { target, source } of commits) driver.copy(target, source);
      });
      this.f.do(part(this.frame));
    }
  }

  /** Copies a whole buffer, unless the planner has made the two one. */
  copy(target: Buffer, source: Buffer): void {
    if (target.root === source.root) return;
    const to = this.#start(target);
    const from = this.#start(source);
    if (source.bytes % 8 !== 0 || source.bytes > 64) this.f.do(memory.copy(to, from, source.bytes));
    else
      for (let offset = 0; offset < source.bytes; offset += 8) this.f.do(i64.store(to, i64.load(from, offset), offset));
  }

  #start({ root }: Buffer): I32 {
    return root.slot === undefined ? offsetBy(this.frame, root.offset) : i32.load(this.frame, 4 * root.slot);
  }

  /** The address of a view's first element. */
  address(view: View): I32 {
    const unit = unitOf(view);
    const start = offsetBy(view.buffer ? this.#start(view.buffer) : i32.const(0), view.offset, unit);
    return view.shifts.reduce(
      (address, { by, stride }) => offsetBy(address, i32.wrap(this.scalar(by)), stride * unit),
      start,
    );
  }

  /** The value of an int64 or bool scalar. */
  scalar(view: View): I64 {
    if (view.literal !== undefined) return i64.const(view.literal);
    if (!view.buffer) return i64.extendU(this.address(view));
    return view.dtype === "bool" ? i64.extendU(i32.load8U(this.address(view))) : i64.load(this.address(view));
  }

  /** Throws if the condition holds. */
  failIf(condition: I32, details: readonly I64[], failure: Failure): void {
    this.f.if(condition, () => {
      for (const [i, detail] of details.entries()) this.f.do(i64.store(CONTROL.details, detail, 8 * i));
      this.f.do(this.unit.fail(this.#failures.push((seen) => failure(seen.slice(0, details.length))) - 1));
    });
  }

  /**
   * Calls `kernel(task, thread, ...addresses)` for each task, on several threads if `cycles` in all are worth it.
   * Tasks must not depend on one another, and how work is cut into tasks must not depend on the number of threads.
   */
  launch(kernel: Func, views: readonly View[], tasks: number, cycles: number): void {
    const { f, unit } = this;
    const addresses = views.map((view) => this.address(view));
    if (tasks === 1) {
      f.do(kernel(0, 0, ...addresses));
    } else if (unit.target.threads > 1 && cycles >= WORTH_THREADS) {
      unit.parallelCycles += cycles;
      runInParallel(unit, f, kernel, addresses, tasks);
    } else {
      const held = addresses.map((address) => f.let(address));
      f.for(0, tasks, 1, (task) => f.do(kernel(task, 0, ...held)));
    }
  }
}
