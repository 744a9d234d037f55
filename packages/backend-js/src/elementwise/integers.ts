import { type bigIntegerLoops, bigPow } from "./big-integers.ts";
import { floatMod } from "./floats.ts";
import { each, type Loop, type LoopTable } from "./loop.ts";

type Binary = (a: number, b: number) => number;

const floorDiv: Binary = (a, b) => (b === 0 ? 0 : Math.floor(a / b));
const mod: Binary = (a, b) => (b === 0 ? 0 : floatMod(a, b));
const pow: Binary = (a, b) => Number(BigInt.asIntN(32, bigPow(BigInt(a), BigInt(b))));
const unsigned = (compute: Binary): Loop<number> => each((a: number, b: number) => compute(a >>> 0, b >>> 0));

/** For integers of up to 32 bits. Storing a result wraps it. */
export const integerLoops = {
  eq(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] === b[i] ? 1 : 0;
  },
  ne(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] !== b[i] ? 1 : 0;
  },
  lt(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] < b[i] ? 1 : 0;
  },
  le(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] <= b[i] ? 1 : 0;
  },
  where(n, out, a, b, c) {
    for (let i = 0; i < n; i++) out[i] = a[i] ? b[i] : c[i];
  },
  add(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] + b[i];
  },
  sub(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] - b[i];
  },
  mul(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = Math.imul(a[i], b[i]);
  },
  maximum(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = Math.max(a[i], b[i]);
  },
  minimum(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = Math.min(a[i], b[i]);
  },
  and(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] & b[i];
  },
  or(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] | b[i];
  },
  xor(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] ^ b[i];
  },
  not(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = ~a[i];
  },
  shiftLeft(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = b[i] >>> 5 ? 0 : a[i] << b[i];
  },
  shiftRight(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] >> (b[i] >>> 5 ? 31 : b[i]);
  },
  neg: each((a: number) => -a),
  abs: each((a: number) => Math.abs(a)),
  floorDiv: each(floorDiv),
  mod: each(mod),
  pow: each(pow),
} satisfies Record<keyof typeof bigIntegerLoops, Loop<number>>;

/** A uint32 is held as the int32 with the same bits. These are the ops that can tell the two apart. */
export const uint32Loops = {
  ...integerLoops,
  lt(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] >>> 0 < b[i] >>> 0 ? 1 : 0;
  },
  le(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] >>> 0 <= b[i] >>> 0 ? 1 : 0;
  },
  shiftRight(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = b[i] >>> 5 ? 0 : a[i] >>> b[i];
  },
  maximum: unsigned(Math.max),
  minimum: unsigned(Math.min),
  abs: unsigned((a) => a),
  floorDiv: unsigned(floorDiv),
  mod: unsigned(mod),
  pow: unsigned(pow),
} satisfies LoopTable<number>;

export const booleanLoops = {
  ...integerLoops,
  not(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = 1 - a[i];
  },
} satisfies LoopTable<number>;
