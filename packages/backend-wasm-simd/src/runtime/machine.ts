import { platform } from "#platform";
import { Heap } from "./heap.ts";
import { Pool } from "./pool.ts";

/** The memory and the threads that every program of the process shares. */
export interface Machine {
  readonly heap: Heap;
  readonly pool: Pool;
}

let started: Machine | undefined;

/** The one machine, started on first use. */
export function machine(): Machine {
  if (!started) {
    const heap = new Heap(platform.sharesMemory);
    started = { heap, pool: new Pool(heap) };
  }
  return started;
}
