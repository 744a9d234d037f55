/**
 * The elementary functions, to a few units in the last place. The built-in ones promise far less: WGSL's `sin` may be
 * off by 2^-11, and only between -pi and pi. Each is a Taylor series on a reduced argument.
 */
export const ELEMENTARY_FUNCTIONS = `
fn sqrtOf(x: f32) -> f32 {
  if (isZero(x)) { return x; }
  if (isMinus(x)) { return notANumber(); }
  if (!isBounded(x)) { return x; }
  return sqrt(x);
}

fn expm1Near(r: f32) -> f32 {
  let tail: f32 = 1.0 / 120.0 + r * (1.0 / 720.0 + r * (1.0 / 5040.0 + r * (1.0 / 40320.0)));
  return r + r * r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0 + r * tail)));
}
fn expOf(x: f32) -> f32 {
  if (isNotANumber(x)) { return x; }
  if (x > 89.0) { return unbounded(); }
  if (x < -104.0) { return 0.0; }
  let n: f32 = floor(x * 1.44269504 + 0.5);
  // log(2) in two parts, the first so short that its product with n is exact.
  return scaled(1.0 + expm1Near((x - n * 0.693359375) + n * 2.12194440e-4), i32(n));
}
fn expm1Of(x: f32) -> f32 {
  if (isBounded(x) && abs(x) < 0.5) { return withSignOf(expm1Near(x), x); }
  return expOf(x) - 1.0;
}
fn tanhOf(x: f32) -> f32 {
  if (isNotANumber(x)) { return x; }
  if (abs(x) > 10.0) { return withSignOf(1.0, x); }
  let grown: f32 = expm1Of(2.0 * abs(x));
  return withSignOf(grown / (grown + 2.0), x);
}

fn log1pNear(f: f32) -> f32 {
  let s: f32 = f / (2.0 + f);
  let z: f32 = s * s;
  return f - s * (f - z * (2.0 / 3.0 + z * (2.0 / 5.0 + z * (2.0 / 7.0 + z * (2.0 / 9.0)))));
}
fn centredBits(x: f32) -> u32 {
  // Counted from sqrt(1/2), which centres the mantissa on 1. The significand as a float is never subnormal.
  return bitsOf(f32(significand(x))) - 0x3f3504f3u;
}
fn centredExponent(x: f32) -> f32 { return f32(i32(centredBits(x) >> 23u) + exponentField(x) - 150); }
fn logOfMantissa(x: f32) -> f32 { return log1pNear(floatOf((centredBits(x) & 0x7fffffu) + 0x3f3504f3u) - 1.0); }
fn logOf(x: f32) -> f32 {
  if (isZero(x)) { return negated(unbounded()); }
  if (isMinus(x)) { return notANumber(); }
  if (!isBounded(x)) { return x; }
  let n: f32 = centredExponent(x);
  return n * 0.693359375 + (logOfMantissa(x) - n * 2.12194440e-4);
}
fn log1pOf(x: f32) -> f32 {
  if (isBounded(x) && x > -0.29 && x < 0.41) { return withSignOf(log1pNear(x), x); }
  return logOf(1.0 + x);
}

fn smallPower(a: f32, b: f32) -> f32 {
  var total: f32 = 1.0;
  var square: f32 = a;
  for (var rest: u32 = u32(abs(b)); rest > 0u; rest = rest >> 1u) {
    if ((rest & 1u) == 1u) { total = total * square; }
    square = square * square;
  }
  if (b < 0.0) { return 1.0 / total; }
  return total;
}
fn positivePower(a: f32, b: f32) -> f32 {
  if (a == 1.0) { return 1.0; }
  if (isZero(a) || isUnbounded(a) || isUnbounded(b)) { return choice(f32((a > 1.0) == (b > 0.0)), unbounded(), 0.0); }
  if (b == floor(b) && abs(b) <= 16.0) { return smallPower(a, b); }
  let n: f32 = centredExponent(a);
  let fraction: f32 = logOfMantissa(a) * 1.44269504;
  let whole: f32 = floor(b * (n + fraction) + 0.5);
  if (whole > 129.0) { return unbounded(); }
  if (whole < -151.0) { return 0.0; }
  // Both halves of b have exact products with n.
  let high: f32 = floatOf(bitsOf(b) & 0xfffff000u);
  let rest: f32 = ((high * n - whole) + b * fraction) + (b - high) * n;
  return scaled(1.0 + expm1Near(rest * 0.693147181), i32(whole));
}
fn powOf(a: f32, b: f32) -> f32 {
  if (isZero(b) || bitsOf(a) == 0x3f800000u) { return 1.0; }
  if (!areOrdered(a, b) || (a < 0.0 && isBounded(a) && b != floor(b))) { return notANumber(); }
  let size: f32 = positivePower(abs(a), b);
  if (isOdd(b)) { return withSignOf(size, a); }
  return size;
}

fn twoOverPiWord(n: u32) -> u32 {
  if (n == 0u) { return 0u; }
  if (n == 1u) { return 0xa2f9836eu; }
  if (n == 2u) { return 0x4e441529u; }
  if (n == 3u) { return 0xfc2757d1u; }
  if (n == 4u) { return 0xf534ddc0u; }
  if (n == 5u) { return 0xdb629599u; }
  if (n == 6u) { return 0x3c439041u; }
  return 0xfe5163abu;
}
fn twoOverPiFrom(bit: u32) -> u32 {
  return (twoOverPiWord(bit >> 5u) << (bit & 31u)) | ((twoOverPiWord((bit >> 5u) + 1u) >> 1u) >> (31u - (bit & 31u)));
}
fn highProduct(a: u32, b: u32) -> u32 {
  let one: u32 = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
  let other: u32 = (a & 0xffffu) * (b >> 16u) + (one & 0xffffu);
  return (a >> 16u) * (b >> 16u) + (one >> 16u) + (other >> 16u);
}
fn sineNear(r: f32, quarters: u32) -> f32 {
  let z: f32 = r * r;
  var value: f32 = r - r * z * (1.0 / 6.0 - z * (1.0 / 120.0 - z * (1.0 / 5040.0 - z * (1.0 / 362880.0))));
  if ((quarters & 1u) == 1u) {
    value = 1.0 - z * (0.5 - z * (1.0 / 24.0 - z * (1.0 / 720.0 - z * (1.0 / 40320.0 - z * (1.0 / 3628800.0)))));
  }
  if ((quarters & 2u) == 2u) { return -value; }
  return value;
}
fn turnedSine(x: f32, quarters: u32) -> f32 {
  if (!isBounded(x)) { return notANumber(); }
  if (x < 0.785) { return sineNear(x, quarters); }
  // x * 2 / pi modulo 4, in fixed point with 62 bits of fraction, so that no argument is too large.
  let digits: u32 = significand(x);
  let first: u32 = u32(exponentField(x) - 120);
  let middle: u32 = twoOverPiFrom(first + 32u);
  let carried: u32 = highProduct(digits, twoOverPiFrom(first + 64u));
  let low: u32 = digits * middle + carried;
  let high: u32 = digits * twoOverPiFrom(first) + highProduct(digits, middle) + u32(low < carried);
  let nearest: u32 = (high + 0x20000000u) >> 30u;
  let rest: u32 = high - (nearest << 30u);
  var fraction: f32 = f32(rest) + f32(low) * powerOfTwo(-32);
  if (rest >= 0x80000000u) { fraction = -(f32(~rest) + f32(~low) * powerOfTwo(-32)); }
  return sineNear(fraction * powerOfTwo(-30) * 1.57079633, nearest + quarters);
}
fn sinOf(x: f32) -> f32 { return floatOf(bitsOf(turnedSine(abs(x), 0u)) ^ (bitsOf(x) & 0x80000000u)); }
fn cosOf(x: f32) -> f32 { return turnedSine(abs(x), 1u); }
fn tanOf(x: f32) -> f32 { return sinOf(x) / cosOf(x); }

fn arctanNear(t: f32) -> f32 {
  var series: f32 = 0.0;
  for (var odd: i32 = 19; odd > 1; odd = odd - 2) { series = t * t * (1.0 / f32(odd) - series); }
  return t - t * series;
}
fn arctan2Of(y: f32, x: f32) -> f32 {
  if (!areOrdered(y, x)) { return notANumber(); }
  var slope: f32 = min(abs(x), abs(y)) / max(abs(x), abs(y));
  if (abs(x) == abs(y)) { slope = nonzero(x); }
  var angle: f32 = arctanNear(slope);
  if (slope > 0.4142) { angle = 0.785398163 + arctanNear((slope - 1.0) / (slope + 1.0)); }
  if (abs(y) > abs(x)) { angle = 1.57079633 - angle; }
  if (isMinus(x)) { angle = 3.14159265 - angle; }
  return withSignOf(angle, y);
}
`;
