// What printing and pictures know of a graph. It is plain data, which survives JSON, and all its text is printable.

/** `operand` stands for a computed value whose own graph is left out. */
export type NodeKind = "input" | "shared" | "constant" | "operand" | "op" | "output" | "update";

export type OpCategory = "elementwise" | "reduction" | "linalg" | "layout" | "indexing" | "nested" | "other";

/** One operand of a node. */
export interface EdgeModel {
  /** The position in the same graph of the node that gives the value. */
  readonly node: number;
  /** Which of that node's values it is. */
  readonly index: number;
  /** `view`: the result only rearranges this operand. `overwrite`: it replaces the value of a shared variable. */
  readonly effect?: "view" | "overwrite";
}

export interface ValueModel {
  readonly name?: string;
  /** The dtype and shape, as in `float32[?, 10]`. */
  readonly type: string;
}

/** A graph that a node holds. */
export interface NestedModel {
  /** The op's parameter that holds it, such as `body`. */
  readonly role: string;
  /** Its position in `GraphModel.graphs`. */
  readonly graph: number;
  /** The operand that its first input stands for. The others follow in order. */
  readonly firstOperand: number;
  /** Whether its outputs are the node's values, in order. */
  readonly givesValues: boolean;
}

export interface NodeModel {
  readonly kind: NodeKind;
  /** An op's name, a variable's name or a scalar constant's value. */
  readonly label: string;
  readonly inputs: readonly EdgeModel[];
  readonly values: readonly ValueModel[];
  readonly op?: string;
  readonly category?: OpCategory;
  /** The op's parameters, as in `axes=[0]`. */
  readonly params?: string;
  /** A constant's elements, abbreviated. */
  readonly data?: string;
  /** The function that the user called, and its `file:line:column`. */
  readonly call?: string;
  readonly location?: string;
  readonly backend?: string;
  readonly fallback?: boolean;
  /** Over all profiled calls, with the nodes nested within. */
  readonly milliseconds?: number;
  readonly runs?: number;
  readonly nested?: readonly NestedModel[];
}

/** The nodes of one graph, each after those that it reads. Declared inputs come first, and outputs last. */
export type NodeList = readonly NodeModel[];

/** One firing of a rule, with the neighbourhood that it changed. */
export interface RewriteModel {
  readonly rule: string;
  /** 0 in the outermost graph, and 1 more for each graph around it. */
  readonly depth: number;
  readonly before: NodeList;
  readonly after: NodeList;
}

/** The way from a graph as written to the graph as rewritten. Both are positions in `GraphModel.graphs`. */
export interface TraceModel {
  readonly original: number;
  readonly rewritten: number;
  /** The first 2,000 firings. */
  readonly steps: readonly RewriteModel[];
  /** How many there were in all. */
  readonly count: number;
}

export interface GraphModel {
  readonly name?: string;
  /** The graph itself, then those that it refers to. A graph that several nodes hold is here once. */
  readonly graphs: readonly NodeList[];
  /** The time in all nodes, if calls have been profiled. */
  readonly milliseconds?: number;
  readonly trace?: TraceModel;
}
