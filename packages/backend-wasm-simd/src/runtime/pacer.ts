/** The share of the time that may be lost in waiting for workers. */
const TOLERATED_SHARE = 0.02;
/** How much tolerance can be saved up, so that a hiccup on a quiet machine changes nothing. */
const MOST_SAVED_MS = 10;
/** Workers are tried again after this long at the latest. */
const LONGEST_REST_MS = 1000;

/**
 * Decides whether workers are worth having. On a busy machine a worker loses its core in the middle of a chunk, and the
 * caller waits longer than the whole job would have taken it. Such losses are paid from an allowance that grows with
 * time, and while that is overdrawn the caller works alone.
 */
export class Pacer {
  /** When the losses so far are paid off. */
  #paidAt = Number.NEGATIVE_INFINITY;

  wantsWorkers(now: number): boolean {
    return now >= this.#paidAt;
  }

  lose(ms: number, now: number): void {
    const from = Math.max(this.#paidAt, now - MOST_SAVED_MS / TOLERATED_SHARE);
    this.#paidAt = Math.min(from + ms / TOLERATED_SHARE, now + LONGEST_REST_MS);
  }
}
