// Decimal to binary floating point, correctly rounded.

const MAX_EXACT_POWER = 22;
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
  1e20, 1e21, 1e22,
]);
const HIDDEN_BIT: u64 = 1 << 52;

/** digits x 10^exponent as the nearest double, or NaN where that takes more than 64-bit arithmetic. */
export function nearestDouble(digits: u64, exponent: i32): f64 {
  if (abs(exponent) > MAX_EXACT_POWER) return NaN;
  const power = load<f64>(POWERS_OF_TEN + <usize>abs(exponent) * 8);
  // Both operands are exact, so one operation rounds once (Clinger).
  if (digits <= HIDDEN_BIT * 2) return exponent < 0 ? <f64>digits / power : <f64>digits * power;
  if (exponent >= 0) return NaN;

  // The quotient m x 2^e is within two units of the answer. With k = -exponent, its error in units of 5^-k is
  // digits x 2^(-e-k) - m x 5^k, which is small, and so exact even though both terms overflow.
  let bits = reinterpret<u64>(<f64>digits / power);
  const mantissa = (bits & (HIDDEN_BIT - 1)) | HIDDEN_BIT;
  const shift = 1075 - <i32>(bits >> 52) + exponent;
  const isNearPowerOfTwo = mantissa < HIDDEN_BIT + 4 || mantissa > HIDDEN_BIT * 2 - 4;
  if (shift < 0 || shift > 63 || isNearPowerOfTwo) return NaN;
  const fives = <i64>(power / <f64>((<u64>1) << (<u64>-exponent)));
  let error = <i64>(digits << (<u64>shift)) - <i64>mantissa * fives;
  for (; 2 * error > fives; error -= fives) bits++;
  for (; 2 * error < -fives; error += fives) bits--;
  return reinterpret<f64>(bits);
}
