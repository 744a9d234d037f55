import {
  type DType,
  isBigInteger,
  isFloat,
  NDArray,
  type ScalarPrimitiveName,
  type Shape,
  type TypedArray,
} from "@tensorloom/ir/internal";
import { broadcastTo } from "../strides.ts";
import { bigIntegerLoops } from "./big-integers.ts";
import { castLoop, narrowingLoop } from "./casts.ts";
import { floatLoops } from "./floats.ts";
import { booleanLoops, integerLoops, uint32Loops } from "./integers.ts";
import type { Loop, LoopTable } from "./loop.ts";
import { BLOCK, type Register, registerAllocator } from "./registers.ts";

/** A new scalar primitive fails to compile in the table of kernels until some table of loops has it. */
export type LoopName = keyof typeof floatLoops | keyof typeof bigIntegerLoops | "cast";

export const LOOP_NAMES = [...Object.keys({ ...floatLoops, ...bigIntegerLoops }), "cast"] as LoopName[];

function loopsOf(dtype: DType): LoopTable<number> | LoopTable<bigint> {
  if (isFloat(dtype)) return floatLoops;
  if (isBigInteger(dtype)) return bigIntegerLoops;
  return dtype === "bool" ? booleanLoops : dtype === "uint32" ? uint32Loops : integerLoops;
}

interface Instruction {
  readonly loop: (n: number, out: Register, a: Register, b: Register, c: Register) => void;
  readonly out: Register;
  readonly a: Register;
  readonly b: Register;
  readonly c: Register;
}

/** Typed arrays convert as they copy, but their types do not say that both hold numbers or both bigints. */
function copyInto(target: TypedArray, source: TypedArray, offset = 0): void {
  (target as Float64Array).set(source as Float64Array, offset);
}

/** Scalar ops in a row. It takes a block of elements through all of them, and then the next block. */
export class Routine {
  readonly #allocate = registerAllocator();
  readonly #inputs: Register[] = [];
  readonly #instructions: Instruction[] = [];

  /** The register of the next input of `run`. */
  input(dtype: DType): Register {
    const register = this.#allocate(dtype);
    this.#inputs.push(register);
    return register;
  }

  /** Appends an op, or a loop, that computes on `working` and gives `dtype`, and returns the register of its result. */
  apply(op: ScalarPrimitiveName | Loop<number>, operands: readonly Register[], working: DType, dtype: DType): Register {
    const out = this.#allocate(dtype);
    if (typeof op === "function") this.#append(op, out, operands);
    else this.#append(op === "cast" ? castLoop(working, dtype) : loopsOf(working)[op], out, operands);
    const narrow = narrowingLoop(dtype);
    if (narrow) this.#append(narrow, out, [out]);
    return out;
  }

  #append(loop: unknown, out: Register, [a, b = a, c = a]: readonly Register[]): void {
    this.#instructions.push({ loop: loop as Instruction["loop"], out, a, b, c });
  }

  /** What `output` holds for each element of the inputs, which are broadcast to `shape`. */
  run(inputs: readonly NDArray[], output: Register, dtype: DType, shape: Shape): NDArray {
    const result = NDArray.zeros(dtype, shape);
    const { length } = result.data;
    const streams: { register: Register; data: TypedArray }[] = [];
    for (let i = 0; i < inputs.length; i++) {
      const register = this.#inputs[i];
      const { data } = inputs[i];
      if (data.length !== 1) streams.push({ register, data: broadcastTo(inputs[i], shape).data });
      else if (length === 1) register[0] = data[0];
      else register.fill(data[0] as never, 0, length);
    }
    for (let start = 0; start < length; start += BLOCK) {
      const n = Math.min(BLOCK, length - start);
      for (const { register, data } of streams) copyInto(register, n < length ? data.subarray(start, start + n) : data);
      for (const { loop, out, a, b, c } of this.#instructions) loop(n, out, a, b, c);
      if (n === 1) result.data[start] = output[0];
      else copyInto(result.data, n < BLOCK ? output.subarray(0, n) : output, start);
    }
    return result;
  }
}
