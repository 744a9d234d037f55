import {
  asWord,
  callable,
  type Func,
  type FunctionBuilder,
  f64,
  i32,
  i64,
  type Local,
  memory,
  type Unit,
  words,
} from "../code/index.ts";
import { ENTRY_BYTES, type Frame } from "../memory/frame.ts";
import { and, le, lt, type Size } from "../sizes/index.ts";
import {
  type Block,
  type Commit,
  type Failure,
  type GuardStep,
  isIdle,
  MOST_DETAILS,
  type ReserveStep,
  type ScanStep,
  type Step,
} from "../steps/index.ts";
import { type Launch, launchOf } from "./launches.ts";
import { Operands, type Surroundings } from "./operands.ts";

/** Less work than this, in cycles, is done sooner than another thread can be brought in. */
const WORTH_THREADS = 60_000;

/** Keeps each function that calls kernels short enough to compile quickly. */
const STEPS_PER_FUNCTION = 128;
/** A branch of no more steps than this is written where it stands. */
const STEPS_INLINED = 4;

/** Writes the functions that run a program's blocks, each of which takes the address of the frame. */
export class Driver implements Surroundings {
  readonly unit: Unit;
  readonly frame: Frame;
  readonly pin: (size: Size) => Size;
  /** By the number that `fail` is called with. */
  readonly failures: Failure[] = [];
  /** The first entry of the table that a failure's details go to. */
  readonly details: number;
  /** By the number that `lap` is called with, if steps are timed. */
  readonly timed: Step[] | undefined;

  constructor(unit: Unit, frame: Frame, pin: (size: Size) => Size, isTimed: boolean) {
    this.unit = unit;
    this.frame = frame;
    this.pin = pin;
    this.details = frame.addEntries(MOST_DETAILS);
    this.timed = isTimed ? [] : undefined;
  }

  /** A block gets functions of its own, since a WebAssembly engine optimizes a function only between calls. */
  define({ steps, commits }: Block): Func {
    const parts: Func[] = [];
    for (let first = 0; first === 0 || first < steps.length; first += STEPS_PER_FUNCTION) {
      const part = this.unit.procedure(1, (f, [start]) => {
        const isLast = first + STEPS_PER_FUNCTION >= steps.length;
        const writer = new StepWriter(this, f, start, new Operands(this, f, start));
        writer.writeAll(steps.slice(first, first + STEPS_PER_FUNCTION), isLast ? commits : []);
      });
      parts.push(part);
    }
    if (parts.length === 1) return parts[0];
    return this.unit.procedure(1, (f, [start]) => {
      for (const part of parts) f.do(part(start));
    });
  }
}

/** Writes the code of steps that run one after another. */
class StepWriter {
  readonly #driver: Driver;
  readonly #unit: Unit;
  readonly #f: FunctionBuilder;
  readonly #start: Local<"word">;
  readonly #operands: Operands;

  constructor(driver: Driver, f: FunctionBuilder, start: Local<"word">, operands: Operands) {
    this.#driver = driver;
    this.#unit = driver.unit;
    this.#f = f;
    this.#start = start;
    this.#operands = operands;
  }

  writeAll(steps: readonly Step[], commits: readonly Commit[]): void {
    for (const step of steps) this.#write(step);
    for (const commit of commits) this.#commit(commit);
  }

  #write(step: Step): void {
    const f = this.#f;
    const operands = this.#operands;
    if (step.kind === "guard") this.#guard(step);
    else if (step.kind === "reserve") this.#reserve(step);
    else if (step.kind === "scan") this.#scan(step);
    else if (step.kind === "branch") {
      const [whenTrue, whenFalse] = step.blocks.map((block) => () => this.#runArm(block));
      f.if(operands.amount(step.condition), whenTrue, whenFalse);
      if (step.isEssential) operands.forget();
    } else if (step.kind === "measure") {
      const { source } = step;
      const value = "scalar" in source ? operands.scalar(source.scalar) : operands.value(source.value);
      operands.record(step.size, value);
    } else if (step.kind === "assign") {
      const address = operands.address(step.scalar);
      const value = operands.value(step.value);
      f.do(step.scalar.dtype === "bool" ? i32.store8(address, i32.wrap(value)) : i64.store(address, value));
    } else if (!isIdle(step)) {
      this.#launch(launchOf(this.#unit, step));
      const { timed } = this.#driver;
      if (timed) f.do(this.#unit.host("lap")(timed.push(step) - 1));
    }
  }

  #run(block: Block): void {
    this.#f.do(this.#driver.define(block)(this.#start));
  }

  #runArm(block: Block): void {
    if (block.steps.length > STEPS_INLINED) this.#run(block);
    else
      new StepWriter(this.#driver, this.#f, this.#start, this.#operands.apart()).writeAll(block.steps, block.commits);
  }

  /** Copies a whole buffer, unless the planner has made the two one. */
  #commit({ target, source }: Commit): void {
    if (target.root === source.root) return;
    const f = this.#f;
    const bytes = this.#operands.amount(target.bytes);
    const to = this.#operands.startOf(target);
    const from = this.#operands.startOf(source);
    if (typeof bytes !== "number" || bytes % 8 !== 0 || bytes > 64) f.do(memory.copy(to, from, bytes));
    else for (let offset = 0; offset < bytes; offset += 8) f.do(i64.store(to, i64.load(from, offset), offset));
  }

  #guard({ condition, failure, details }: GuardStep): void {
    const f = this.#f;
    const driver = this.#driver;
    f.if(i64.eqz(this.#operands.value(condition)), () => {
      const operands = this.#operands.apart();
      for (const [i, detail] of details.entries()) {
        f.do(i64.store(operands.entry(driver.details + i), operands.value(detail)));
      }
      f.do(this.#unit.host("fail")(driver.failures.push(failure) - 1));
    });
  }

  #reserve({ buffer, bytes, keeps }: ReserveStep): void {
    const { place } = buffer.root;
    const entry = this.#operands.entry((place as { entry: number }).entry);
    const wanted = this.#f.let(this.#operands.value(bytes));
    this.#f.if(i64.gtU(wanted, i64.load(entry, ENTRY_BYTES)), () =>
      this.#f.do(this.#unit.host("grow")(entry, f64.convertU(wanted), Number(keeps))),
    );
  }

  #scan({ counter, end, done, blocks: [body] }: ScanStep): void {
    const f = this.#f;
    const operands = this.#operands;
    const last = f.let(operands.value(end));
    const steps = f.let(i64.const(0));
    const record = (): void => f.do(i64.store(operands.homeOf(counter), steps));
    record();
    f.while(i64.ltS(steps, last), () => {
      this.#run(body);
      f.set(steps, i64.add(steps, 1));
      record();
      if (done) f.if(i32.load8U(operands.apart().address(done)), () => f.set(last, 0));
    });
    operands.forget();
  }

  /** Calls the kernel for each task, on several threads if the work is worth it. */
  #launch({ kernel: { func, sizes, tasks }, views, cost }: Launch): void {
    const f = this.#f;
    const unit = this.#unit;
    const operands = this.#operands;
    const given = [...views.map(operands.address), ...sizes.map(operands.amount)];
    const count = f.hold(operands.amount(tasks));
    if (count === 1) {
      f.do(func(0, 0, ...given));
      return;
    }
    const isLarge = le(Math.ceil(WORTH_THREADS / cost.cyclesEach), cost.count);
    const isParallel = unit.target.threads > 1 ? operands.amount(and(lt(1, tasks), isLarge)) : 0;
    f.scope(() => {
      const args = given.map((arg) => f.let(asWord(arg)));
      const inParallel = (): void => {
        const run = callable(unit.printer.parallel(func.id, args.length), ["f64", ...words(1 + args.length)], "void");
        f.do(run(f64.mul(f64.convertU(operands.apart().value(cost.count)), cost.cyclesEach), count, ...args));
      };
      f.if(isParallel, inParallel, () => f.for(0, count, 1, (task) => f.do(func(task, 0, ...args))));
    });
  }
}
