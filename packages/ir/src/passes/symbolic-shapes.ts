import { isOp, ownerIf } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import type { Operand, Requirements } from "../graph/op.ts";
import type { Extent, Size } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import { evaluateSize, takesPartInSizes } from "../graph/size-evaluator.ts";
import { type Boundary, onBehalfOf, toposort } from "../graph/traverse.ts";
import { isConstant, type Variable } from "../graph/variable.ts";
import { VariableMap } from "../graph/variable-map.ts";

/** Something a node requires of its inputs' sizes, which only a call can settle. */
export interface SizeCondition {
  readonly relation: keyof Requirements;
  readonly a: Extent;
  readonly b: Extent;
  readonly why: string;
}

const NONE: readonly SizeCondition[] = [];

const holdsSize = ({ type }: Variable): boolean => type.dtype === "int64" && type.shape.length === 0;
const isOpen = (variable: Variable): boolean =>
  variable.type.shape.includes(null) || (takesPartInSizes(variable) && !isConstant(variable));

/** Whether `whole` came of broadcasting `part`. The node that did so has the condition that they fit. */
const includes = (whole: Size, part: Size): boolean =>
  whole instanceof size.SymbolicSize && part instanceof size.SymbolicSize && size.broadcast(whole, part) === whole;

function covers(whole: readonly Extent[], part: readonly Extent[]): boolean {
  const lead = whole.length - part.length;
  if (whole === part || lead < 0) return lead === 0;
  return part.every((own, axis) => own === 1 || own === whole[lead + axis] || includes(whole[lead + axis], own));
}

/** Infers sizes in terms of a graph's leaves, without computing any value. It remembers what it has inferred. */
export class SymbolicShapes {
  readonly #shapes = new VariableMap<readonly Extent[]>();
  readonly #values = new VariableMap<Extent>();
  readonly #boundary: Boundary;

  /** Variables in `opaque` are treated as leaves. */
  constructor(opaque?: Boundary) {
    this.#boundary = { has: (v) => !isOpen(v) || this.#shapes.has(v) || opaque?.has(v) === true };
  }

  /** The shape of `variable`. Sizes that are `===` are equal in every call that succeeds. */
  of(variable: Variable): readonly Extent[] {
    if (!variable.type.shape.includes(null)) return variable.type.shape as readonly number[];
    const known = this.#shapes.get(variable);
    if (known) return known;
    this.#reach(variable);
    return this.#known(variable);
  }

  /** The size that an int64 scalar holds, seen through the arithmetic on sizes. */
  sizeIn(variable: Variable): Extent {
    this.#reach(variable);
    return this.#valueOf(variable) ?? size.from(variable);
  }

  /** States the shape of a leaf, such as an input of a nested graph. */
  assume(variable: Variable, shape: readonly Extent[]): void {
    this.#shapes.set(variable, shape);
  }

  /** What `node` itself would check at the call. Whoever removes the node and wants its errors must keep these. */
  conditionsOf(node: Apply): readonly SizeCondition[] {
    if (!node.inputs.some(isOpen)) return NONE;
    for (const input of node.inputs) this.#reach(input);
    if (this.#commonShape(node)) return NONE;
    const conditions: SizeCondition[] = [];
    this.#applyRule(node, conditions);
    return conditions;
  }

  #reach(variable: Variable): void {
    if (!variable.owner || this.#boundary.has(variable)) return;
    toposort([variable], this.#boundary).forEach((node) => void this.#infer(node));
  }

  #known(variable: Variable): readonly Extent[] {
    if (!variable.type.shape.includes(null)) return variable.type.shape as readonly number[];
    let shape = this.#shapes.get(variable);
    if (!shape) {
      shape = size.shapeOf(variable);
      this.#shapes.set(variable, shape);
    }
    return shape;
  }

  #held(variable: Variable): Size {
    return takesPartInSizes(variable) ? (this.#values.get(variable) ?? size.from(variable)) : null;
  }

  #valueOf(variable: Variable): Size {
    return holdsSize(variable) ? this.#held(variable) : null;
  }

  /** The shortcut for most nodes: an elementwise op with one operand that is known to have the shape of the result. */
  #commonShape({ op, inputs }: Apply): readonly Extent[] | undefined {
    if (!op.def.elementwise) return undefined;
    let common: readonly Extent[] = [];
    for (const input of inputs) {
      const shape = this.#known(input);
      if (covers(common, shape)) continue;
      if (!covers(shape, common)) return undefined;
      common = shape;
    }
    return common;
  }

  #applyRule(node: Apply, conditions?: SizeCondition[]): readonly (readonly Size[])[] {
    const operands = node.inputs.map((input): Operand => ({ shape: this.#known(input), value: this.#valueOf(input) }));
    return onBehalfOf(node, () => node.op.def.shapes(operands, node.op.params, recording(conditions)));
  }

  #infer(node: Apply): void {
    const common = this.#commonShape(node);
    const shapes = common ? undefined : this.#applyRule(node);
    for (const output of node.outputs) {
      if (this.#boundary.has(output)) continue;
      const inferred = shapes?.[output.index] ?? [];
      const shape = common ?? output.type.shape.map((known, axis) => known ?? inferred[axis] ?? size.of(output, axis));
      this.#shapes.set(output, shape);
      const value = takesPartInSizes(output) ? this.#computed(node) : undefined;
      if (value !== undefined) this.#values.set(output, value);
    }
  }

  #computed(node: Apply): Extent | undefined {
    const operands = node.inputs.map((input): Operand => ({ shape: this.#known(input), value: this.#held(input) }));
    return evaluateSize(node, operands) ?? this.#broadcastIn(node);
  }

  /** Recognises what `prim.sizeVariable` makes of two sizes that broadcast. */
  #broadcastIn(node: Apply): Extent | undefined {
    const test = isOp(node, "where") ? ownerIf(node.inputs[0], "eq")?.inputs : undefined;
    if (!test || test[0] !== node.inputs[2] || this.#valueOf(test[1]) !== 1) return undefined;
    const [, b, c] = node.inputs.map((input) => this.#valueOf(input) as Extent);
    const joint = size.broadcast(c, b);
    return typeof joint !== "number" && "left" in joint.term && joint.term.left === c && joint.term.right === b
      ? joint
      : undefined;
  }
}

/** Never throws: a node in a branch that is not taken may have sizes that cannot fit. */
function recording(conditions?: SizeCondition[]): Requirements {
  const note = (relation: keyof Requirements, a: Size, b: Size, why: string): void => {
    if (a !== b && a !== null && b !== null) conditions?.push({ relation, a, b, why });
  };
  return {
    equal(a, b, why) {
      note("equal", a, b, why);
      return typeof a !== "number" && typeof b === "number" ? b : (a ?? b);
    },
    atMost(a, b, why) {
      const evident = typeof a === "number" && (typeof b === "number" ? a <= b : a <= 0 && b && size.isNatural(b));
      if (!evident) note("atMost", a, b, why);
    },
    broadcast(a, b) {
      const evident = !conditions || a === 1 || b === 1 || includes(a, b) || includes(b, a);
      if (!evident) note("broadcast", a, b, "the sizes do not broadcast");
      return size.broadcast(a, b);
    },
    stretch(a, b, why) {
      if (conditions && a !== 1 && !includes(b, a)) note("stretch", a, b, why);
    },
  };
}
