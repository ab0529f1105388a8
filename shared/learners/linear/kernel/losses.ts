// Each function returns the weighted sum of a loss, and replaces every score with the loss's derivative in it.
import { exp, laneSum, log, multiplyAdd } from './vector-math';

/** Half the squared error. */
export function squaredLoss(scores: usize, labels: usize, weights: usize, curvatures: usize, rows: i32): f64 {
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < usize(rows) * 8; at += 16) {
    const weight = v128.load(weights + at);
    const error = f64x2.sub(v128.load(scores + at), v128.load(labels + at));
    const slope = f64x2.mul(weight, error);
    total = multiplyAdd(slope, error, total);
    v128.store(scores + at, slope);
    v128.store(curvatures + at, weight);
  }
  return laneSum(total) / 2;
}

/** log(1 + e^z) - yz, taken as max(z, 0) - yz + log(1 + e^-|z|) so that nothing overflows. */
export function logisticLoss(
  scores: usize,
  labels: usize,
  weights: usize,
  curvatures: usize,
  rows: i32,
): f64 {
  const end = usize(rows) * 8;
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  for (let at: usize = 0; at < end; at += 16) {
    v128.store(curvatures + at, inline.always(exp(f64x2.neg(f64x2.abs(v128.load(scores + at))))));
  }
  let total = zero;
  for (let at: usize = 0; at < end; at += 16) {
    const score = v128.load(scores + at);
    const label = v128.load(labels + at);
    const weight = v128.load(weights + at);
    const odds = v128.load(curvatures + at);
    const denominator = f64x2.add(one, odds);
    const likelier = f64x2.div(one, denominator);
    const rarer = f64x2.mul(odds, likelier);
    const probability = v128.bitselect(rarer, likelier, f64x2.lt(score, zero));
    const hinge = f64x2.sub(f64x2.pmax(score, zero), f64x2.mul(label, score));
    total = multiplyAdd(weight, f64x2.add(hinge, inline.always(log(denominator))), total);
    v128.store(scores + at, f64x2.mul(weight, f64x2.sub(probability, label)));
    v128.store(curvatures + at, f64x2.mul(weight, f64x2.mul(likelier, rarer)));
  }
  return laneSum(total);
}

/** log(sum of e^z) - z of the label, with one column of scores per class. */
export function softmaxLoss(scores: usize, labels: usize, weights: usize, classes: i32, rows: i32): f64 {
  const stride = usize(rows) * 8;
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < stride; at += 16) {
    const first = scores + at;
    const end = first + usize(classes) * stride;
    const own0 = first + usize(load<f64>(labels + at)) * stride;
    const own1 = first + usize(load<f64>(labels + at, 8)) * stride + 8;
    const weight = v128.load(weights + at);

    let largest = v128.load(first);
    for (let cell = first; cell < end; cell += stride) largest = f64x2.pmax(largest, v128.load(cell));
    const shortfall = f64x2.sub(largest, f64x2(load<f64>(own0), load<f64>(own1)));
    let sum = f64x2.splat(0);
    for (let cell = first; cell < end; cell += stride) {
      const power = inline.always(exp(f64x2.sub(v128.load(cell), largest)));
      sum = f64x2.add(sum, power);
      v128.store(cell, power);
    }
    total = multiplyAdd(weight, f64x2.add(shortfall, inline.always(log(sum))), total);

    const share = f64x2.div(weight, sum);
    for (let cell = first; cell < end; cell += stride) v128.store(cell, f64x2.mul(share, v128.load(cell)));
    store<f64>(own0, load<f64>(own0) - f64x2.extract_lane(weight, 0));
    store<f64>(own1, load<f64>(own1) - f64x2.extract_lane(weight, 1));
  }
  return laneSum(total);
}
