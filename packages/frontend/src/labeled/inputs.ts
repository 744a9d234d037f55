import { type ArrayData, type DType, param, type SharedVariable, type StaticShape } from "@tensorloom/ir/internal";
import { declareInput } from "../core/composite.ts";
import { define } from "../core/lift.ts";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { readOptions, unchecked } from "../core/options.ts";
import * as plain from "../core/variables.ts";
import { type Dims, readDims } from "../values/dims.ts";
import { LABELED, LabeledArray } from "../values/labeled-array.ts";
import { LabeledVariable } from "./variable.ts";

export interface LabeledInputOptions<D extends string> {
  /** A name for each axis. A scalar by default. */
  readonly dims?: readonly D[];
  /** `config.floatX` by default. */
  readonly dtype?: DType;
  /** A size or `null` for each axis. All are open by default. */
  readonly shape?: StaticShape;
}

/** A symbolic input with named dimensions. */
export const tensor = define(
  "labeled.tensor",
  <const D extends string = never>(name?: string, options?: LabeledInputOptions<D>): LabeledVariable<NoInfer<D>> => {
    const {
      dims = [],
      dtype,
      shape,
    } = readOptions(options, { dims: param.listOf(param.text), dtype: unchecked, shape: unchecked });
    const values = plain.tensor(name, { dtype, shape: shape ?? dims.map(() => null) });
    return declareInput(Object.assign(new LabeledVariable(values, dims), { name }));
  },
);

/** Copies data into a value with named dimensions. */
export const array = define(
  "labeled.array",
  <const D extends string = never>(
    data: ArrayData,
    dims: Dims<D>,
    options?: plain.ArrayOptions,
  ): LabeledArray<NoInfer<D>> => new LabeledArray(plain.array(data, options), readDims(dims)),
);

/** Names the axes of a plain tensor, or of data. */
export const fromTensor = define(
  "labeled.fromTensor",
  <const D extends string = never>(x: TensorLike, dims: Dims<D>): LabeledVariable<NoInfer<D>> =>
    new LabeledVariable(asVariable(x), readDims(dims)),
);

/** A labeled tensor that holds a value between calls. */
export class SharedLabeledVariable<D extends string = string> extends LabeledVariable<D> {
  declare readonly values: SharedVariable;

  /** A copy of the value. */
  getValue(): LabeledArray<D> {
    return new LabeledArray(this.values.getValue(), this.dims);
  }

  /** A copy of the value, after every call made so far has finished. */
  async getValueAsync(): Promise<LabeledArray<D>> {
    return new LabeledArray(await this.values.getValueAsync(), this.dims);
  }

  /** Replaces the value with a copy of another: by name if that is labeled, and else in the order of `dims`. */
  setValue(value: LabeledArray<D> | ArrayData): void {
    this.values.setValue(LABELED.split(value, this.traits)[0]);
  }
}

/** A labeled tensor that holds a value between calls, starting from a copy of the data. */
export const shared = define(
  "labeled.shared",
  <const D extends string = never>(
    data: ArrayData,
    dims: Dims<D>,
    options?: plain.SharedOptions,
  ): SharedLabeledVariable<NoInfer<D>> => {
    const values = plain.shared(data, options);
    return Object.assign(new SharedLabeledVariable(values, readDims(dims)), { name: values.name });
  },
);
