import { formatArray, printable } from "../arrays/format.ts";
import { NDArray } from "../arrays/ndarray.ts";
import { GraphError } from "../base/errors.ts";
import type { Apply } from "./apply.ts";
import type { TensorType, Type, ValueOf } from "./type.ts";

let variablesMade = 0;

/** A symbolic value: an input of a graph, or an output of a node. */
export class Variable<T extends Type = TensorType> {
  /** Unique, and increasing in order of creation. */
  readonly id: number = variablesMade++;
  readonly type: T;
  /** For people: shown in errors and pictures, and used by calls by name. */
  name: string | undefined;
  /** The node that computes this variable, if any. */
  readonly owner: Apply | undefined;
  /** Which of its owner's outputs this is. */
  readonly index: number;

  constructor(type: T, name?: string, owner?: Apply, index = 0) {
    this.type = type;
    this.name = name;
    this.owner = owner;
    this.index = index;
  }

  /** The number of axes. */
  get ndim(): number {
    return this.type.shape.length;
  }

  /** What Node's `console.log` shows. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    const value = isConstant(this) && this.value instanceof NDArray ? ` = ${formatArray(this.value)}` : "";
    return `${this.constructor.name} ${printable(String(this))}${value}`;
  }

  /** Refuses `x * 2` and `x > 0`, which would quietly give NaN and false. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new GraphError(`${this} is symbolic, so operators do not apply; write x.add(y) or x.lt(y), or use expr`);
  }

  toString(): string {
    return `${this.name ?? (this.owner ? `${this.owner.op.name}(...)` : "<unnamed>")}: ${this.type}`;
  }
}

/** A variable whose value is fixed when the graph is built. */
export class Constant<T extends Type = TensorType> extends Variable<T> {
  /** Never changed. */
  readonly value: ValueOf<T>;

  constructor(type: T, value: ValueOf<T>, name?: string) {
    super(type, name);
    this.value = value;
  }
}

/** Whether `value` is a variable. Unlike `instanceof`, this narrows to a tensor variable. */
export function isVariable(value: unknown): value is Variable {
  return value instanceof Variable;
}

/** Whether `value` is a constant. */
export function isConstant(value: unknown): value is Constant {
  return value instanceof Constant;
}
