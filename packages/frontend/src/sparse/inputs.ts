import { type DType, param, ShapeError, type SharedVariable, type StaticShape } from "@tensorloom/ir/internal";
import { declareInput } from "../core/composite.ts";
import { define } from "../core/lift.ts";
import { readOptions } from "../core/options.ts";
import { shared as sharedTensor, tensor } from "../core/variables.ts";
import { requireArray, type SparseArray } from "../values/sparse-array.ts";
import { SPARSE, splitArray } from "../values/sparse-kind.ts";
import type { SparseFormat } from "../values/sparse-storage.ts";
import { asSparse } from "./operands.ts";
import { SparseVariable } from "./variable.ts";

export interface SparseInputOptions {
  /** `config.floatX` by default. */
  readonly dtype?: DType;
  /** The rows and the columns, each a size or `null`. */
  readonly shape?: StaticShape;
}

const partName = (name: string | undefined, part: number): string | undefined => name && name + SPARSE.suffixes[part];

/** @__NO_SIDE_EFFECTS__ */
function inputOf(format: SparseFormat): (name?: string, options?: SparseInputOptions) => SparseVariable {
  return define(`sparse.${format}Matrix`, (name?: string, options?: SparseInputOptions) => {
    const { dtype, shape = [null, null] } = readOptions(options, {
      dtype: param.dtype,
      shape: param.listOf(param.nullable(param.natural)),
    });
    if (shape.length !== 2) throw new ShapeError(`a sparse matrix has 2 axes, got ${shape.length}`);
    const positions = { dtype: "int64", shape: [null] } as const;
    const types = [{ dtype, shape: [null] }, positions, positions, { dtype: "int32", shape: [0, ...shape] }] as const;
    const parts = types.map((type) => tensor(name, type));
    for (const [i, part] of parts.entries()) part.name = partName(name, i);
    return declareInput(Object.assign(new SparseVariable(format, parts), { name }));
  });
}

/** A symbolic input in compressed sparse row format. */
export const csrMatrix = inputOf("csr");
/** A symbolic input in compressed sparse column format. */
export const cscMatrix = inputOf("csc");

/** A constant that holds a copy of a sparse array. */
export const constant = define(
  "sparse.constant",
  (value: SparseArray): SparseVariable => asSparse(requireArray(value)),
);

/** A sparse matrix that holds a value between calls. Its format and dtype are fixed; its pattern and size are not. */
export class SharedSparseVariable extends SparseVariable {
  declare readonly parts: readonly SharedVariable[];

  /** The stored values. Updating only these keeps the pattern. */
  override get data(): SharedVariable {
    return this.parts[0];
  }

  /** A copy of the value. */
  getValue(): SparseArray {
    return SPARSE.join(
      this.parts.map((part) => part.getValue()),
      this.traits,
    );
  }

  /** A copy of the value, after every call made so far has finished. */
  async getValueAsync(): Promise<SparseArray> {
    return SPARSE.join(await Promise.all(this.parts.map((part) => part.getValueAsync())), this.traits);
  }

  /** Replaces the value with a copy of another. */
  setValue(value: SparseArray): void {
    // Only the first part can be refused, so a failure changes nothing.
    for (const [i, part] of SPARSE.split(value, this.traits).entries()) this.parts[i].setValue(part, { borrow: i > 0 });
  }
}

/** A matrix that holds a value between calls, starting from a copy of a sparse array. */
export const shared = define(
  "sparse.shared",
  (value: SparseArray, options?: { readonly name?: string }): SharedSparseVariable => {
    const { name } = readOptions(options, { name: param.text });
    const parts = splitArray(requireArray(value)).map((part, i) =>
      sharedTensor(part, { name: partName(name, i), borrow: i > 0 }),
    );
    return Object.assign(new SharedSparseVariable(value.format, parts), { name });
  },
);
