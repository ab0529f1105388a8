// Each returns the sum of weight x loss over the rows, and puts its gradient in the place of the scores.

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

export function logisticLoss(scores: usize, labels: usize, weights: usize, rows: i32): f64 {
  let total: f64 = 0;
  for (let at = 0; at < rows * 4; at += 4) {
    const sign: f32 = load<f32>(labels + at) > 0 ? 1 : -1;
    const margin = sign * load<f32>(scores + at);
    const small = Mathf.exp(max(-abs(margin), LEAST_LOGIT));
    const weight = load<f32>(weights + at);
    store<f32>(scores + at, (-sign * weight * (margin > 0 ? small : 1)) / (1 + small));
    total += weight * (Mathf.log1p(small) - min<f32>(margin, 0));
  }
  return total;
}

export function softmaxLoss(scores: usize, labels: usize, weights: usize, rows: i32, classes: i32): f64 {
  let total: f64 = 0;
  for (let row = 0; row < rows; row++, scores += classes * 4) {
    const end = scores + classes * 4;
    const own = scores + <i32>load<f32>(labels + row * 4) * 4;
    const weight = load<f32>(weights + row * 4);
    let greatest = load<f32>(scores);
    for (let at = scores; at < end; at += 4) greatest = max(greatest, load<f32>(at));
    const lead = greatest - load<f32>(own);
    let sum: f32 = 0;
    for (let at = scores; at < end; at += 4) {
      store<f32>(at, Mathf.exp(max(load<f32>(at) - greatest, LEAST_LOGIT)));
      sum += load<f32>(at);
    }
    for (let at = scores; at < end; at += 4) store<f32>(at, (weight * load<f32>(at)) / sum);
    store<f32>(own, load<f32>(own) - weight);
    total += weight * (Mathf.log(sum) + lead);
  }
  return total;
}
