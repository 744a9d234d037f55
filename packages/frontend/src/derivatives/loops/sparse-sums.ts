// The cotangent of `v[t]` is zeros with one element added. Adding that to another cotangent would cost all of `v` at
// every step. So the other cotangent takes the place of the zeros, however deep in branches and loops those lie.
import {
  type Apply,
  isConstant,
  isOp,
  ownerIf,
  postorder,
  prim,
  range,
  reapply,
  size,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import type { StepNotes } from "./notes.ts";
import { rewire, sourcesOf } from "./rewire.ts";

/** An input of a node that is zeros. */
interface Root {
  readonly node: Apply;
  readonly position: number;
  /** Arranges a tensor of the sparse term's shape as those zeros are. */
  arrange(base: Variable): Variable;
}

/** A term that is zeros with some values added. */
interface SparseTerm {
  /** One for each way through the branches. */
  readonly roots: readonly Root[];
  /** A variable of the term's shape that does not depend on the roots' nodes. */
  readonly like: Variable;
  /** Whether it passes through a node with other outputs, which the other term of a sum might need. */
  readonly isEntangled: boolean;
}

function isZeros(variable: Variable): boolean {
  const fill = ownerIf(variable, "broadcast")?.inputs[0];
  return fill !== undefined && isConstant(fill) && fill.value.data.every((cell) => cell === 0);
}

/** The term after a node that only rearranges it, which `undo` reverses. */
function rearranged(term: SparseTerm, node: Apply, undo: (base: Variable) => Variable): SparseTerm {
  return {
    roots: term.roots.map((root) => ({ ...root, arrange: (base) => root.arrange(undo(base)) })),
    like: reapply(node, node.inputs.with(0, term.like))[0],
    isEntangled: term.isEntangled,
  };
}

class SparseSums {
  readonly #notes: StepNotes;
  readonly #uses = new Map<Variable, number>();
  /** The sparse terms that have one user, which is free to change them. */
  readonly #terms = new Map<Variable, SparseTerm>();
  readonly #aliases = new Map<Variable, Variable>();
  readonly #operands = new Map<Apply, readonly Variable[]>();

  constructor(notes: StepNotes) {
    this.#notes = notes;
  }

  run(results: readonly Variable[]): Variable[] {
    const nodes = toposort(results);
    for (const used of [...results, ...nodes.flatMap((node) => node.inputs)]) {
      this.#uses.set(used, (this.#uses.get(used) ?? 0) + 1);
    }
    for (const node of nodes) {
      for (const output of node.outputs.filter(({ ndim }) => ndim > 0)) {
        const term = this.#notes.sums.has(output) ? this.#merge(node) : this.#termOf(node, output);
        if (term && this.#uses.get(output) === 1) this.#terms.set(output, term);
      }
    }
    return rewire(results, this.#aliases, this.#operands);
  }

  #termAt(node: Apply, position: number): SparseTerm | undefined {
    const input = node.inputs[position];
    if (!isZeros(input)) return this.#terms.get(input);
    return { roots: [{ node, position, arrange: (base) => base }], like: input, isEntangled: false };
  }

  #termOf(node: Apply, output: Variable): SparseTerm | undefined {
    if (isOp(node, "putWindow") || isOp(node, "scatter")) {
      return node.op.params.mode === "add" ? this.#termAt(node, 0) : undefined;
    }
    if (this.#notes.runningSums.has(output)) {
      const start = this.#termAt(node, FIRST_CARRY + output.index);
      return start && { ...start, isEntangled: true };
    }
    if (isOp(node, "ifelse")) {
      const whenTrue = this.#termAt(node, 1 + output.index);
      const whenFalse = this.#termAt(node, 1 + node.outputs.length + output.index);
      if (!whenTrue || !whenFalse) return undefined;
      return { roots: [...whenTrue.roots, ...whenFalse.roots], like: whenTrue.like, isEntangled: true };
    }
    const term = this.#terms.get(node.inputs[0]);
    if (term && isOp(node, "reshape")) {
      return rearranged(term, node, (base) => prim.reshape(base, size.shapeOf(term.like)));
    }
    if (term && isOp(node, "dimshuffle")) {
      const inverse = range(term.like.ndim).map((axis) => node.op.params.axes.indexOf(axis));
      return rearranged(term, node, (base) => prim.dimshuffle(base, inverse));
    }
    return undefined;
  }

  /** Builds one term of a sum on the other, if it is sparse. Returns the sum as a sparse term if both are. */
  #merge(sum: Apply): SparseTerm | undefined {
    for (const [base, added] of [sum.inputs, sum.inputs.toReversed()]) {
      const term = this.#terms.get(added);
      if (!term || this.#mayHoldProduct(base) || (term.isEntangled && this.#needs(base, term.roots))) continue;
      for (const { node, position, arrange } of term.roots) {
        this.#operands.set(node, (this.#operands.get(node) ?? node.inputs).with(position, arrange(base)));
      }
      this.#aliases.set(sum.outputs[0], added);
      const below = this.#terms.get(base);
      return below && { ...below, isEntangled: below.isEntangled || term.isEntangled };
    }
    return undefined;
  }

  /** Matrix products stay terms of a plain sum, where `splitProducts` finds them. */
  #mayHoldProduct(base: Variable): boolean {
    return isOp(base.owner, "matmul") || (this.#notes.sums.has(base) && !this.#aliases.has(base));
  }

  #needs(base: Variable, roots: readonly Root[]): boolean {
    const nodes = new Set<Apply | undefined>(roots.map(({ node }) => node));
    const ancestors = postorder([base], (variable) => sourcesOf(variable, this.#aliases, this.#operands));
    return ancestors.some(({ owner }) => nodes.has(owner));
  }
}

/** A scan's carries follow its two counts. */
const FIRST_CARRY = 2;

/** The cotangents of a step, with each sparse term of a sum written onto the other term. */
export function withSumsInPlace(results: readonly Variable[], notes: StepNotes): Variable[] {
  return new SparseSums(notes).run(results);
}
