/** Fixed addresses at the start of linear memory. Words that different threads write lie on different cache lines. */
export const CONTROL = {
  /** 64 bits: the running module's id, then the first and one past the last unclaimed chunk, in 16 bits each. */
  ticket: 64,
  /** How many chunks of the job workers have finished. */
  finished: 128,
  /** How many workers sleep, and the word that they sleep on. */
  sleepers: 192,
  wake: 196,
  /** How many messages have been sent to the workers. */
  mail: 200,
  /** Set by a worker whose chunk threw. */
  broken: 204,
  /** The id of the module that the calling thread runs, or 0 while it wants no help. */
  module: 256,
  /** The int64 values that a failed check saw. */
  details: 320,
  /** The job: its function's slot in the table, then the addresses that its kernel takes. */
  job: 448,
  end: 4096,
} as const;
