/** Bounds on graphs and arrays. They lie far above real use, and keep bad input from running away. */
export const LIMITS = {
  /** Axes of one tensor. */
  rank: 32,
  /** Graphs within graphs: loops, branches and subgraph ops. */
  nesting: 200,
  /** Elements of one array. */
  elements: 2 ** 32 - 1,
} as const;
