import {
  type Apply,
  BackendError,
  canFail,
  decompose,
  type Extent,
  type Graph,
  graphsOf,
  isConstant,
  isNeverNegative,
  onBehalfOf,
  prim,
  ShapeError,
  type SizeCondition,
  SymbolicShapes,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import { guard } from "./faults.ts";
import type { Rule } from "./rule.ts";
import type { Value } from "./value.ts";
import type { Writer } from "./writer.ts";

export type RuleFinder = (node: Apply) => Rule<unknown> | undefined;

/** Translates the variables of one graph. */
export class Scope {
  readonly writer: Writer;
  readonly shapes: SymbolicShapes = new SymbolicShapes();
  readonly #ruleFor: RuleFinder;
  readonly #values: Map<Variable, Value>;
  readonly #sizes = new Map<Extent, Variable>();

  constructor(writer: Writer, ruleFor: RuleFinder, leaves: Iterable<readonly [Variable, Value]>) {
    this.writer = writer;
    this.#ruleFor = ruleFor;
    this.#values = new Map(leaves);
  }

  /** The variable in the model. Whatever it needs that is not written yet is written now. */
  value(variable: Variable): Value {
    if (isConstant(variable)) return this.writer.constant(variable.value, variable.name);
    for (const node of toposort([variable], this.#values)) {
      if (this.#values.has(node.outputs[0])) continue;
      const results = onBehalfOf(node, () => this.#write(node));
      for (const [i, output] of node.outputs.entries()) {
        this.#values.set(output, output.name && !this.writer.isInternal ? results[i].copy(output.name) : results[i]);
      }
    }
    return this.#values.get(variable) as Value;
  }

  /** An int64 scalar. */
  size(extent: Extent): Value {
    return this.value(prim.sizeVariable(extent, this.#sizes));
  }

  /** An int64 vector. */
  shape(extents: readonly Extent[]): Value {
    if (extents.every((extent) => typeof extent === "number")) return this.writer.ints(extents);
    const entry = (extent: Extent): Value =>
      typeof extent === "number" ? this.writer.ints([extent]) : this.size(extent).unsqueeze([0]);
    return this.writer.op("Concat", extents.map(entry), { axis: 0 });
  }

  /** Zeros of the variable's dtype and shape. */
  zerosLike(variable: Variable): Value {
    return this.writer.scalar(0, variable.type.dtype).op("Expand", [this.shape(this.shapes.of(variable))]);
  }

  /** Writes a nested graph into the writer's current graph. */
  inline({ inputs, outputs }: Graph, args: readonly Value[]): Value[] {
    const leaves = inputs.map((input, i) => [input, args[i]] as const);
    const inner = new Scope(this.writer, this.#ruleFor, leaves);
    return outputs.map((output) => inner.value(output));
  }

  #write(node: Apply): readonly Value[] {
    const { op, inputs, outputs } = node;
    const rule = this.#ruleFor(node);
    if (!rule) {
      const parts = decompose(node);
      if (parts) return parts.map((part) => this.value(part));
      throw new BackendError(`ONNX cannot express ${op.name} on ${inputs.map(({ type }) => type).join(", ")}`);
    }
    const isEmpty = outputs[0].type.shape.includes(0) && [...inputs, ...outputs].every(({ type }) => type.isStatic);
    if (isEmpty && !canFail(op) && graphsOf(op).length === 0) return [this.zerosLike(outputs[0])];
    const args = inputs.map((input) => this.value(input));
    const results = [rule.emit(args, { node, params: op.params, scope: this })].flat();
    const conditions = rule.enforces ? this.shapes.conditionsOf(node) : [];
    return conditions
      .filter((condition) => rule.enforces?.includes(condition.relation) && !isEvident(condition))
      .reduce((values, condition) => this.#enforce(values, condition, node), results);
  }

  #enforce(values: readonly Value[], { relation, a, b, why }: SizeCondition, { op, origin }: Apply): Value[] {
    const left = this.size(a);
    const right = this.size(b);
    const differ = relation === "atMost" ? left.gt(right) : left.eq(right).not();
    const violated = relation === "stretch" ? differ.and(left.eq(1).not()) : differ;
    const description = `${origin?.name ?? op.name}: ${why}`;
    const failure = () => new ShapeError(why).at(origin);
    return values.map((value) => guard(value, { violated, description, failure, details: [] }));
  }
}

const isEvident = ({ relation, a, b }: SizeCondition): boolean =>
  relation === "atMost" && a === 0 && isNeverNegative(b);
