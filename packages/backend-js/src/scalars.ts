import { DTYPE_INFO, type DType, isBigInteger, isFloat, type ScalarPrimitiveName } from "@tensorloom/ir/internal";

/** An element of a typed array. */
export type Cell = number | bigint;
/** Storing the result in a typed array rounds or wraps it, so the functions need not. */
export type ScalarFunction = (a: never, b: never, c: never) => Cell;

type Table<T> = { readonly [N in ScalarPrimitiveName]?: (a: T, b: T, c: T) => T | number };

/** The same for numbers and for bigints. */
const universal = {
  eq: (a: Cell, b: Cell) => Number(a === b),
  ne: (a: Cell, b: Cell) => Number(a !== b),
  lt: (a: Cell, b: Cell) => Number(a < b),
  le: (a: Cell, b: Cell) => Number(a <= b),
  where: <T>(condition: T, a: T, b: T) => (condition ? a : b),
};

function floatMod(a: number, b: number): number {
  const rest = a % b;
  if (rest === 0) return b < 0 ? -0 : 0;
  return rest < 0 !== b < 0 ? rest + b : rest;
}

/** Derived from the exact remainder, since `floor(a / b)` is one too high when the quotient rounds up to a whole number. */
function floatFloorDiv(a: number, b: number): number {
  if (b === 0) return a / b;
  const rest = a % b;
  const quotient = Math.round((a - rest) / b) - Number(rest !== 0 && rest < 0 !== b < 0);
  return quotient === 0 ? 0 * (a / b) : quotient;
}

function roundHalfEven(x: number): number {
  const rounded = Math.round(x);
  return rounded - x === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

const numbers = {
  ...universal,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  neg: (a) => -a,
  abs: Math.abs,
  maximum: (a, b) => Math.max(a, b),
  minimum: (a, b) => Math.min(a, b),
} satisfies Table<number>;

const floats = {
  ...numbers,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  floorDiv: floatFloorDiv,
  mod: floatMod,
  pow: (a, b) => (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b),
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
  round: roundHalfEven,
  sqrt: Math.sqrt,
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  log1p: Math.log1p,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  tanh: Math.tanh,
  arctan2: Math.atan2,
} satisfies Table<number>;

function bigFloorDiv(a: bigint, b: bigint): bigint {
  return b === 0n ? 0n : a / b - BigInt(a % b !== 0n && a < 0n !== b < 0n);
}

function bigPow(base: bigint, exponent: bigint): bigint {
  if (exponent < 0n) return base * base === 1n ? bigPow(base, -exponent) : 0n;
  let result = 1n;
  for (let rest = exponent, square = base; rest > 0n; rest >>= 1n, square = BigInt.asIntN(64, square * square)) {
    if (rest & 1n) result = BigInt.asIntN(64, result * square);
  }
  return result;
}

const bigIntegers = {
  ...universal,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  neg: (a) => -a,
  abs: (a) => (a < 0n ? -a : a),
  floorDiv: bigFloorDiv,
  mod: (a, b) => (b === 0n ? 0n : a - bigFloorDiv(a, b) * b),
  pow: bigPow,
  maximum: (a, b) => (a > b ? a : b),
  minimum: (a, b) => (a < b ? a : b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  not: (a) => ~a,
  shiftLeft: (a, b) => (b < 0n || b > 63n ? 0n : a << b),
  shiftRight: (a, b) => a >> (b < 0n || b > 63n ? 64n : b),
} satisfies Table<bigint>;

const smallIntegers = {
  ...numbers,
  mul: Math.imul,
  floorDiv: (a, b) => (b === 0 ? 0 : Math.floor(a / b)),
  mod: (a, b) => (b === 0 ? 0 : floatMod(a, b)),
  pow: (a, b) => Number(BigInt.asIntN(32, bigPow(BigInt(a), BigInt(b)))),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  not: (a) => ~a,
  shiftLeft: (a, b) => (b < 0 || b > 31 ? 0 : a << b),
  shiftRight: (a, b) => Math.floor(a / 2 ** (b < 0 || b > 31 ? 32 : b)),
} satisfies Record<keyof typeof bigIntegers, Table<number>["add"]>;

const booleans = { ...smallIntegers, not: (a) => 1 - a } satisfies Table<number>;

/** A new scalar primitive fails to compile here until some table has it. */
type Implemented = keyof typeof floats | keyof typeof bigIntegers;

/** The function that computes an op on elements of one dtype. */
export function scalarFunction(name: Exclude<ScalarPrimitiveName, "cast"> & Implemented, dtype: DType): ScalarFunction {
  const table = isFloat(dtype)
    ? floats
    : isBigInteger(dtype)
      ? bigIntegers
      : dtype === "bool"
        ? booleans
        : smallIntegers;
  return (table as Table<never>)[name] as ScalarFunction;
}

/** The names that `scalarFunction` takes. */
export const SCALAR_NAMES = Object.keys({ ...floats, ...bigIntegers }) as Implemented[];

function floatToBigInt(x: number, unsigned: boolean): bigint {
  if (Number.isNaN(x)) return 0n;
  if (x >= (unsigned ? 2 ** 64 : 2 ** 63)) return 2n ** (unsigned ? 64n : 63n) - 1n;
  return BigInt(Math.trunc(Math.max(x, -(2 ** 63))));
}

/** Rounds once. Going through a double would round twice, so what that would cut off is kept as a sticky low bit. */
function bigIntToFloat32(x: bigint): number {
  const isWide = x >= 2n ** 53n || x <= -(2n ** 53n);
  return Number(isWide && x & 0x7ffn ? (x & ~0x7ffn) | 0x800n : x);
}

/** The function that converts an element from one dtype to another. */
export function castFunction(from: DType, to: DType): ScalarFunction {
  if (to === "bool") return (x: Cell) => Number(x !== 0 && x !== 0n);
  if (isFloat(to)) return isBigInteger(from) && to === "float32" ? bigIntToFloat32 : (x: Cell) => Number(x);
  const widen = isFloat(from) ? (x: Cell) => floatToBigInt(x as number, to === "uint64") : (x: Cell) => BigInt(x);
  if (isBigInteger(to)) return widen;
  const bits = 8 * DTYPE_INFO[to].bytes;
  return (x: Cell) => (typeof x === "number" && Math.abs(x) < 2 ** 53 ? x : Number(BigInt.asIntN(bits, widen(x))));
}
