// What each vector instruction does, at any width. A vector is a Uint8Array that is never changed.
import { named } from "./scalar-meanings.ts";

const V = "vector";
const STORAGES = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  i64: BigInt64Array,
  u64: BigUint64Array,
  f32: Float32Array,
  f64: Float64Array,
};

const lesser = (a, b) => (b < a ? b : a);
const greater = (a, b) => (a < b ? b : a);

/** To the nearest whole number, and from halfway to the even one. */
const nearest = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

/** `a * b + c` with the errors of both operations put back, after Dekker and Knuth. */
function multiplyAdd(a, b, c) {
  const high = (x) => x * (2 ** 27 + 1) - (x * (2 ** 27 + 1) - x);
  const lowA = a - high(a);
  const lowB = b - high(b);
  const product = a * b;
  const sum = product + c;
  const productError = high(a) * high(b) - product + high(a) * lowB + lowA * high(b) + lowA * lowB;
  const error = productError + (product - (sum - (sum - product)) + (c - (sum - product)));
  return error && Number.isFinite(error) ? sum + error : sum;
}

export function vectorConstant(width, { buffer, byteOffset, byteLength }) {
  if (width % byteLength !== 0) throw new RangeError(`a pattern of ${byteLength} bytes does not fill a vector`);
  const pattern = new Uint8Array(buffer, byteOffset, byteLength);
  return new Uint8Array(width).map((_, i) => pattern[i % byteLength]);
}

export function vectorMeanings(memory, { vectorBytes: width, fma }) {
  /** Room for one vector, seen as lanes of each kind. */
  const register = () => {
    const buffer = new ArrayBuffer(width);
    return Object.fromEntries(Object.entries(STORAGES).map(([kind, Storage]) => [kind, new Storage(buffer)]));
  };
  const [first, second, third, result] = [register(), register(), register(), register()];

  /** Lane `i` of the result comes from lane `i` of each operand. So widening reads a low half, and narrowing fills one. */
  const lanewise = (from, to, compute, arity = compute.length) => {
    const count = Math.min(first[from].length, result[to].length);
    const run = (a, b, c) => {
      first.u8.set(a);
      if (arity > 1) second.u8.set(b);
      if (arity > 2) third.u8.set(c);
      if (count < result[to].length) result.u8.fill(0);
      for (let i = 0; i < count; i++) result[to][i] = compute(first[from][i], second[from][i], third[from][i]);
      return result.u8.slice();
    };
    return [new Array(arity).fill(V), run];
  };
  const within = (kind, compute) => lanewise(kind, kind, compute);
  const converted = (from, to, convert = Number) => lanewise(from, to, convert, 1);
  const mask = (kind, holds) =>
    kind.endsWith("64")
      ? lanewise(kind, "i64", (a, b) => (holds(a, b) ? -1n : 0n))
      : lanewise(kind, "i32", (a, b) => (holds(a, b) ? -1 : 0));
  const checked = (lane, count) => {
    if (!(Number.isInteger(lane) && lane >= 0 && lane < count)) throw new RangeError(`no lane ${lane} among ${count}`);
    return lane;
  };

  const lanes = (kind) => ({
    splat: [[kind], (value) => result[kind].fill(value) && result.u8.slice()],
    extract: [
      [V],
      (vector, lane) => {
        first.u8.set(vector);
        return first[kind][checked(lane, first[kind].length)];
      },
    ],
    replace: [
      [V, kind],
      (vector, value, lane) => {
        result.u8.set(vector);
        result[kind][checked(lane, result[kind].length)] = value;
        return result.u8.slice();
      },
    ],
    neg: within(kind, (a) => -a),
    add: within(kind, (a, b) => a + b),
    sub: within(kind, (a, b) => a - b),
    mul: within(kind, kind === "i32" ? Math.imul : (a, b) => a * b),
    eq: mask(kind, (a, b) => a === b),
    ne: mask(kind, (a, b) => a !== b),
  });

  const integerLanes = (bits, integer) => {
    const shift = (kind, compute) => {
      let count = integer(0);
      const [, run] = within(kind, (a) => compute(a, count));
      const shifted = (vector, given) => {
        count = integer(checked(given, bits));
        return run(vector);
      };
      return [[V, "i32"], shifted];
    };
    return {
      ...lanes(`i${bits}`),
      abs: within(`i${bits}`, (a) => (a < 0 ? -a : a)),
      extendS: converted(`i${bits / 2}`, `i${bits}`, integer),
      extendU: converted(`u${bits / 2}`, `i${bits}`, integer),
      shl: shift(`i${bits}`, (a, count) => a << count),
      shrS: shift(`i${bits}`, (a, count) => a >> count),
      shrU: shift(`u${bits}`, bits === 32 ? (a, count) => a >>> count : (a, count) => a >> count),
      ltS: mask(`i${bits}`, (a, b) => a < b),
      leS: mask(`i${bits}`, (a, b) => a <= b),
    };
  };

  const floatLanes = (kind) => ({
    ...lanes(kind),
    abs: within(kind, Math.abs),
    sqrt: within(kind, Math.sqrt),
    ceil: within(kind, Math.ceil),
    floor: within(kind, Math.floor),
    trunc: within(kind, Math.trunc),
    nearest: within(kind, nearest),
    convertS: converted("i32", kind),
    convertU: converted("u32", kind),
    div: within(kind, (a, b) => a / b),
    lt: mask(kind, (a, b) => a < b),
    le: mask(kind, (a, b) => a <= b),
    pmin: within(kind, lesser),
    pmax: within(kind, greater),
    ...(fma && { madd: within(kind, multiplyAdd) }),
  });

  const at = (address, offset, bytes) => memory.at(address + BigInt(offset), bytes);
  const startOf = ({ bytes, lane }) => {
    if (bytes >= width || width % bytes !== 0) throw new RangeError(`a vector has no lanes of ${bytes} bytes`);
    return checked(lane, width / bytes) * bytes;
  };
  const loadLane = (address, into, part) => {
    const vector = into.slice();
    vector.set(at(address, part.offset, part.bytes), startOf(part));
    return vector;
  };
  const storeLane = (address, from, part) =>
    at(address, part.offset, part.bytes).set(from.subarray(startOf(part), startOf(part) + part.bytes));
  const loadSplat = (address, { bytes, offset }) => {
    const element = at(address, offset, bytes);
    return result.u8.map((_, i) => element[i % bytes]);
  };
  const shuffle = (a, b, { bytes, picks }) =>
    a.map((_, i) => {
      const pick = checked(picks[Math.floor(i / bytes) % picks.length], (2 * width) / bytes);
      const source = pick * bytes + (i % bytes);
      return source < width ? a[source] : b[source - width];
    });

  return {
    ...named("vec", {
      load: [["word"], (address, offset) => at(address, offset, width).slice()],
      store: [["word", V], (address, vector, offset) => at(address, offset, width).set(vector)],
      loadLow: [["word"], (address, part) => loadLane(address, new Uint8Array(width), part)],
      loadSplat: [["word"], loadSplat],
      loadLane: [["word", V], loadLane],
      storeLane: [["word", V], storeLane],
      shuffle: [[V, V], shuffle],
      not: within("i32", (a) => ~a),
      and: within("i32", (a, b) => a & b),
      andNot: within("i32", (a, b) => a & ~b),
      or: within("i32", (a, b) => a | b),
      xor: within("i32", (a, b) => a ^ b),
      bitselect: within("i32", (a, b, ones) => (a & ones) | (b & ~ones)),
      anyTrue: [[V], (vector) => Number(vector.some(Boolean))],
    }),
    ...named("vi16", { extendS: converted("i8", "i16"), extendU: converted("u8", "i16") }),
    ...named("vi32", {
      ...integerLanes(32, Number),
      ltU: mask("u32", (a, b) => a < b),
      leU: mask("u32", (a, b) => a <= b),
      minS: within("i32", lesser),
      minU: within("u32", lesser),
      maxS: within("i32", greater),
      maxU: within("u32", greater),
    }),
    ...named("vi64", integerLanes(64, BigInt)),
    ...named("vf32", { ...floatLanes("f32"), demote: converted("f64", "f32") }),
    ...named("vf64", { ...floatLanes("f64"), promote: converted("f32", "f64") }),
  };
}
