import * as tl from "@tensorloom/frontend";
import {
  DTYPE_GROUPS,
  type DType,
  DTypeError,
  type FloatDType,
  NDArray,
  param,
  type Shape,
  type SharedVariable,
  type StaticShape,
  TensorType,
} from "@tensorloom/ir/internal";
import { aName, batchShape, readSettings, within } from "../core/settings.ts";

/** One end of a connection. A node's ports are named `node.port`. */
export class Port {
  readonly name: string;
  /** The shape of what passes through, where that is known before the graph is built. */
  readonly shape: StaticShape | undefined;

  constructor(name: string, shape?: StaticShape) {
    this.name = name;
    this.shape = shape;
  }
}

export interface InputSettings {
  readonly name: string;
  /** `null` for a scalar. The first size may be `null`, for any number of examples. */
  readonly shape: StaticShape | null;
  /** `config.floatX` by default. */
  readonly dtype?: DType;
}

/** A value that a call of the graph gives by name. */
export class Input extends Port {
  declare readonly shape: StaticShape;
  readonly dtype: DType;

  constructor(settings: InputSettings) {
    const { name, shape, dtype } = readSettings("Input", settings, {
      name: aName,
      shape: param.nullable(batchShape(0)),
      dtype: [param.oneOf(...DTYPE_GROUPS.real), tl.config.floatX],
    });
    super(name, shape ?? []);
    this.dtype = dtype;
  }
}

/** A value that a call of the graph returns by name. */
export class Output extends Port {
  constructor(settings: { readonly name: string }) {
    super(readSettings("Output", settings, { name: aName }).name);
  }
}

/** Weights of a node. They start as zeros, and take the dtype of the node's input when it first joins a graph. */
export class Parameter extends Port {
  declare readonly shape: Shape;
  #variable: SharedVariable | undefined;
  /** What was set before the dtype was known. */
  #early: NDArray | undefined;

  /** A copy of the values. */
  getValue(): NDArray {
    return this.#variable?.getValue() ?? this.#early?.copy() ?? NDArray.zeros("float64", this.shape);
  }

  /** Replaces the values, rounding them to the parameter's dtype. */
  setValue(data: unknown): void {
    const type = this.#variable?.type ?? new TensorType("float64", this.shape);
    const value = within(this.name, () => type.filter(data, { allowDowncast: true }));
    if (this.#variable) this.#variable.setValue(value);
    else this.#early = value.copy();
  }

  /** The shared variable that holds the values, in every graph that the node is part of. */
  variable(dtype: FloatDType): SharedVariable {
    const { name, shape } = this;
    if (!this.#variable) {
      const value = this.#early ? tl.array(this.#early, { dtype }) : NDArray.zeros(dtype, shape);
      this.#variable = tl.shared(value, { name, shape, borrow: true });
      this.#early = undefined;
    }
    const own = this.#variable.type.dtype;
    if (own !== dtype) throw new DTypeError(`${name} is ${own} in another graph, so it cannot take ${dtype} input`);
    return this.#variable;
  }
}
