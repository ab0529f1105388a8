// Each returns the sum of weight x loss over the rows, and puts its gradient in the place of the scores.
// `smoothing` has a number for each class: how much of every row's label is moved to it.

/** Past this, a probability is as good as 0, and smaller ones would soon be denormal numbers, which are slow. */
const LEAST_LOGIT: f32 = -30;

export function squaredLoss(scores: usize, labels: usize, weights: usize, rows: i32): f64 {
  let total: f64 = 0;
  for (let at = 0; at < rows * 4; at += 4) {
    const error = load<f32>(scores + at) - load<f32>(labels + at);
    const gradient = load<f32>(weights + at) * error;
    store<f32>(scores + at, gradient);
    total += (gradient * error) / 2;
  }
  return total;
}

export function logisticLoss(scores: usize, labels: usize, weights: usize, rows: i32, smoothing: usize): f64 {
  let total: f64 = 0;
  for (let at = 0; at < rows * 4; at += 4) {
    const isPositive = load<f32>(labels + at) > 0;
    const sign: f32 = isPositive ? 1 : -1;
    const margin = sign * load<f32>(scores + at);
    const small = Mathf.exp(max(-abs(margin), LEAST_LOGIT));
    // What the other class is given, and what it should be given.
    const given = (margin > 0 ? small : 1) / (1 + small);
    const wanted = load<f32>(smoothing + (isPositive ? 0 : 4));
    const weight = load<f32>(weights + at);
    store<f32>(scores + at, sign * weight * (wanted - given));
    total += weight * (Mathf.log1p(small) - min<f32>(margin, 0) + wanted * margin);
  }
  return total;
}

export function softmaxLoss(
  scores: usize,
  labels: usize,
  weights: usize,
  rows: i32,
  smoothing: usize,
  classes: i32,
): f64 {
  const end = classes * 4;
  let kept: f32 = 1;
  for (let at = 0; at < end; at += 4) kept -= load<f32>(smoothing + at);
  let total: f64 = 0;
  for (let row = 0; row < rows; row++, scores += end) {
    const own = scores + <i32>load<f32>(labels + row * 4) * 4;
    const weight = load<f32>(weights + row * 4);
    let greatest = load<f32>(scores);
    for (let at = 0; at < end; at += 4) greatest = max(greatest, load<f32>(scores + at));
    let shortfall = kept * (greatest - load<f32>(own));
    let sum: f32 = 0;
    for (let at = 0; at < end; at += 4) {
      const logit = load<f32>(scores + at) - greatest;
      shortfall -= load<f32>(smoothing + at) * logit;
      store<f32>(scores + at, Mathf.exp(max(logit, LEAST_LOGIT)));
      sum += load<f32>(scores + at);
    }
    for (let at = 0; at < end; at += 4) {
      store<f32>(scores + at, weight * (load<f32>(scores + at) / sum - load<f32>(smoothing + at)));
    }
    store<f32>(own, load<f32>(own) - weight * kept);
    total += weight * (Mathf.log(sum) + shortfall);
  }
  return total;
}
