import { each, type LoopTable } from "./loop.ts";

function bigFloorDiv(a: bigint, b: bigint): bigint {
  return b === 0n ? 0n : a / b - BigInt(a % b !== 0n && a < 0n !== b < 0n);
}

function bigMod(a: bigint, b: bigint): bigint {
  const rest = b === 0n ? 0n : a % b;
  return rest !== 0n && rest < 0n !== b < 0n ? rest + b : rest;
}

/** The low 64 bits of a power. */
export function bigPow(base: bigint, exponent: bigint): bigint {
  if (exponent < 0n) return base * base === 1n ? bigPow(base, -exponent) : 0n;
  let result = 1n;
  for (let rest = exponent, square = base; rest > 0n; rest >>= 1n, square = BigInt.asIntN(64, square * square)) {
    if (rest & 1n) result = BigInt.asIntN(64, result * square);
  }
  return result;
}

/** For int64 and uint64. Storing a result wraps it. */
export const bigIntegerLoops = {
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
    for (let i = 0; i < n; i++) out[i] = a[i] * b[i];
  },
  maximum(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] > b[i] ? a[i] : b[i];
  },
  minimum(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] < b[i] ? a[i] : b[i];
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
  not: each((a: bigint) => ~a),
  neg: each((a: bigint) => -a),
  abs: each((a: bigint) => (a < 0n ? -a : a)),
  floorDiv: each(bigFloorDiv),
  mod: each(bigMod),
  pow: each(bigPow),
  shiftLeft: each((a: bigint, b: bigint) => (b < 0n || b > 63n ? 0n : a << b)),
  shiftRight: each((a: bigint, b: bigint) => a >> (b < 0n || b > 63n ? 64n : b)),
} satisfies LoopTable<bigint>;
