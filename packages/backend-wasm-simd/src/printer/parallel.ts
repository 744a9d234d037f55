import { atomic, type Func, type I32, type I64, i32, i64, lesser, type ModuleBuilder } from "../asm/index.ts";
import { CONTROL } from "../runtime/control-block.ts";

// A job is a list of chunks. The calling thread claims them from the front and workers from the back, so each thread
// tends to meet the same data again in the next job. The caller never waits for a worker to arrive: it finishes alone
// if none does.

/** The pool's side of a job. */
export interface PoolFunctions {
  /** Readies the workers for a job of about this many cycles. */
  readonly enlist: Func;
  /** Called with 0 as a job starts, then with 1, 2 and so on while workers are awaited. It throws if they are lost. */
  readonly stall: Func;
}

const MOST_CHUNKS = 128;
/** Loads of a word before a waiting thread gives up its core: a few hundred microseconds. */
const SPINS = 400_000;

const frontOf = (ticket: I64): I32 => i32.shrU(i32.wrap(ticket), 16);
const backOf = (ticket: I64): I32 => i32.and(i32.wrap(ticket), 0xffff);
const hasChunks = (ticket: I64): I32 => i32.ltU(frontOf(ticket), backOf(ticket));

/** Whether this thread was the one to change the ticket by `amount`. */
const claimed = (ticket: I64, amount: number): I32 =>
  i64.eq(atomic.compareExchange64(CONTROL.ticket, ticket, i64.add(ticket, amount)), ticket);

const runChunk = (unit: ModuleBuilder, chunk: I32, thread: I32) =>
  unit.callIndirect(i32.load(CONTROL.job), chunk, thread);

/** `dispatch(chunks)` publishes the job, joins in, and returns when every chunk is done. */
function dispatcher(unit: ModuleBuilder, { stall }: PoolFunctions): Func {
  return unit.procedure(1, (f, [chunks]) => {
    // The pool notes the time, and decides whether workers are invited.
    f.do(stall(0));
    f.do(i32.store(CONTROL.finished, 0));
    const module = f.let(i32.load(CONTROL.module));
    // The first chunk is always the caller's, so that the pool can tell how long one takes.
    const unclaimed = i64.extendU(i32.or(chunks, 1 << 16));
    f.do(atomic.store64(CONTROL.ticket, i64.or(i64.shl(i64.extendU(module), 32), unclaimed)));
    f.if(i32.and(i32.ne(module, 0), i32.ne(atomic.load32(CONTROL.sleepers), 0)), () => {
      f.do(atomic.add32(CONTROL.wake, 1));
      f.do(atomic.notify(CONTROL.wake, -1));
    });
    f.do(runChunk(unit, i32.const(0), i32.const(0)));
    const ticket = f.let(atomic.load64(CONTROL.ticket));
    f.while(hasChunks(ticket), () => {
      f.if(claimed(ticket, 1 << 16), () => f.do(runChunk(unit, frontOf(ticket), i32.const(0))));
      f.set(ticket, atomic.load64(CONTROL.ticket));
    });
    const spins = f.let(i32.const(0));
    f.while(i32.ne(atomic.load32(CONTROL.finished), i32.sub(chunks, backOf(ticket))), () => {
      f.advance(spins, 1);
      f.if(i32.gtU(spins, SPINS), () => f.do(stall(i32.sub(spins, SPINS))));
    });
  });
}

/** `help(thread, module)` is a worker's loop. It returns when it has been idle a while, or another module has work. */
function helper(unit: ModuleBuilder): Func {
  return unit.procedure(2, (f, [thread, module]) => {
    f.for(0, SPINS, 1, (spins) => {
      const ticket = f.let(atomic.load64(CONTROL.ticket));
      f.if(i32.ne(i32.wrap(i64.shrU(ticket, 32)), module), () => f.return());
      f.if(hasChunks(ticket), () => {
        f.if(claimed(ticket, -1), () => {
          f.do(runChunk(unit, i32.sub(backOf(ticket), 1), thread));
          f.do(atomic.add32(CONTROL.finished, 1));
        });
        f.set(spins, 0);
      });
    });
  });
}

/** The words of a job, after its function's slot. The kernel's own arguments follow. */
const JOB = { tasks: 4, tasksPerChunk: 8, args: 12 };

/** `run(cycles, tasks, ...args)` calls `kernel(task, thread, ...args)` for each task, on every thread that turns up. */
export function parallelRunner(unit: ModuleBuilder, pool: PoolFunctions, index: number, argumentCount: number): Func {
  const dispatch = unit.once("dispatch", () => {
    unit.export("help", helper(unit));
    return dispatcher(unit, pool);
  });
  const argumentTypes = new Array<"i32">(argumentCount).fill("i32");
  const kernel = unit.callable(index, ["i32", "i32", ...argumentTypes], "void");
  const job = unit.procedure(2, (f, [chunk, thread]) => {
    const args = argumentTypes.map((_, i) => f.let(i32.load(CONTROL.job, JOB.args + 4 * i)));
    const perChunk = i32.load(CONTROL.job, JOB.tasksPerChunk);
    const first = f.let(i32.mul(chunk, perChunk));
    const end = f.let(lesser(i32.add(first, perChunk), i32.load(CONTROL.job, JOB.tasks)));
    f.for(first, end, 1, (task) => f.do(kernel(task, thread, ...args)));
  });
  return unit.define(["f64", "i32", ...argumentTypes], "void", (f, cycles, tasks, ...args) => {
    const ceilDiv = (divisor: I32 | number): I32 => i32.add(i32.divU(i32.sub(tasks, 1), divisor), 1);
    const perChunk = f.let(ceilDiv(MOST_CHUNKS));
    f.do(pool.enlist(cycles));
    for (const [i, word] of [unit.slotOf(job), tasks, perChunk, ...args].entries()) {
      f.do(i32.store(CONTROL.job, word, 4 * i));
    }
    f.do(dispatch(ceilDiv(perChunk)));
  });
}
