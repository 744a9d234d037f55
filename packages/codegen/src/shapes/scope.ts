import {
  type Apply,
  isBuiltIn,
  isConstant,
  isOp,
  TensorloomError,
  type Variable,
  VariableMap,
} from "@tensorloom/ir/internal";
import { levelOf, type Polynomial, type Size } from "../sizes/index.ts";
import { placeholder, type Sizes, sameSizes, shapePlaceholder } from "../steps/index.ts";
import { type Assumptions, Unplannable } from "./assumptions.ts";
import { type BranchSizes, branchSizes, type LoopSizes, loopSizes } from "./control.ts";
import { NodeRequirements } from "./requirements.ts";
import { isManageable, isSizeLike, operationOf } from "./scalar-arithmetic.ts";
import { ShapeRules } from "./shape-rule.ts";

/** By op, where its operands that are read as sizes begin and end, apart from those that its shape rule reads. */
const SIZE_OPERANDS: Readonly<Record<string, readonly [number, number]>> = {
  window: [1, 2],
  putWindow: [2, 3],
  check: [1, Infinity],
};

const LARGEST = BigInt(Number.MAX_SAFE_INTEGER);
const clamped = (value: bigint): number => Number(value > LARGEST ? LARGEST : value < -LARGEST ? -LARGEST : value);

/** The sizes in one use of a graph: the shape of each variable, and what its integer scalars hold. */
export class Scope {
  readonly assumptions: Assumptions;
  /** How deep its block lies, from 1. */
  readonly level: number;
  /** The scalars whose values the running code must read, each with the size that stands for it. */
  readonly measured: Map<Variable, Polynomial> = new Map();
  /** The scalars that are worked out from sizes. */
  readonly computed: Map<Variable, Size> = new Map();
  readonly requirements: Map<Apply, NodeRequirements> = new Map();
  readonly loops: Map<Apply, LoopSizes> = new Map();
  readonly branches: Map<Apply, BranchSizes> = new Map();
  readonly #rules: ShapeRules;
  readonly #shapes = new VariableMap<Sizes>();
  /** For an input that is a variable of the graph around, that variable. */
  readonly #captured = new Map<Variable, Variable>();
  readonly #outer: Scope | undefined;

  constructor(assumptions: Assumptions, outer?: Scope, level: number = (outer?.level ?? 0) + 1) {
    this.assumptions = assumptions;
    this.level = level;
    this.#outer = outer;
    this.#rules = outer ? outer.#rules : new ShapeRules();
  }

  /** The scope of a nested graph. One that is inlined runs in this scope's own block. */
  nested(isInlined = false): Scope {
    return new Scope(this.assumptions, this, isInlined ? this.level : undefined);
  }

  /** States the shape of an input, and perhaps the variable of the outer graph that it is. */
  enter(input: Variable, shape: Sizes, outer?: Variable): void {
    this.#shapes.set(input, shape);
    if (outer) this.#captured.set(input, outer);
  }

  readonly shapeOf = (variable: Variable): Sizes => {
    const shape = this.#shapes.get(variable);
    if (!shape) return variable.type.shape as Sizes;
    const { resolve } = this.assumptions;
    return shape.every((size) => resolve(size) === size) ? shape : shape.map(resolve);
  };

  /** What an int64 or bool scalar holds. Asking may be what makes the code measure it. */
  readonly sizeIn = (scalar: Variable): Size => {
    if (isConstant(scalar)) return clamped(BigInt(scalar.value.data[0]));
    const outer = this.#captured.get(scalar);
    if (outer) return (this.#outer as Scope).sizeIn(outer);
    const known = this.computed.get(scalar) ?? this.measured.get(scalar);
    if (known !== undefined) return this.assumptions.resolve(known);
    const { space } = this.assumptions;
    const size = scalar.type.dtype === "bool" ? space.measured(this.level, 0, 1) : space.measured(this.level);
    this.measured.set(scalar, size);
    return size;
  };

  #isKnown(scalar: Variable): boolean {
    const outer = this.#captured.get(scalar);
    if (outer) return (this.#outer as Scope).#isKnown(outer);
    return isConstant(scalar)
      ? BigInt(this.sizeIn(scalar) as number) === BigInt(scalar.value.data[0])
      : this.computed.has(scalar);
  }

  /** Works out the sizes of each node in turn. */
  infer(nodes: readonly Apply[]): void {
    for (const node of nodes) {
      const shape = this.#sharedShape(node);
      if (!shape) this.#applyRule(node);
      else if (!node.outputs[0].type.isStatic) this.#shapes.set(node.outputs[0], shape);
      this.#noteValues(node);
    }
  }

  /** The shortcut for most nodes: an elementwise op on scalars and operands of one shape, which requires nothing. */
  #sharedShape({ op, inputs, outputs }: Apply): Sizes | undefined {
    if (!op.def.elementwise || outputs.length > 1) return undefined;
    let shared: Sizes | undefined;
    for (const input of inputs) {
      if (input.ndim === 0) continue;
      const shape = this.shapeOf(input);
      if (shared && !sameSizes(shared, shape)) return undefined;
      shared = shape;
    }
    const declared = outputs[0].type.shape;
    if (!shared) return declared as Sizes;
    return shared.every((size, axis) => (declared[axis] ?? size) === size) ? shared : undefined;
  }

  #applyRule(node: Apply): void {
    const must = new NodeRequirements(this.assumptions);
    const shapes = this.#shapesOf(node, must);
    for (const output of node.outputs) this.#record(output, shapes?.[output.index], must);
    if (must.checks.length) must.remark((details) => this.#operandsOf(node, details));
    if (!must.isEmpty) this.requirements.set(node, must);
  }

  /** What a node was given, in the words of the interpreter's errors. */
  #operandsOf({ op, inputs, origin }: Apply, details: Size[]): string {
    const shown = inputs.map((input) => {
      const { dtype, ndim } = input.type;
      if (ndim > 0) return `${dtype}${shapePlaceholder(details, this.shapeOf(input))}`;
      return dtype === "int64" ? placeholder(details, this.sizeIn(input)) : dtype;
    });
    return `${origin?.name === op.name ? "" : `${op.name} `}got ${shown.join(", ")}`;
  }

  /** Gives nothing where the types say it all. */
  #shapesOf(node: Apply, must: NodeRequirements): readonly Sizes[] | undefined {
    const { inputs, outputs } = node;
    if (isOp(node, "scan")) return this.#nestedShapes(this.loops, node, loopSizes(this, node, must));
    if (isOp(node, "cond")) return this.#nestedShapes(this.branches, node, branchSizes(this, node, must));
    const readsSizes = isBuiltIn(node.op.def) && !node.op.def.elementwise;
    const isStatic = (variable: Variable): boolean => variable.type.isStatic;
    if (inputs.every(isStatic) && outputs.every(isStatic) && (!readsSizes || !inputs.some(isOpenSize))) {
      return undefined;
    }
    if (!isBuiltIn(node.op.def)) return this.#customShapes(node, must);
    const given = inputs.map(this.shapeOf);
    const shapes = node.op.def.elementwise
      ? [must.broadcastShapes(given)]
      : this.#rules.shapesOf(node, given, (position) => this.sizeIn(inputs[position]), must);
    for (const shape of shapes) {
      if (!given.some((old) => old.length === shape.length && old.every((size, axis) => size === shape[axis]))) {
        must.addressable(shape.map(must.spelled));
      }
    }
    return shapes;
  }

  /** A custom op's kernel is written for fixed sizes. */
  #customShapes(node: Apply, must: NodeRequirements): readonly Sizes[] {
    const fixed = (size: Size): Size => must.equal(size, this.assumptions.fixed(size), "");
    const given = node.inputs.map((input) => this.shapeOf(input).map(fixed));
    try {
      return this.#rules.shapesOf(node, given, (position) => fixed(this.sizeIn(node.inputs[position])), must);
    } catch (error) {
      throw error instanceof TensorloomError ? new Unplannable() : error;
    }
  }

  #nestedShapes<T extends { readonly shapes: readonly Sizes[] }>(
    table: Map<Apply, T>,
    node: Apply,
    sizes: T,
  ): readonly Sizes[] {
    table.set(node, sizes);
    return sizes.shapes;
  }

  #record(output: Variable, shape: Sizes | undefined, must: NodeRequirements): void {
    if (!shape || shape.length === 0) return;
    const declared = output.type.shape;
    const agreed = shape.map((size, axis) => {
      const known = declared[axis];
      return known === null
        ? must.spelled(size)
        : must.equal(size, known, `expected ${output.type}, but the sizes differ`);
    });
    if (!output.type.isStatic) this.#shapes.set(output, agreed);
  }

  #noteValues(node: Apply): void {
    const { inputs, outputs } = node;
    if (Object.hasOwn(SIZE_OPERANDS, node.op.name) && isBuiltIn(node.op.def)) {
      for (const scalar of inputs.slice(...SIZE_OPERANDS[node.op.name])) this.sizeIn(scalar);
    }
    const count = this.loops.get(node)?.count;
    if (count !== undefined) this.computed.set(outputs[outputs.length - 1], count);
    if (!isSizeLike(outputs[0])) return;
    const value = this.#computedBy(node);
    if (value === undefined || !isManageable(value)) return;
    if (levelOf(value) > 0 || this.assumptions.isExact(value)) this.computed.set(outputs[0], value);
  }

  #computedBy(node: Apply): Size | undefined {
    const { inputs } = node;
    if (isOp(node, "dim")) return this.shapeOf(inputs[0])[node.op.params.axis];
    if (isOp(node, "check")) return this.#isKnown(inputs[0]) ? this.sizeIn(inputs[0]) : undefined;
    const operation = operationOf(node);
    // Booleans from data mostly choose among floats, in a loop that measuring them would cut in two.
    const isReadable = (input: Variable): boolean =>
      this.#isKnown(input) || (input.type.dtype === "int64" && !isConstant(input));
    if (!operation || !inputs.every(isReadable)) return undefined;
    const [a, b, c] = inputs.map(this.sizeIn);
    return operation(a, b, c);
  }
}

const isOpenSize = (variable: Variable): boolean =>
  variable.type.dtype === "int64" && variable.ndim === 0 && !isConstant(variable);
