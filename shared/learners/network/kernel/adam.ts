const EPSILON: f32 = 1e-8;
/** Added to every gradient. The moments of a weight that gets none would else fade into denormal numbers, which are slow. */
const FLOOR: f32 = 1e-15;

function moveTowards(at: usize, target: v128, share: v128): v128 {
  const moved = f32x4.add(v128.load(at), f32x4.mul(share, f32x4.sub(target, v128.load(at))));
  v128.store(at, moved);
  return moved;
}

/**
 * One step of AdamW for `count` weights, rounded up to whole vectors. Their gradients, the running means of those and
 * of their squares, and the running mean of the weights follow, each `apart` bytes after the one before.
 * A share is what the newest value counts in its running mean.
 */
// prettier-ignore
export function adamStep(
  weights: usize, count: i32, apart: usize, stepSize: f32, shrink: f32,
  meanShare: f32, squareShare: f32, averageShare: f32,
): void {
  const step = f32x4.splat(stepSize), kept = f32x4.splat(1 - shrink);
  const ofMean = f32x4.splat(meanShare), ofSquare = f32x4.splat(squareShare), ofAverage = f32x4.splat(averageShare);
  for (let at = weights, end = weights + count * 4; at < end; at += 16) {
    const gradient = f32x4.add(v128.load(at + apart), f32x4.splat(FLOOR));
    const mean = inline.always(moveTowards(at + 2 * apart, gradient, ofMean));
    const square = inline.always(moveTowards(at + 3 * apart, f32x4.mul(gradient, gradient), ofSquare));
    const move = f32x4.div(f32x4.mul(step, mean), f32x4.add(f32x4.sqrt(square), f32x4.splat(EPSILON)));
    const weight = f32x4.sub(f32x4.mul(kept, v128.load(at)), move);
    v128.store(at, weight);
    inline.always(moveTowards(at + 4 * apart, weight, ofAverage));
  }
}
