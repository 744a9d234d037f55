// The instructions that a printer must know. Where one has a name of WebAssembly's, it has that meaning too.
// The interpreter in `test/support` runs each of them at any width.
//
// Memory and the lanes of a vector are little-endian, and a vector's bits may be read as lanes of any type. An access
// needs no alignment, and lies at its address plus its offset, which may be negative. Floats round to the nearest, keep
// subnormals, and are never reordered or contracted. A NaN that arithmetic gives may have any sign and payload.
import type { Action, Condition, Expr, I32, ResultType, ValueType, Vector, Word } from "./syntax.ts";

/** An expression, or a number that becomes a constant of the type expected. */
export type Arg<T extends ValueType> = Expr<T> | (T extends "vector" ? never : number);

/** The width of a lane in bytes. */
export type LaneBytes = 1 | 2 | 4 | 8;

/** The detail of an instruction that moves only `bytes` of a vector. `lane` counts in parts of that size. */
export interface PartDetail {
  readonly bytes: number;
  readonly lane: number;
  readonly offset: number;
}

/** The detail of a shuffle. */
export interface ShuffleDetail {
  readonly bytes: LaneBytes;
  readonly picks: readonly number[];
}

const NO_ARGS: readonly Expr[] = [];

export function instruction<T extends ResultType>(
  type: T,
  op: string,
  args: readonly Expr[] = NO_ARGS,
  detail: unknown = undefined,
): Expr<T> {
  return { type, op, args, detail };
}

/** An argument as an expression. */
export function exprOf<T extends ValueType>(type: T, arg: Expr<T> | number): Expr<T> {
  return typeof arg === "number" ? instruction(type, "constant", NO_ARGS, arg) : arg;
}

type Unary<T extends ValueType, R extends ValueType = T> = (a: Arg<T>) => Expr<R>;
type Binary<T extends ValueType, R extends ValueType = T> = (a: Arg<T>, b: Arg<T>) => Expr<R>;
type Load<T extends ValueType> = (address: Word, offset?: number) => Expr<T>;
type Store<T extends ValueType> = (address: Word, value: Arg<T>, offset?: number) => Action;

/** Makes a builder for the instruction of this full name. */
type Form<F> = (op: string) => F;

function unary<T extends ValueType, R extends ValueType>(from: T, to: R): Form<Unary<T, R>> {
  return (op) => (a) => instruction(to, op, [exprOf(from, a)]);
}

function binary<T extends ValueType, R extends ValueType>(from: T, to: R): Form<Binary<T, R>> {
  return (op) => (a, b) => instruction(to, op, [exprOf(from, a), exprOf(from, b)]);
}

const ternary: Form<(a: Vector, b: Vector, c: Vector) => Vector> = (op) => (a, b, c) =>
  instruction("vector", op, [a, b, c]);

function load<T extends ValueType>(type: T): Form<Load<T>> {
  return (op) =>
    (address, offset = 0) =>
      instruction(type, op, [address], offset);
}

function store<T extends ValueType>(type: T): Form<Store<T>> {
  return (op) =>
    (address, value, offset = 0) =>
      instruction("void", op, [address, exprOf(type, value)], offset);
}

function family<const K extends string, F>(group: string, form: Form<F>, ...names: K[]): Record<K, F> {
  return Object.fromEntries(names.map((name) => [name, form(`${group}.${name}`)])) as Record<K, F>;
}

/** A comparison gives 1 or 0. An integer constant is taken modulo its type's range, and a float32 one is rounded. */
function scalars<T extends Exclude<ValueType, "vector">>(type: T) {
  return {
    const: (value: number | bigint): Expr<T> => instruction(type, "constant", NO_ARGS, value),
    ...family(type, load(type), "load"),
    ...family(type, store(type), "store"),
    ...family(type, binary(type, type), "add", "sub", "mul"),
    ...family(type, binary(type, "i32"), "eq", "ne"),
  };
}

/**
 * `S` and `U` mark signed and unsigned forms. Arithmetic wraps around, division rounds toward 0, and a shift takes its
 * count modulo the number of bits. Nothing is divided by 0, nor the least integer by -1 in `divS`; `remS` gives 0 there.
 */
function integers<T extends "i32" | "i64" | "word">(type: T) {
  return {
    ...scalars(type),
    ...family(type, unary(type, "i32"), "eqz"),
    ...family(type, binary(type, "i32"), "ltS", "ltU", "gtU", "leS", "leU", "geS", "geU"),
    ...family(type, binary(type, type), "divS", "divU", "remS", "remU", "and", "or", "xor", "shl", "shrS", "shrU"),
  };
}

export const i32 = {
  ...integers("i32"),
  ...family("i32", load("i32"), "load8U", "load16U"),
  ...family("i32", store("i32"), "store8"),
  ...family("i32", unary("i64", "i32"), "wrap"),
  ...family("i32", unary("word", "i32"), "fromWord"),
};

export const i64 = {
  ...integers("i64"),
  ...family("i64", unary("i32", "i64"), "extendS", "extendU"),
  ...family("i64", unary("word", "i64"), "fromWord"),
  /** Toward 0, to the nearest end of the range if that is passed, and 0 for NaN. */
  ...family("i64", unary("f64", "i64"), "truncSatS", "truncSatU"),
};

/** Addresses and counts. A conversion to or from them keeps the low bits, or extends with zeros. */
export const word = {
  ...integers("word"),
  ...family("word", unary("i32", "word"), "fromI32"),
  ...family("word", unary("i64", "word"), "fromI64"),
};

function floats<T extends "f32" | "f64">(type: T) {
  return {
    ...scalars(type),
    ...family(type, unary(type, type), "abs", "sqrt"),
    ...family(type, binary(type, type), "div"),
    ...family(type, binary(type, "i32"), "lt", "le", "gt"),
    /** With one rounding. */
    ...family(type, unary("i64", type), "convertS", "convertU"),
  };
}

export const f32 = floats("f32");
export const f64 = { ...floats("f64"), ...family("f64", unary("f32", "f64"), "promote") };

/** `a` if the condition holds, else `b`. Both are computed. */
export function select<T extends ValueType>(condition: Condition, a: Expr<T>, b: Arg<T>): Expr<T> {
  return instruction(a.type, "select", [a, exprOf(a.type, b), condition]);
}

const vectorUnary = unary("vector", "vector");
const vectorBinary = binary("vector", "vector");

/** Whole vectors: constants, memory, bits and shuffles. */
export const vec = {
  /** The bytes of `pattern`, over and over until the vector is full. */
  const: (pattern: ArrayBufferView): Vector => instruction("vector", "constant", NO_ARGS, pattern),
  ...family("vec", load("vector"), "load"),
  ...family("vec", store("vector"), "store"),
  ...family("vec", vectorUnary, "not"),
  /** `andNot(a, b)` is `a & ~b`. */
  ...family("vec", vectorBinary, "and", "andNot", "or", "xor"),
  /** Bits of the first where the third has ones, else of the second. */
  ...family("vec", ternary, "bitselect"),
  /** 1 if any bit is set, else 0. */
  ...family("vec", unary("vector", "i32"), "anyTrue"),
  /** The first `bytes` of a vector, a power of two from 4 to half its width, with zeros after them. */
  loadLow: (bytes: number, address: Word, offset = 0): Vector =>
    instruction("vector", "vec.loadLow", [address], { bytes, lane: 0, offset }),
  /** The same `bytes` in every lane of that size. */
  loadSplat: (bytes: LaneBytes, address: Word, offset = 0): Vector =>
    instruction("vector", "vec.loadSplat", [address], { bytes, lane: 0, offset }),
  /** A copy of `into` with one lane from memory. */
  loadLane: (bytes: LaneBytes, address: Word, into: Vector, lane: number, offset = 0): Vector =>
    instruction("vector", "vec.loadLane", [address, into], { bytes, lane, offset }),
  /** A lane of any power of two of `bytes`, short of the whole vector. */
  storeLane: (bytes: number, address: Word, from: Vector, lane: number, offset = 0): Action =>
    instruction("void", "vec.storeLane", [address, from], { bytes, lane, offset }),
  /** Picks lanes of `bytes` each from `a` followed by `b`, across their whole width. The picks repeat until the vector is full. */
  shuffle: (bytes: LaneBytes, a: Vector, b: Vector, picks: readonly number[]): Vector =>
    instruction("vector", "vec.shuffle", [a, b], { bytes, picks }),
};

/** A comparison of lanes gives a mask: all ones in a lane where it holds, else zeros. Integers wrap, in `abs` too. */
function lanes<T extends ValueType>(group: string, type: T) {
  const extract = `${group}.extract`;
  const replace = `${group}.replace`;
  return {
    ...family(group, unary(type, "vector"), "splat"),
    ...family(group, vectorUnary, "abs", "neg"),
    ...family(group, vectorBinary, "add", "sub", "mul", "eq", "ne"),
    extract: (vector: Vector, lane: number): Expr<T> => instruction(type, extract, [vector], lane),
    replace: (vector: Vector, lane: number, value: Expr<T>): Vector =>
      instruction("vector", replace, [vector, value], lane),
  };
}

/** They widen the low half of the whole vector, whose lanes are half as wide. */
const extensions = (group: string) => family(group, vectorUnary, "extendS", "extendU");

/** The count is a constant, less than a lane's bits. */
const shift: Form<(vector: Vector, count: number) => Vector> = (op) => (vector, count) =>
  instruction("vector", op, [vector, exprOf("i32", count)]);

function integerLanes<T extends "i32" | "i64">(group: string, type: T) {
  return {
    ...lanes(group, type),
    ...extensions(group),
    ...family(group, shift, "shl", "shrS", "shrU"),
    ...family(group, vectorBinary, "ltS", "leS"),
  };
}

export const vi16 = extensions("vi16");
export const vi32 = {
  ...integerLanes("vi32", "i32"),
  ...family("vi32", vectorBinary, "ltU", "leU", "minS", "minU", "maxS", "maxU"),
};
export const vi64 = integerLanes("vi64", "i64");

function floatLanes<T extends "f32" | "f64">(group: string, type: T) {
  return {
    ...lanes(group, type),
    /** `nearest` goes from halfway to the even number. */
    ...family(group, vectorUnary, "sqrt", "ceil", "floor", "trunc", "nearest"),
    /** From 32-bit integers: for float64, those of the low half. */
    ...family(group, vectorUnary, "convertS", "convertU"),
    ...family(group, vectorBinary, "div", "lt", "le"),
    /** They give their first operand when either is NaN, or when the two are equal. */
    ...family(group, vectorBinary, "pmin", "pmax"),
    /** `a * b + c` with one rounding, for a target that has it. */
    ...family(group, ternary, "madd"),
  };
}

/** `demote` fills the low half and clears the high one. `promote` reads the low half. */
export const vf32 = { ...floatLanes("vf32", "f32"), ...family("vf32", vectorUnary, "demote") };
export const vf64 = { ...floatLanes("vf64", "f64"), ...family("vf64", vectorUnary, "promote") };

/** Copying and clearing runs of bytes. The two runs of a copy do not overlap, and one of no bytes touches nothing. */
export const memory = {
  copy: (to: Word, from: Word, bytes: Arg<"word">): Action =>
    instruction("void", "memory.copy", [to, from, exprOf("word", bytes)]),
  fill: (to: Word, byte: I32 | number, bytes: Arg<"word">): Action =>
    instruction("void", "memory.fill", [to, exprOf("i32", byte), exprOf("word", bytes)]),
};
