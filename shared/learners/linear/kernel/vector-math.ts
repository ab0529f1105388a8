// exp and log of two doubles at once, to about 1e-15. They use only IEEE operations, so every machine gets the same bits.

const LN2_HIGH: f64 = 6.9314718036912381649e-1;
const LN2_LOW: f64 = 1.90821492927058770002e-10;
/** 1.5 x 2^52. Adding it rounds a small number to an integer, which then sits in the low bits. */
const ROUNDER: f64 = 6755399441055744.0;

export function laneSum(x: v128): f64 {
  return f64x2.extract_lane(x, 0) + f64x2.extract_lane(x, 1);
}

/** a x b + c */
export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}

function line(x: v128, constant: f64, slope: f64): v128 {
  return multiplyAdd(x, f64x2.splat(slope), f64x2.splat(constant));
}

/** For x <= 0. With x = k ln 2 + r, it is 2^k times the Taylor series of e^r, summed in pairs to shorten the chain. */
export function exp(argument: v128): v128 {
  const x = f64x2.pmax(argument, f64x2.splat(-300));
  const rounded = line(x, ROUNDER, Math.LOG2E);
  const k = f64x2.sub(rounded, f64x2.splat(ROUNDER));
  const r = multiplyAdd(k, f64x2.splat(-LN2_LOW), multiplyAdd(k, f64x2.splat(-LN2_HIGH), x));
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const low = multiplyAdd(line(r, 1.0 / 2, 1.0 / 6), r2, line(r, 1, 1));
  const middle = multiplyAdd(line(r, 1.0 / 720, 1.0 / 5040), r2, line(r, 1.0 / 24, 1.0 / 120));
  const high = multiplyAdd(line(r, 1.0 / 3628800, 1.0 / 39916800), r2, line(r, 1.0 / 40320, 1.0 / 362880));
  const series = multiplyAdd(multiplyAdd(high, r4, middle), r4, low);
  return i64x2.add(series, i64x2.shl(rounded, 52));
}

/** For x >= 1. With x = 2^k m and m near 1, it is k ln 2 + 2 artanh(s), where s = (m - 1) / (m + 1). */
export function log(x: v128): v128 {
  const exponent = i64x2.shr_u(i64x2.sub(x, f64x2.splat(Math.SQRT1_2)), 52);
  const m = i64x2.sub(x, i64x2.shl(exponent, 52));
  const k = f64x2.sub(i64x2.add(exponent, f64x2.splat(ROUNDER)), f64x2.splat(ROUNDER));
  const s = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
  const s2 = f64x2.mul(s, s);
  const s4 = f64x2.mul(s2, s2);
  const low = multiplyAdd(line(s2, 2.0 / 5, 2.0 / 7), s4, line(s2, 2, 2.0 / 3));
  const high = multiplyAdd(line(s2, 2.0 / 13, 2.0 / 15), s4, line(s2, 2.0 / 9, 2.0 / 11));
  const series = multiplyAdd(high, f64x2.mul(s4, s4), low);
  return multiplyAdd(k, f64x2.splat(Math.LN2), f64x2.mul(s, series));
}
