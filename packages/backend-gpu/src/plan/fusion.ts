import { type Apply, isConstant, isOp, sameShape, traitsOf, type Variable } from "@tensorloom/ir/internal";
import { GPU_LIMITS } from "../limits.ts";
import { isIndexing, isLiteral, isLoop } from "../shader/kernel.ts";
import { countOf, shapeOf } from "../tensors.ts";

/** Bounds on a kernel's text, which keep shader compilers quick. */
const MOST_NODES = 160;
const MOST_PATHS = 48;
/** So few plain operations on stored values are repeated by each reader, unless it does so in a loop. */
const MOST_REPEATED = 3;

/** One way in which a kernel reads a variable. Two readers with the same access share the computation. */
interface Access {
  /** Elements are read more than once. */
  readonly repeats: boolean;
  readonly inLoop: boolean;
}

/** What computing a variable inside a kernel brings with it. */
interface Group {
  readonly buffers: ReadonlySet<Variable>;
  readonly nodes: ReadonlySet<Apply>;
  /** Grows with the copies of code that reading at several indices makes. */
  readonly paths: number;
}

export const isControl = (node: Apply): boolean => isOp(node, "scan") || isOp(node, "cond");

/** The inputs that a node's elements are computed from. Sizes among them are literals, and cost nothing. */
const operandsOf = (node: Apply): readonly Variable[] => (isOp(node, "check") ? node.inputs.slice(0, 1) : node.inputs);

function readsRepeatedly(node: Apply, position: number): boolean {
  const input = countOf(node.inputs[position]);
  const output = countOf(node.outputs[0]);
  if (isOp(node, "concat") || isOp(node, "fold")) return false;
  if (isOp(node, "putWindow")) return position === 2;
  if (isOp(node, "scatter")) return position > 0;
  if (isOp(node, "matmul")) return output * shapeOf(node.inputs[0])[node.inputs[0].ndim - 1] > input;
  const isReduction = "axes" in node.op.params;
  return isLoop(node) && !isReduction ? true : output > input;
}

/** Decides which variables get a buffer. Every other one is computed inside the kernels that read it. */
export class Fusion {
  readonly #stored: Set<Variable>;
  readonly #groups = new Map<Variable, Group>();

  constructor(inputs: readonly Variable[], outputs: readonly Variable[], nodes: readonly Apply[]) {
    const control = nodes.filter(isControl).flatMap((node) => [...node.inputs, ...node.outputs]);
    this.#stored = new Set([...inputs, ...outputs, ...control]);
    this.#repeatCheapWork(nodes, this.#storeSharedWork(nodes));
    for (const node of nodes) if (!isControl(node)) this.#keepWithinLimits(node);
  }

  isStored(variable: Variable): boolean {
    return this.#stored.has(variable) || isConstant(variable);
  }

  /** The stored variables from which `variable` can be had. */
  buffersFor(variable: Variable): Variable[] {
    return [...this.#groupOf(variable).buffers];
  }

  /** Stores what would be computed more than once. Returns those variables, each with the work worth repeating. */
  #storeSharedWork(nodes: readonly Apply[]): Map<Variable, number> {
    const allowances = new Map<Variable, number>();
    const readers = new Map<Variable, Set<Access>>();
    for (const node of nodes.toReversed()) {
      if (isControl(node)) continue;
      const [output] = node.outputs;
      const accesses = [...(readers.get(output) ?? [])];
      const repeats = accesses.length > 1 || accesses.some((access) => access.repeats);
      const inLoop = accesses.some((access) => access.inLoop);
      if (!accesses.length && !this.#stored.has(output)) continue;
      if (repeats && !isIndexing(node) && !this.#stored.has(output)) {
        allowances.set(output, accesses.some((access) => access.repeats && access.inLoop) ? 0 : MOST_REPEATED);
        this.#stored.add(output);
      }
      // A loop within a loop would leave the work to fewer threads.
      if (inLoop && isLoop(node)) this.#stored.add(output);

      const merged = accesses.length === 1 ? accesses[0] : { repeats, inLoop };
      const own = this.#stored.has(output) ? { repeats: false, inLoop: false } : merged;
      for (const [position, input] of operandsOf(node).entries()) {
        const isAligned = node.op.def.elementwise && sameShape(shapeOf(input), shapeOf(output));
        const access = isAligned
          ? own
          : { repeats: own.repeats || readsRepeatedly(node, position), inLoop: own.inLoop || isLoop(node) };
        readers.set(input, (readers.get(input) ?? new Set()).add(access));
      }
    }
    return allowances;
  }

  #repeatCheapWork(nodes: readonly Apply[], allowances: ReadonlyMap<Variable, number>): void {
    const costs = new Map<Variable, number>();
    for (const node of nodes) {
      if (isControl(node)) continue;
      const [output] = node.outputs;
      const own = isIndexing(node) || isOp(node, "cast") ? 0 : traitsOf(node.op.def).cost === "cheap" ? 1 : Infinity;
      const cost = operandsOf(node).reduce((total, input) => total + (costs.get(input) ?? 0), own);
      if (cost <= (allowances.get(output) ?? -1)) this.#stored.delete(output);
      if (!this.#stored.has(output)) costs.set(output, cost);
    }
  }

  #groupOf(variable: Variable): Group {
    if (!this.isStored(variable)) return this.#groups.get(variable) as Group;
    return { buffers: new Set(isLiteral(variable) ? [] : [variable]), nodes: new Set(), paths: 0 };
  }

  /** Stores the largest operands until the node's kernel fits. */
  #keepWithinLimits(node: Apply): void {
    const operands = operandsOf(node);
    for (;;) {
      const parts = operands.map((operand) => this.#groupOf(operand));
      const counts = parts.map((part) => part.paths);
      const buffers = new Set(parts.flatMap((part) => [...part.buffers]));
      const nodes = new Set([node, ...parts.flatMap((part) => [...part.nodes])]);
      const paths = node.op.def.elementwise ? Math.max(...counts) : counts.reduce((a, b) => a + b, 1);
      const isCrowded = buffers.size > GPU_LIMITS.buffersPerKernel;
      if (!isCrowded && nodes.size <= MOST_NODES && paths <= MOST_PATHS) {
        this.#groups.set(node.outputs[0], { buffers, nodes, paths });
        return;
      }
      const weights = parts.map((part) => (isCrowded ? part.buffers.size : part.nodes.size));
      this.#stored.add(operands[weights.indexOf(Math.max(...weights))]);
    }
  }
}
