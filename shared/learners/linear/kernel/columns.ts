import { laneSum, multiplyAdd } from './vector-math';

export function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

function isFinitePair(x: v128): v128 {
  return f64x2.lt(f64x2.abs(x), f64x2.splat(Infinity));
}

/** Subtracts `origin`. What is missing or infinite becomes 0. */
export function center(column: usize, rows: i32, origin: f64): void {
  const origins = f64x2.splat(origin);
  for (let at = column; at < column + usize(rows) * 8; at += 32) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    v128.store(at, v128.and(f64x2.sub(a, origins), isFinitePair(a)));
    v128.store(at, v128.and(f64x2.sub(b, origins), isFinitePair(b)), 16);
  }
}

/**
 * Updates six numbers. Five describe the finite values that have a weight: the weight, the weighted sum and sum of
 * squares about `origin`, the least and the greatest. The last becomes 1 if any value is not finite.
 */
export function addMoments(column: usize, weights: usize, rows: i32, origin: f64, moments: usize): void {
  const origins = f64x2.splat(origin);
  const zero = f64x2.splat(0);
  let total = zero;
  let sum = zero;
  let squares = zero;
  let allFinite = isFinitePair(zero);
  let least = v128.load64_splat(moments, 24);
  let greatest = v128.load64_splat(moments, 32);
  for (let at: usize = 0; at < usize(rows) * 8; at += 16) {
    const x = v128.load(column + at);
    const finite = isFinitePair(x);
    const weight = v128.and(v128.load(weights + at), finite);
    allFinite = v128.and(allFinite, finite);
    const ignored = f64x2.eq(weight, zero);
    const offset = v128.andnot(f64x2.sub(x, origins), ignored);
    const weighted = f64x2.mul(weight, offset);
    total = f64x2.add(total, weight);
    sum = f64x2.add(sum, weighted);
    squares = multiplyAdd(weighted, offset, squares);
    // Setting every bit makes a NaN, which pmin and pmax pass over.
    least = f64x2.pmin(least, v128.or(x, ignored));
    greatest = f64x2.pmax(greatest, v128.or(x, ignored));
  }
  updateMoments(moments, laneSum(total), sum, squares, least, greatest);
  if (!i64x2.all_true(allFinite)) store<f64>(moments, 1, 40);
}

/** `addMoments` for rows that all weigh 1, at a third of the cost. Returns false, having done nothing, on a gap. */
export function addPlainMoments(column: usize, rows: i32, origin: f64, moments: usize): bool {
  const origins = f64x2.splat(origin);
  let sum = f64x2.splat(0);
  let squares = sum;
  let least = v128.load64_splat(moments, 24);
  let greatest = v128.load64_splat(moments, 32);
  for (let at = column; at < column + usize(rows) * 8; at += 32) {
    const x = v128.load(at);
    const y = v128.load(at, 16);
    const a = f64x2.sub(x, origins);
    const b = f64x2.sub(y, origins);
    sum = f64x2.add(sum, f64x2.add(a, b));
    squares = f64x2.add(squares, multiplyAdd(a, a, f64x2.mul(b, b)));
    least = f64x2.pmin(least, f64x2.pmin(x, y));
    greatest = f64x2.pmax(greatest, f64x2.pmax(x, y));
  }
  if (!isFinite(laneSum(squares))) return false;
  updateMoments(moments, rows, sum, squares, least, greatest);
  return true;
}

function updateMoments(
  moments: usize,
  weight: f64,
  sum: v128,
  squares: v128,
  least: v128,
  greatest: v128,
): void {
  addTo(moments, weight);
  addTo(moments + 8, laneSum(sum));
  addTo(moments + 16, laneSum(squares));
  store<f64>(moments, min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)), 24);
  store<f64>(moments, max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1)), 32);
}

/**
 * scores = columns x coefficients. Four columns at a time, so that each score is loaded and stored less often, and
 * not at all where the four coefficients are 0.
 */
export function columnScores(
  columns: usize,
  count: i32,
  rows: i32,
  coefficients: usize,
  scores: usize,
): void {
  const stride = usize(rows) * 8;
  memory.fill(scores, 0, stride);
  let j: usize = 0;
  for (; j + 4 <= usize(count); j += 4) {
    const x0 = columns + j * stride;
    const x1 = x0 + stride;
    const x2 = x1 + stride;
    const x3 = x2 + stride;
    const c0 = v128.load64_splat(coefficients + j * 8);
    const c1 = v128.load64_splat(coefficients + j * 8, 8);
    const c2 = v128.load64_splat(coefficients + j * 8, 16);
    const c3 = v128.load64_splat(coefficients + j * 8, 24);
    if (!v128.any_true(f64x2.ne(v128.or(v128.or(c0, c1), v128.or(c2, c3)), f64x2.splat(0)))) continue;
    for (let at: usize = 0; at < stride; at += 16) {
      const first = multiplyAdd(c0, v128.load(x0 + at), f64x2.mul(c1, v128.load(x1 + at)));
      const second = multiplyAdd(c2, v128.load(x2 + at), f64x2.mul(c3, v128.load(x3 + at)));
      v128.store(scores + at, f64x2.add(v128.load(scores + at), f64x2.add(first, second)));
    }
  }
  for (; j < usize(count); j++) {
    const x = columns + j * stride;
    const c = v128.load64_splat(coefficients + j * 8);
    for (let at: usize = 0; at < stride; at += 16) {
      v128.store(scores + at, multiplyAdd(c, v128.load(x + at), v128.load(scores + at)));
    }
  }
}

/** sums += transposed columns x values. Past the last column, the last is read again and its sum dropped. */
export function addColumnSums(columns: usize, count: i32, rows: i32, values: usize, sums: usize): void {
  const stride = usize(rows) * 8;
  const last = columns + usize(count - 1) * stride;
  for (let j = 0; j < count; j += 4) {
    const x0 = columns + usize(j) * stride;
    const x1 = min(x0 + stride, last);
    const x2 = min(x1 + stride, last);
    const x3 = min(x2 + stride, last);
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let at: usize = 0; at < stride; at += 16) {
      const value = v128.load(values + at);
      s0 = multiplyAdd(value, v128.load(x0 + at), s0);
      s1 = multiplyAdd(value, v128.load(x1 + at), s1);
      s2 = multiplyAdd(value, v128.load(x2 + at), s2);
      s3 = multiplyAdd(value, v128.load(x3 + at), s3);
    }
    addUpToFour(sums + usize(j) * 8, count - j, s0, s1, s2, s3);
  }
}

export function addUpToFour(sums: usize, count: i32, s0: v128, s1: v128, s2: v128, s3: v128): void {
  if (count > 0) addTo(sums, laneSum(s0));
  if (count > 1) addTo(sums + 8, laneSum(s1));
  if (count > 2) addTo(sums + 16, laneSum(s2));
  if (count > 3) addTo(sums + 24, laneSum(s3));
}

/** scores += the coefficient of each row's level: a one-hot product without the one-hot columns. */
export function addLevelScores(codes: usize, rows: i32, coefficients: usize, scores: usize): void {
  for (let row: usize = 0; row < usize(rows); row += 2) {
    const first = v128.load64_zero(coefficients + usize(load<u8>(codes + row)) * 8);
    const pair = v128.load64_lane(coefficients + usize(load<u8>(codes + row, 1)) * 8, first, 1);
    v128.store(scores + row * 8, f64x2.add(v128.load(scores + row * 8), pair));
  }
}

/** Adds each row's value to the sum of its level. */
export function addLevelSums(codes: usize, rows: i32, values: usize, sums: usize): void {
  for (let row: usize = 0; row < usize(rows); row++) {
    addTo(sums + usize(load<u8>(codes + row)) * 8, load<f64>(values + row * 8));
  }
}
