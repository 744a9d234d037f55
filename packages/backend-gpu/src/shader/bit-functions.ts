/**
 * Functions that need a float's bits or true integers, which gpu.js's JavaScript has no way to say.
 * Shader compilers may assume that no value is NaN or infinite, so those are recognised by their bits.
 */
export const BIT_FUNCTIONS = `
fn bitsOf(x: f32) -> u32 { return bitcast<u32>(x); }
fn floatOf(bits: u32) -> f32 { return bitcast<f32>(bits); }
fn fromHalves(high: f32, low: f32) -> f32 { return floatOf((u32(high) << 16u) | u32(low)); }
fn notANumber() -> f32 { return floatOf(0x7fc00000u); }
fn unbounded() -> f32 { return floatOf(0x7f800000u); }
fn isNotANumber(x: f32) -> bool { return (bitsOf(x) & 0x7fffffffu) > 0x7f800000u; }
fn isUnbounded(x: f32) -> bool { return (bitsOf(x) & 0x7fffffffu) == 0x7f800000u; }
fn isBounded(x: f32) -> bool { return (bitsOf(x) & 0x7fffffffu) < 0x7f800000u; }
fn isZero(x: f32) -> bool { return (bitsOf(x) & 0x7fffffffu) == 0u; }
fn isMinus(x: f32) -> bool { return bitsOf(x) >= 0x80000000u; }
fn areOrdered(a: f32, b: f32) -> bool { return !isNotANumber(a) && !isNotANumber(b); }
fn withSignOf(x: f32, y: f32) -> f32 { return floatOf((bitsOf(x) & 0x7fffffffu) | (bitsOf(y) & 0x80000000u)); }
fn negated(x: f32) -> f32 { return floatOf(bitsOf(x) ^ 0x80000000u); }
fn powerOfTwo(n: i32) -> f32 { return floatOf(u32(n + 127) << 23u); }
fn scaled(x: f32, n: i32) -> f32 { return (x * powerOfTwo(n >> 1u)) * powerOfTwo(n - (n >> 1u)); }

fn choice(condition: f32, a: f32, b: f32) -> f32 { if (condition > 0.0) { return a; } return b; }
fn nonzero(x: f32) -> f32 { return f32(!isZero(x)); }
fn equalTo(a: f32, b: f32) -> f32 { return f32(areOrdered(a, b) && a == b); }
fn below(a: f32, b: f32) -> f32 { return f32(areOrdered(a, b) && a < b); }
fn atMost(a: f32, b: f32) -> f32 { return f32(areOrdered(a, b) && a <= b); }
fn larger(a: f32, b: f32) -> f32 { if (areOrdered(a, b)) { return max(a, b); } return notANumber(); }
fn smaller(a: f32, b: f32) -> f32 { if (areOrdered(a, b)) { return min(a, b); } return notANumber(); }
fn sortsBefore(a: f32, i: f32, b: f32, j: f32) -> f32 {
  if (isNotANumber(a) != isNotANumber(b)) { return f32(isNotANumber(b)); }
  if (isNotANumber(a) || a == b) { return f32(i < j); }
  return f32(a < b);
}

fn floorOf(x: f32) -> f32 { return floor(x); }
fn ceilOf(x: f32) -> f32 { return ceil(x); }
fn truncOf(x: f32) -> f32 { return withSignOf(floor(abs(x)), x); }
fn isOdd(x: f32) -> bool { return abs(x) < 16777216.0 && x == floor(x) && (i32(x) & 1) == 1; }
fn roundOf(x: f32) -> f32 {
  if (!isBounded(x)) { return x; }
  let whole: f32 = floor(abs(x));
  let rest: f32 = abs(x) - whole;
  return withSignOf(whole + f32(rest > 0.5 || (rest == 0.5 && isOdd(whole))), x);
}

fn exponentField(x: f32) -> i32 { return max(i32((bitsOf(x) >> 23u) & 0xffu), 1); }
fn significand(x: f32) -> u32 { return (bitsOf(x) & 0x7fffffffu) - (u32(exponentField(x) - 1) << 23u); }
fn exactRemainder(a: f32, b: f32) -> f32 {
  if (!isBounded(a) || isNotANumber(b) || isZero(b)) { return notANumber(); }
  if (abs(a) < abs(b)) { return a; }
  let divisor: u32 = significand(b);
  var rest: u32 = significand(a) % divisor;
  for (var n: i32 = exponentField(a); n > exponentField(b); n--) { rest = (rest << 1u) % divisor; }
  return withSignOf(scaled(f32(rest), exponentField(b) - 150), a);
}
fn modOf(a: f32, b: f32) -> f32 {
  let rest: f32 = exactRemainder(a, b);
  if (isZero(rest)) { return withSignOf(rest, b); }
  if (isMinus(rest) != isMinus(b)) { return rest + b; }
  return rest;
}
fn floorDivOf(a: f32, b: f32) -> f32 {
  if (isZero(b)) { return a / b; }
  let rest: f32 = exactRemainder(a, b);
  let whole: f32 = roundOf((a - rest) / b) - f32(!isZero(rest) && isMinus(rest) != isMinus(b));
  if (isZero(whole)) { return withSignOf(whole, a / b); }
  return whole;
}

fn asInteger(x: f32) -> i32 { return i32(x); }
fn quotient(a: f32, b: f32) -> f32 { return f32(u32(max(a, 0.0)) / u32(b)); }
fn clamped(x: f32, least: f32, most: f32) -> f32 { return max(min(x, most), least); }
fn fromEnd(index: f32, count: f32) -> f32 { return index + f32(index < 0.0) * count; }
fn toWhole(x: f32) -> f32 { if (isNotANumber(x)) { return 0.0; } return truncOf(clamped(x, -16777216.0, 16777216.0)); }
fn lowBitsOf(x: f32) -> f32 {
  if (isNotANumber(x) || x <= -9223372036854775808.0) { return 0.0; }
  if (x >= 9223372036854775808.0) { return -1.0; }
  return truncOf(x);
}
fn wrapped(x: f32, width: f32, most: f32) -> f32 {
  let count: f32 = powerOfTwo(i32(width));
  let rest: f32 = x - floor(x * powerOfTwo(-i32(width))) * count;
  return rest - f32(rest > most) * count;
}
fn withoutMinusZero(x: f32) -> f32 { if (isZero(x)) { return 0.0; } return x; }

fn wideSum(a: f32, b: f32) -> f32 {
  // Once a value may have been rounded it stays out of range, so that a guard sees it.
  if (abs(a) >= 16777216.0) { return a; }
  if (abs(b) >= 16777216.0) { return b; }
  return a + b;
}
fn wideProduct(a: f32, b: f32) -> f32 { return clamped(a * b, -16777216.0, 16777216.0); }
fn narrowProduct(a: f32, b: f32) -> f32 { return f32((i32(a) * i32(b)) & 0xffff); }
fn integerPower(base: f32, exponent: f32, wide: f32) -> f32 {
  if (exponent < 0.0 && abs(base) != 1.0) { return 0.0; }
  var total: f32 = 1.0;
  var square: f32 = base;
  for (var rest: u32 = u32(abs(exponent)); rest > 0u; rest = rest >> 1u) {
    if ((rest & 1u) == 1u) { total = choice(wide, wideProduct(total, square), narrowProduct(total, square)); }
    square = choice(wide, wideProduct(square, square), narrowProduct(square, square));
  }
  return total;
}
fn integerFloorDiv(a: f32, b: f32) -> f32 {
  if (b == 0.0) { return 0.0; }
  let divisor: u32 = u32(abs(b));
  if ((a < 0.0) == (b < 0.0)) { return f32(u32(abs(a)) / divisor); }
  return -f32((u32(abs(a)) + divisor - 1u) / divisor);
}
fn integerModOf(a: f32, b: f32) -> f32 {
  if (b == 0.0) { return 0.0; }
  return f32(i32(a) - i32(integerFloorDiv(a, b)) * i32(b));
}
fn bitAnd(a: f32, b: f32) -> f32 { return f32(i32(a) & i32(b)); }
fn bitOr(a: f32, b: f32) -> f32 { return f32(i32(a) | i32(b)); }
fn bitXor(a: f32, b: f32) -> f32 { return f32(i32(a) ^ i32(b)); }
fn shiftedLeft(a: f32, count: f32, width: f32) -> f32 {
  if (count < 0.0 || count >= width) { return 0.0; }
  return a * powerOfTwo(i32(count));
}
fn shiftedRight(a: f32, count: f32) -> f32 {
  if (count < 0.0 || count > 30.0) { return -f32(a < 0.0); }
  return floor(a * powerOfTwo(-i32(count)));
}
`;
