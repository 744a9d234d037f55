/** Bounds on graphs and arrays. They lie far above real use, and keep bad input from running away. */
export const LIMITS = {
  /** Axes of one tensor. */
  rank: 32,
  /** Graphs within graphs: loops, branches and subgraph ops. */
  nesting: 200,
  /** Elements of one array. */
  elements: 2 ** 32 - 1,
  /** Results or repeated steps that one number may ask a function to build, as in `split(x, n)`. */
  parts: 2 ** 16,
  /** Lists and records within a saved parameter of an op. */
  paramDepth: 16,
  /** Nodes, operands and parameters in a saved program, with a nested graph counted each time it is used. */
  unfolded: 2 ** 24,
  /** Bytes in a saved file, whose offsets have 31 bits. */
  fileBytes: 2 ** 31 - 1,
} as const;
