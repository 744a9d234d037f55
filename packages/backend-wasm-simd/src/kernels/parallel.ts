import {
  atomic,
  type Func,
  type FunctionBuilder,
  type I32,
  type I64,
  i32,
  i64,
  type Local,
  lesser,
} from "../asm/index.ts";
import { CONTROL } from "../runtime/control-block.ts";
import type { Unit } from "../unit.ts";

// A job is a list of chunks. The calling thread claims them from the front and workers from the back, so each thread
// tends to meet the same data again in the next job. The caller never waits for a worker to arrive: it finishes alone
// if none does.

const MOST_CHUNKS = 128;
/** Loads of a word before a waiting thread gives up its core: a few hundred microseconds. */
const SPINS = 400_000;

const frontOf = (ticket: I64): I32 => i32.shrU(i32.wrap(ticket), 16);
const backOf = (ticket: I64): I32 => i32.and(i32.wrap(ticket), 0xffff);
const hasChunks = (ticket: I64): I32 => i32.ltU(frontOf(ticket), backOf(ticket));

/** Whether this thread was the one to change the ticket by `amount`. */
const claimed = (ticket: I64, amount: number): I32 =>
  i64.eq(atomic.compareExchange64(CONTROL.ticket, ticket, i64.add(ticket, amount)), ticket);

const runChunk = (unit: Unit, chunk: I32, thread: I32) => unit.callIndirect(i32.load(CONTROL.job), chunk, thread);

/** `dispatch(chunks)` publishes the job, joins in, and returns when every chunk is done. */
function dispatcher(unit: Unit): Func {
  return unit.procedure(1, (f, [chunks]) => {
    // The pool notes the time, and decides whether workers are invited.
    f.do(unit.stall(0));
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
      f.if(i32.gtU(spins, SPINS), () => f.do(unit.stall(i32.sub(spins, SPINS))));
    });
  });
}

/** `help(thread, module)` is a worker's loop. It returns when it has been idle a while, or another module has work. */
function helper(unit: Unit): Func {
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

/** Calls `kernel(task, thread, ...addresses)` for each task, on every thread that turns up. */
export function runInParallel(
  unit: Unit,
  f: FunctionBuilder,
  kernel: Func,
  addresses: readonly I32[],
  tasks: number,
): void {
  const dispatch = unit.once("dispatch", () => {
    unit.export("help", helper(unit));
    return dispatcher(unit);
  });
  const perChunk = Math.ceil(tasks / MOST_CHUNKS);
  const job = unit.procedure(2, (g, [chunk, thread]) => {
    const args: Local<"i32">[] = addresses.map((_, i) => g.let(i32.load(CONTROL.job, 4 * (i + 1))));
    const first = g.let(i32.mul(chunk, perChunk));
    const end = g.let(lesser(i32.add(first, perChunk), tasks));
    g.for(first, end, 1, (task) => g.do(kernel(task, thread, ...args)));
  });
  for (const [i, word] of [unit.slotOf(job), ...addresses].entries()) f.do(i32.store(CONTROL.job, word, 4 * i));
  f.do(dispatch(Math.ceil(tasks / perChunk)));
}
