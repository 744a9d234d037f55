// What each scalar instruction does, where a word has 8 bytes. An i32 is a signed number, an i64 or a word is a signed
// bigint, and a float is a number. A meaning is `[operand types, function]`, and its function gets the detail last.

export const named = (group, meanings) =>
  Object.fromEntries(Object.entries(meanings).map(([name, meaning]) => [`${group}.${name}`, meaning]));

function divisor(value) {
  if (value === 0n) throw new RangeError("generated code divides by zero");
  return value;
}

function integers(type, bits) {
  const signed = (value) => BigInt.asIntN(bits, BigInt(value));
  const unsigned = (value) => BigInt.asUintN(bits, BigInt(value));
  const result = bits === 32 ? (value) => Number(signed(value)) : signed;
  const arithmetic = (read, compute) => [[type, type], (a, b) => result(compute(read(a), read(b)))];
  const comparison = (read, holds) => [[type, type], (a, b) => Number(holds(read(a), read(b)))];
  const count = (value) => value & BigInt(bits - 1);
  const exactly = (quotient) => {
    if (quotient !== signed(quotient)) throw new RangeError("a quotient in generated code overflows");
    return quotient;
  };
  return named(type, {
    add: arithmetic(BigInt, (a, b) => a + b),
    sub: arithmetic(BigInt, (a, b) => a - b),
    mul: arithmetic(BigInt, (a, b) => a * b),
    divS: arithmetic(BigInt, (a, b) => exactly(a / divisor(b))),
    divU: arithmetic(unsigned, (a, b) => a / divisor(b)),
    remS: arithmetic(BigInt, (a, b) => a % divisor(b)),
    remU: arithmetic(unsigned, (a, b) => a % divisor(b)),
    and: arithmetic(BigInt, (a, b) => a & b),
    or: arithmetic(BigInt, (a, b) => a | b),
    xor: arithmetic(BigInt, (a, b) => a ^ b),
    shl: arithmetic(BigInt, (a, b) => a << count(b)),
    shrS: arithmetic(BigInt, (a, b) => a >> count(b)),
    shrU: arithmetic(unsigned, (a, b) => a >> count(b)),
    eqz: [[type], (a) => Number(!a)],
    eq: comparison(BigInt, (a, b) => a === b),
    ne: comparison(BigInt, (a, b) => a !== b),
    ltS: comparison(BigInt, (a, b) => a < b),
    leS: comparison(BigInt, (a, b) => a <= b),
    geS: comparison(BigInt, (a, b) => a >= b),
    ltU: comparison(unsigned, (a, b) => a < b),
    leU: comparison(unsigned, (a, b) => a <= b),
    gtU: comparison(unsigned, (a, b) => a > b),
    geU: comparison(unsigned, (a, b) => a >= b),
  });
}

/** Rounds once, where going by way of float64 would round twice. */
function integerToFloat32(value) {
  const isLong = value >= 2n ** 53n || value <= -(2n ** 53n);
  return Math.fround(Number(isLong && value % 2048n ? ((value >> 11n) | 1n) << 11n : value));
}

function floats(type, round, fromInteger) {
  const arithmetic = (compute) => [[type, type], (a, b) => round(compute(a, b))];
  const comparison = (holds) => [[type, type], (a, b) => Number(holds(a, b))];
  return named(type, {
    add: arithmetic((a, b) => a + b),
    sub: arithmetic((a, b) => a - b),
    mul: arithmetic((a, b) => a * b),
    div: arithmetic((a, b) => a / b),
    abs: [[type], (a) => Math.abs(a)],
    sqrt: [[type], (a) => round(Math.sqrt(a))],
    eq: comparison((a, b) => a === b),
    ne: comparison((a, b) => a !== b),
    lt: comparison((a, b) => a < b),
    le: comparison((a, b) => a <= b),
    gt: comparison((a, b) => a > b),
    convertS: [["i64"], fromInteger],
    convertU: [["i64"], (a) => fromInteger(BigInt.asUintN(64, a))],
  });
}

const saturating = (least, most) => (value) => {
  if (Number.isNaN(value)) return 0n;
  return BigInt.asIntN(64, value <= least ? least : value >= most ? most : BigInt(Math.trunc(value)));
};

const low32 = (a) => Number(BigInt.asIntN(32, a));

/** By type, the value of a constant whose detail is a number or a bigint. */
export const SCALAR_CONSTANTS = {
  i32: (detail) => Number(BigInt.asIntN(32, BigInt(detail))),
  i64: (detail) => BigInt.asIntN(64, BigInt(detail)),
  word: (detail) => BigInt.asIntN(64, BigInt(detail)),
  f32: Math.fround,
  f64: Number,
};

export function scalarMeanings(memory) {
  const accesses = (type, Storage, load = "load", store = "store") => {
    const cell = new Storage(1);
    const bytes = new Uint8Array(cell.buffer);
    const read = (address, offset) => {
      bytes.set(memory.at(address + BigInt(offset), bytes.length));
      return cell[0];
    };
    const write = (address, value, offset) => {
      cell[0] = value;
      memory.at(address + BigInt(offset), bytes.length).set(bytes);
    };
    return named(type, { [load]: [["word"], read], ...(store && { [store]: [["word", type], write] }) });
  };
  const copy = (to, from, length) => {
    if (to < from + length && from < to + length)
      throw new RangeError("generated code copies between overlapping runs");
    memory.at(to, Number(length)).set(memory.at(from, Number(length)));
  };
  return {
    ...integers("i32", 32),
    ...integers("i64", 64),
    ...integers("word", 64),
    ...floats("f32", Math.fround, integerToFloat32),
    ...floats("f64", Number, Number),
    ...accesses("i32", Int32Array),
    ...accesses("i32", Uint8Array, "load8U", "store8"),
    ...accesses("i32", Uint16Array, "load16U", null),
    ...accesses("i64", BigInt64Array),
    ...accesses("word", BigInt64Array),
    ...accesses("f32", Float32Array),
    ...accesses("f64", Float64Array),
    "i32.wrap": [["i64"], low32],
    "i32.fromWord": [["word"], low32],
    "i64.extendS": [["i32"], (a) => BigInt(a)],
    "i64.extendU": [["i32"], (a) => BigInt(a >>> 0)],
    "i64.fromWord": [["word"], (a) => a],
    "i64.truncSatS": [["f64"], saturating(-(2n ** 63n), 2n ** 63n - 1n)],
    "i64.truncSatU": [["f64"], saturating(0n, 2n ** 64n - 1n)],
    "word.fromI32": [["i32"], (a) => BigInt(a >>> 0)],
    "word.fromI64": [["i64"], (a) => a],
    "f64.promote": [["f32"], (a) => a],
    "memory.copy": [["word", "word", "word"], copy],
    "memory.fill": [["word", "i32", "word"], (to, byte, length) => memory.at(to, Number(length)).fill(byte)],
  };
}
