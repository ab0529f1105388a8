// The loops of ../losses/, several rows at a time. Scores and residuals are doubles and labels are 16-bit classes.
// The exponential is a polynomial in single precision: ample for a gradient, and the same on every host.
import { rowCount } from './table';

/** Adding 1.5 x 2^23 to a float leaves the nearest integer in its low bits. */
const ROUNDER: f32 = 12582912;
/** Keeps results, and their products, clear of the slow denormal range. */
const MAX_EXPONENT: f32 = 40;

function multiplyAdd(a: v128, b: v128, constant: f32): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.splat(constant));
}

/** e^x = 2^n e^r, with n the integer nearest to x / ln 2, and e^r from its Taylor series. */
function exp(unbounded: v128): v128 {
  const x = f32x4.pmin(f32x4.splat(MAX_EXPONENT), f32x4.pmax(f32x4.splat(-MAX_EXPONENT), unbounded));
  const shifted = inline.always(multiplyAdd(x, f32x4.splat(Mathf.LOG2E), ROUNDER));
  const r = f32x4.sub(x, f32x4.mul(f32x4.sub(shifted, f32x4.splat(ROUNDER)), f32x4.splat(Mathf.LN2)));
  let series = inline.always(multiplyAdd(r, f32x4.splat(1.0 / 720), 1.0 / 120));
  series = inline.always(multiplyAdd(r, series, 1.0 / 24));
  series = inline.always(multiplyAdd(r, series, 1.0 / 6));
  series = inline.always(multiplyAdd(r, series, 0.5));
  series = inline.always(multiplyAdd(r, series, 1));
  series = inline.always(multiplyAdd(r, series, 1));
  return i32x4.add(series, i32x4.shl(shifted, 23));
}

function loadFour(doubles: usize): v128 {
  const low = f32x4.demote_f64x2_zero(v128.load(doubles));
  return i64x2.shuffle(low, f32x4.demote_f64x2_zero(v128.load(doubles, 16)), 0, 2);
}

function storeFour(doubles: usize, floats: v128): void {
  v128.store(doubles, f64x2.promote_low_f32x4(floats));
  v128.store(doubles, f64x2.promote_low_f32x4(i64x2.shuffle(floats, floats, 1, 1)), 16);
}

/** label - sigmoid(score), which is s / (1 + e^(s x score)) with s = 1 for class 1 and -1 for class 0. */
export function logisticResiduals(scores: usize, labels: usize, residuals: usize): void {
  const ones = f32x4.splat(1);
  for (let row: usize = 0, rows = usize(rowCount); row < rows; row += 4) {
    const signs = i32x4.shl(v128.not(v128.load16x4_u(labels + row * 2)), 31);
    const odds = inline.always(exp(v128.xor(inline.always(loadFour(scores + row * 8)), signs)));
    inline.always(storeFour(residuals + row * 8, v128.xor(f32x4.div(ones, f32x4.add(ones, odds)), signs)));
  }
}

/** [label is k] - softmax(scores)[k]. Each class has an array of its own, `classBytes` after the one before. */
export function softmaxResiduals(
  scores: usize,
  labels: usize,
  residuals: usize,
  classes: i32,
  classBytes: usize,
): void {
  const end = usize(classes) * classBytes;
  for (let row: usize = 0, rows = usize(rowCount); row < rows; row += 4) {
    const source = scores + row * 8;
    const target = residuals + row * 8;
    let greatest = f32x4.splat(-Infinity);
    for (let k: usize = 0; k < end; k += classBytes) {
      greatest = f32x4.pmax(greatest, inline.always(loadFour(source + k)));
    }
    let total = f32x4.splat(0);
    for (let k: usize = 0; k < end; k += classBytes) {
      const share = inline.always(exp(f32x4.sub(inline.always(loadFour(source + k)), greatest)));
      v128.store(target + k, share);
      total = f32x4.add(total, share);
    }
    let classesToGo = v128.load16x4_u(labels + row * 2);
    for (let k: usize = 0; k < end; k += classBytes) {
      const isLabel = v128.and(i32x4.eq(classesToGo, i32x4.splat(0)), f32x4.splat(1));
      inline.always(storeFour(target + k, f32x4.sub(isLabel, f32x4.div(v128.load(target + k), total))));
      classesToGo = i32x4.sub(classesToGo, i32x4.splat(1));
    }
  }
}

/** One of three constants for each row, by whether its error is below, at or above 0. */
export function gradientsBySign(errors: usize, gradients: usize, below: f64, at: f64, above: f64): void {
  const zeros = f64x2.splat(0);
  for (let offset: usize = 0, end = usize(rowCount) * 8; offset < end; offset += 16) {
    const error = v128.load(errors + offset);
    const unlessBelow = v128.bitselect(f64x2.splat(above), f64x2.splat(at), f64x2.gt(error, zeros));
    v128.store(gradients + offset, v128.bitselect(f64x2.splat(below), unlessBelow, f64x2.lt(error, zeros)));
  }
}

/** The error held between -delta and delta, and the share of it that is left. */
export function huberDerivatives(errors: usize, gradients: usize, hessians: usize, delta: f64): void {
  const limit = f64x2.splat(delta);
  for (let offset: usize = 0, end = usize(rowCount) * 8; offset < end; offset += 16) {
    const error = v128.load(errors + offset);
    v128.store(gradients + offset, f64x2.pmin(f64x2.pmax(error, f64x2.neg(limit)), limit));
    // Where the quotient is 0 / 0, `pmin` gives its first operand.
    v128.store(hessians + offset, f64x2.pmin(f64x2.splat(1), f64x2.div(limit, f64x2.abs(error))));
  }
}

/** As in ../losses/tweedie.ts, times `size`, and the hessian also times `damping`. Labels are floats. */
export function tweedieDerivatives(
  scores: usize,
  labels: usize,
  gradients: usize,
  hessians: usize,
  power: f32,
  size: f32,
  damping: f32,
): void {
  const sizes = f32x4.splat(size);
  for (let row: usize = 0, rows = usize(rowCount); row < rows; row += 4) {
    const score = inline.always(loadFour(scores + row * 8));
    let observed = f32x4.mul(v128.load(labels + row * 4), sizes);
    let expected = sizes;
    if (power != 1)
      observed = f32x4.mul(observed, inline.always(exp(f32x4.mul(score, f32x4.splat(1 - power)))));
    if (power != 2)
      expected = f32x4.mul(expected, inline.always(exp(f32x4.mul(score, f32x4.splat(2 - power)))));
    const hessian = f32x4.add(
      f32x4.mul(observed, f32x4.splat(damping * (power - 1))),
      f32x4.mul(expected, f32x4.splat(damping * (2 - power))),
    );
    inline.always(storeFour(gradients + row * 8, f32x4.sub(observed, expected)));
    inline.always(storeFour(hessians + row * 8, hessian));
  }
}
