import {
  bytesOf,
  type Code,
  type Expr,
  type I32,
  type Statement,
  signed,
  signed64,
  unsigned,
  type V128,
  type ValueType,
} from "./encoding.ts";

/** An expression, or a number that becomes a constant of the type expected. */
export type Arg<T extends ValueType> = Expr<T> | (T extends "v128" ? never : number);

const CONSTANTS = {
  i32: (value: number): Code => [0x41, signed(value | 0)],
  i64: (value: number | bigint): Code => [0x42, signed64(BigInt.asIntN(64, BigInt(value)))],
  f32: (value: number): Code => [0x43, bytesOf(Float32Array.of(value))],
  f64: (value: number): Code => [0x44, bytesOf(Float64Array.of(value))],
};

/** The code of an argument. */
export function codeOf(type: ValueType, arg: Expr | number): Code {
  return typeof arg === "number" ? CONSTANTS[type as keyof typeof CONSTANTS](arg) : arg.code;
}

const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];

type Unary<T extends ValueType, R extends ValueType> = (a: Arg<T>) => Expr<R>;
type Binary<T extends ValueType, R extends ValueType> = (a: Arg<T>, b: Arg<T>) => Expr<R>;
type Load<T extends ValueType> = (address: Arg<"i32">, offset?: number) => Expr<T>;
type Store<T extends ValueType> = (address: Arg<"i32">, value: Arg<T>, offset?: number) => Statement;

function family<K extends string, F>(opcodes: Record<K, number>, make: (opcode: number) => F): Record<K, F> {
  return Object.fromEntries(Object.entries<number>(opcodes).map(([key, opcode]) => [key, make(opcode)])) as Record<
    K,
    F
  >;
}

const prefixed = (type: ValueType, opcode: number): Code => (type === "v128" ? simd(opcode) : opcode);

function unary<T extends ValueType, R extends ValueType>(from: T, type: R, opcode: Code): Unary<T, R> {
  return (a) => ({ type, code: [codeOf(from, a), opcode] });
}

function unaries<K extends string, T extends ValueType>(type: T, opcodes: Record<K, number>): Record<K, Unary<T, T>> {
  return family(opcodes, (opcode) => unary(type, type, prefixed(type, opcode)));
}

function binaries<K extends string, T extends ValueType, R extends ValueType>(
  from: T,
  type: R,
  opcodes: Record<K, number>,
): Record<K, Binary<T, R>> {
  return family(opcodes, (opcode): Binary<T, R> => {
    const instruction = prefixed(from, opcode);
    return (a, b) => ({ type, code: [codeOf(from, a), codeOf(from, b), instruction] });
  });
}

/** An access to memory. The instruction's own offset cannot be negative, so such a one is added to the address. */
function access(opcode: Code, address: Arg<"i32">, offset: number, operands: Code, align = 0): Code {
  const base = offset < 0 ? [codeOf("i32", address), CONSTANTS.i32(offset), 0x6a] : codeOf("i32", address);
  return [base, operands, opcode, align, unsigned(Math.max(offset, 0))];
}

function load<T extends ValueType>(type: T, opcode: Code, align = 0): Load<T> {
  return (address, offset = 0) => ({ type, code: access(opcode, address, offset, [], align) });
}

function store<T extends ValueType>(type: T, opcode: Code, align = 0): Store<T> {
  return (address, value, offset = 0) => ({
    type: "void",
    code: access(opcode, address, offset, codeOf(type, value), align),
  });
}

const constant =
  <T extends keyof typeof CONSTANTS>(type: T) =>
  (value: Parameters<(typeof CONSTANTS)[T]>[0]): Expr<T> => ({ type, code: CONSTANTS[type](value as number) });

function consecutive<K extends string>(first: number, keys: readonly K[]): Record<K, number> {
  return Object.fromEntries(keys.map((key, i) => [key, first + i])) as Record<K, number>;
}

/** The integer instructions of both widths lie in the same order, from these two opcodes on. */
function integers<T extends "i32" | "i64">(type: T, eqz: number, add: number) {
  const comparisons = consecutive(eqz + 1, ["eq", "ne", "ltS", "ltU", "gtS", "gtU", "leS", "leU", "geS", "geU"]);
  const arithmetic = consecutive(add, ["add", "sub", "mul", "divS", "divU", "remS", "remU"]);
  const logic = consecutive(add + 7, ["and", "or", "xor", "shl", "shrS", "shrU"]);
  return {
    const: constant(type),
    eqz: unary(type, "i32", eqz),
    ...binaries(type, "i32", comparisons),
    ...binaries(type, type, { ...arithmetic, ...logic }),
  };
}

/** 32-bit integers, which addresses and conditions are too. `S` and `U` mark signed and unsigned forms. */
export const i32 = {
  ...integers("i32", 0x45, 0x6a),
  ...family({ load: 0x28, load8S: 0x2c, load8U: 0x2d, load16S: 0x2e, load16U: 0x2f }, (opcode) => load("i32", opcode)),
  ...family({ store: 0x36, store8: 0x3a, store16: 0x3b }, (opcode) => store("i32", opcode)),
  wrap: unary("i64", "i32", 0xa7),
};

/** 64-bit integers. */
export const i64 = {
  ...integers("i64", 0x50, 0x7c),
  load: load("i64", 0x29),
  store: store("i64", 0x37),
  extendS: unary("i32", "i64", 0xac),
  extendU: unary("i32", "i64", 0xad),
  truncSatS: unary("f64", "i64", [0xfc, 6]),
  truncSatU: unary("f64", "i64", [0xfc, 7]),
};

function floats<T extends "f32" | "f64">(type: T, at: { memory: number; eq: number; abs: number; convert: number }) {
  const { memory, eq, abs, convert } = at;
  return {
    const: constant(type),
    load: load(type, memory),
    store: store(type, memory + 14),
    ...binaries(type, "i32", { eq, ne: eq + 1, lt: eq + 2, gt: eq + 3, le: eq + 4, ge: eq + 5 }),
    ...unaries(type, { abs, neg: abs + 1, sqrt: abs + 6 }),
    ...binaries(type, type, { add: abs + 7, sub: abs + 8, mul: abs + 9, div: abs + 10 }),
    convertS: unary("i64", type, convert),
    convertU: unary("i64", type, convert + 1),
  };
}

/** Scalar float32. */
export const f32 = {
  ...floats("f32", { memory: 0x2a, eq: 0x5b, abs: 0x8b, convert: 0xb4 }),
  demote: unary("f64", "f32", 0xb6),
};
/** Scalar float64. */
export const f64 = {
  ...floats("f64", { memory: 0x2b, eq: 0x61, abs: 0x99, convert: 0xb9 }),
  promote: unary("f32", "f64", 0xbb),
};

/** `a` if the condition is not 0, else `b`. Both are computed. */
export function select<T extends ValueType>(condition: I32, a: Expr<T>, b: Arg<T>): Expr<T> {
  return { type: a.type, code: [a.code, codeOf(a.type, b), condition.code, 0x1b] };
}

function ternary(opcode: number): (a: V128, b: V128, c: V128) => V128 {
  return (a, b, c) => ({ type: "v128", code: [a.code, b.code, c.code, simd(opcode)] });
}

/** The width of a lane in bytes. */
export type LaneBytes = 1 | 2 | 4 | 8;

/** Whole vectors: constants, memory, bits and shuffles. */
export const v128 = {
  const: (lanes: ArrayBufferView): V128 => ({ type: "v128", code: [simd(12), bytesOf(lanes)] }),
  ...family({ load: 0, load32Zero: 92, load64Zero: 93 }, (opcode) => load("v128", simd(opcode))),
  store: store("v128", simd(11)),
  ...unaries("v128", { not: 77 }),
  ...binaries("v128", "v128", { and: 78, andNot: 79, or: 80, xor: 81 }),
  /** Bits of the first where the third has ones, else of the second. */
  bitselect: ternary(82),
  anyTrue: unary("v128", "i32", simd(83)),
  loadSplat: (bytes: LaneBytes, address: Arg<"i32">, offset = 0): V128 =>
    load("v128", simd(7 + Math.log2(bytes)))(address, offset),
  loadLane: (bytes: LaneBytes, address: Arg<"i32">, into: V128, lane: number, offset = 0): V128 => ({
    type: "v128",
    code: [access(simd(84 + Math.log2(bytes)), address, offset, into.code), lane],
  }),
  storeLane: (bytes: LaneBytes, address: Arg<"i32">, from: V128, lane: number, offset = 0): Statement => ({
    type: "void",
    code: [access(simd(88 + Math.log2(bytes)), address, offset, from.code), lane],
  }),
  /** Picks lanes of `bytes` each from `a` followed by `b`. The picks repeat until the vector is full. */
  shuffle(bytes: LaneBytes, a: V128, b: V128, picks: readonly number[]): V128 {
    const indices = Array.from(
      { length: 16 },
      (_, i) => picks[Math.floor(i / bytes) % picks.length] * bytes + (i % bytes),
    );
    return { type: "v128", code: [a.code, b.code, simd(13), indices] };
  },
};

function lanes<T extends ValueType>(type: T, splat: number, extract: number) {
  return {
    splat: unary(type, "v128", simd(splat)),
    extract: (vector: V128, lane: number): Expr<T> => ({ type, code: [vector.code, simd(extract), lane] }),
    replace: (vector: V128, lane: number, value: Expr<T>): V128 => ({
      type: "v128",
      code: [vector.code, value.code, simd(extract + 1), lane],
    }),
  };
}

function integerLanes(abs: number) {
  const shift =
    (opcode: number) =>
    (vector: V128, count: Arg<"i32">): V128 => ({
      type: "v128",
      code: [vector.code, codeOf("i32", count), simd(opcode)],
    });
  return {
    /** `extendS` and `extendU` widen the low half of a vector whose lanes are half as wide. */
    ...unaries("v128", { abs, neg: abs + 1, extendS: abs + 7, extendU: abs + 9 }),
    ...family({ shl: abs + 11, shrS: abs + 12, shrU: abs + 13 }, shift),
    ...binaries("v128", "v128", { add: abs + 14, sub: abs + 17, mul: abs + 21 }),
  };
}

export const i16x8 = unaries("v128", { extendS: 135, extendU: 137 });

/** Four 32-bit integer lanes. A comparison gives a mask. */
export const i32x4 = {
  ...lanes("i32", 17, 27),
  ...integerLanes(160),
  ...binaries("v128", "v128", { eq: 55, ne: 56, ltS: 57, ltU: 58, leS: 61, leU: 62 }),
  ...binaries("v128", "v128", { minS: 182, minU: 183, maxS: 184, maxU: 185 }),
};

/** Two 64-bit integer lanes. */
export const i64x2 = {
  ...lanes("i64", 18, 29),
  ...integerLanes(192),
  ...binaries("v128", "v128", { eq: 214, ne: 215, ltS: 216, leS: 218 }),
};

function floatLanes(eq: number, abs: number, madd: number) {
  return {
    ...unaries("v128", { abs, neg: abs + 1, sqrt: abs + 3 }),
    ...binaries("v128", "v128", { eq, ne: eq + 1, lt: eq + 2, le: eq + 4 }),
    ...binaries("v128", "v128", { add: abs + 4, sub: abs + 5, mul: abs + 6, div: abs + 7, min: abs + 8, max: abs + 9 }),
    /** One machine instruction each. They give their first operand when either is NaN. */
    ...binaries("v128", "v128", { pmin: abs + 10, pmax: abs + 11 }),
    /** `a * b + c`, from the relaxed SIMD extension. */
    madd: ternary(madd),
  };
}

/** Four float32 lanes. */
export const f32x4 = {
  ...lanes("f32", 19, 31),
  ...floatLanes(65, 224, 0x105),
  ...unaries("v128", { ceil: 103, floor: 104, trunc: 105, nearest: 106, convertS: 250, convertU: 251, demote: 94 }),
};

/** Two float64 lanes. */
export const f64x2 = {
  ...lanes("f64", 20, 33),
  ...floatLanes(71, 236, 0x107),
  ...unaries("v128", { ceil: 116, floor: 117, trunc: 122, nearest: 148, convertS: 254, convertU: 255, promote: 95 }),
};

/** Copying and filling runs of bytes. */
export const memory = {
  copy: (to: Arg<"i32">, from: Arg<"i32">, bytes: Arg<"i32">): Statement => ({
    type: "void",
    code: [[to, from, bytes].map((arg) => codeOf("i32", arg)), 0xfc, 10, 0, 0],
  }),
  fill: (to: Arg<"i32">, byte: number, bytes: Arg<"i32">): Statement => ({
    type: "void",
    code: [[to, byte, bytes].map((arg) => codeOf("i32", arg)), 0xfc, 11, 0],
  }),
};

function readModifyWrite<T extends "i32" | "i64">(type: T, opcode: number) {
  return (address: number, ...operands: Arg<T>[]): Expr<T> => {
    const values = operands.map((operand) => codeOf(type, operand));
    return { type, code: access([0xfe, opcode], address, 0, values, type === "i32" ? 2 : 3) };
  };
}

export const atomic = {
  load32: load("i32", [0xfe, 0x10], 2),
  load64: load("i64", [0xfe, 0x11], 3),
  store64: store("i64", [0xfe, 0x18], 3),
  add32: readModifyWrite("i32", 0x1e),
  compareExchange64: readModifyWrite("i64", 0x49),
  notify: readModifyWrite("i32", 0x00),
};

/** `base + index * scale`, without the parts that do nothing. */
export function offsetBy(base: I32, index: Arg<"i32">, scale = 1): I32 {
  if (index === 0 || scale === 0) return base;
  return i32.add(base, typeof index === "number" ? index * scale : scale === 1 ? index : i32.mul(index, scale));
}

/** The lesser of two counts. Each is computed twice, so both should be locals or constants. */
export function lesser(a: I32, b: Arg<"i32">): I32 {
  return select(i32.ltU(a, b), a, b);
}
