import { type DType, isBigInteger, isFloat } from "@tensorloom/ir/internal";

/** How many elements go through an op at a time: enough to pay for the call, and few enough to stay in the cache. */
export const BLOCK = 512;

/** Holds a block of one value. Floats widen to float64, and other dtypes of up to 32 bits to int32. */
export type Register = Float64Array | Int32Array | BigInt64Array | BigUint64Array;

type Kind = new (length: number) => Register;

/** Kernels run one at a time and leave nothing in registers, so they all use the same ones. */
const pools = new Map<Kind, Register[]>();

function kindOf(dtype: DType): Kind {
  if (isBigInteger(dtype)) return dtype === "int64" ? BigInt64Array : BigUint64Array;
  return isFloat(dtype) ? Float64Array : Int32Array;
}

/** Gives one kernel its registers, a different one at each call. */
export function registerAllocator(): (dtype: DType) => Register {
  const taken = new Map<Kind, number>();
  return (dtype) => {
    const kind = kindOf(dtype);
    const index = taken.get(kind) ?? 0;
    const pool = pools.get(kind) ?? [];
    taken.set(kind, index + 1);
    pools.set(kind, pool);
    pool[index] ??= new kind(BLOCK);
    return pool[index];
  };
}
