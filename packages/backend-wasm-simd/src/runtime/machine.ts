import { platform } from "#platform";
import { requireSimd } from "./engine.ts";
import { Heap } from "./heap.ts";
import { Pool } from "./pool.ts";

/** The memory and the threads that every program of the process shares. */
export interface Machine {
  readonly heap: Heap;
  readonly pool: Pool;
}

let started: Machine | undefined;

/** The one machine, started on first use. It throws a BackendError where the engine cannot or will not run it. */
export function machine(): Machine {
  if (!started) {
    requireSimd();
    const heap = new Heap(platform.sharesMemory);
    started = { heap, pool: new Pool(heap) };
  }
  return started;
}
