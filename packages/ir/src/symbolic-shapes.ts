import type { Apply } from "./apply.ts";
import type { Operand, Requirements } from "./op.ts";
import { checkKnownSizes } from "./shape-rules.ts";
import type { Extent, Size } from "./size.ts";
import * as size from "./size.ts";
import { type Boundary, onBehalfOf, toposort } from "./traverse.ts";
import type { Variable } from "./variable.ts";

/** Something a node requires of its inputs' sizes, which only a call can settle. */
export interface SizeCondition {
  readonly relation: keyof Requirements;
  readonly a: Extent;
  readonly b: Extent;
  readonly why: string;
}

/** Infers sizes in terms of a graph's leaves, without computing any value. It remembers what it has inferred. */
export class SymbolicShapes {
  readonly #shapes = new Map<Variable, readonly Extent[]>();
  readonly #conditions = new Map<Apply, SizeCondition[]>();
  readonly #boundary: Boundary;

  /** Variables in `opaque` are treated as leaves. */
  constructor(opaque?: Boundary) {
    this.#boundary = { has: (variable) => this.#shapes.has(variable) || opaque?.has(variable) === true };
  }

  /** The shape of `variable`. Sizes that are `===` are equal in every call that succeeds. */
  of(variable: Variable): readonly Extent[] {
    if (!this.#boundary.has(variable)) for (const node of toposort([variable], this.#boundary)) this.#infer(node);
    return this.#known(variable);
  }

  /** States the shape of a leaf, such as an input of a nested graph. */
  assume(variable: Variable, shape: readonly Extent[]): void {
    this.#shapes.set(variable, shape);
  }

  /** What `node` itself would check at the call. Whoever removes the node and wants its errors must keep these. */
  conditionsOf(node: Apply): readonly SizeCondition[] {
    this.of(node.outputs[0]);
    return this.#conditions.get(node) ?? [];
  }

  #known(variable: Variable): readonly Extent[] {
    return this.#shapes.get(variable) ?? size.shapeOf(variable);
  }

  #valueOf(variable: Variable): Size {
    if (variable.ndim > 0 || variable.type.dtype !== "int64") return null;
    const node = variable.owner;
    return node?.op.name === "dim" ? this.#known(node.inputs[0])[node.op.params.axis as number] : size.from(variable);
  }

  #infer(node: Apply): void {
    const operands = node.inputs.map((input): Operand => ({ shape: this.#known(input), value: this.#valueOf(input) }));
    const conditions: SizeCondition[] = [];
    const shapes = onBehalfOf(node, () => node.op.def.shapes(operands, node.op.params, recording(conditions)));
    if (conditions.length) this.#conditions.set(node, conditions);
    for (const [i, output] of node.outputs.entries()) {
      if (this.#boundary.has(output)) continue;
      const shape = output.type.shape.map((known, axis) => known ?? shapes[i][axis] ?? size.of(output, axis));
      this.#shapes.set(output, shape);
    }
  }
}

/** Never throws: a node in a branch that is not taken may have sizes that cannot fit. */
function recording(conditions: SizeCondition[]): Requirements {
  const note = (relation: keyof Requirements, a: Size, b: Size, why: string): void => {
    if (a !== b && a !== null && b !== null) conditions.push({ relation, a, b, why });
  };
  return {
    equal(a, b, why) {
      note("equal", a, b, why);
      return typeof a === "number" ? a : checkKnownSizes.equal(a, b, why);
    },
    atMost(a, b, why) {
      const isAxis = b instanceof size.SymbolicSize && b.term.kind === "dim";
      const evident = typeof a === "number" && (typeof b === "number" ? a <= b : a <= 0 && isAxis);
      if (!evident) note("atMost", a, b, why);
    },
    broadcast(a, b) {
      if (a !== 1 && b !== 1) note("broadcast", a, b, "the sizes do not broadcast");
      return size.broadcast(a, b);
    },
    stretch(a, b, why) {
      if (a !== 1) note("stretch", a, b, why);
    },
  };
}
