// Selection by narrowing: weigh what lies below and at a pivot, and keep only the side that holds the answer. No loop
// branches on a value, since a processor would guess wrong half the time.

const SAMPLE = new Float64Array(31);

/** A value a little nearer the middle than the wanted share, so that the answer likely lies on its shorter side. */
function pivotOf(values: Float64Array, count: number, share: number): number {
  if (count < 16 * SAMPLE.length) return values[count >> 1];
  for (let i = 0; i < SAMPLE.length; i++) SAMPLE[i] = values[Math.floor(((i + 0.5) * count) / SAMPLE.length)];
  return SAMPLE.sort()[Math.round((0.1 + 0.8 * share) * (SAMPLE.length - 1))];
}

/** The weight of the values for which sign x value < sign x pivot. */
function weightBeyond(
  values: Float64Array,
  weights: Float64Array | null,
  count: number,
  pivot: number,
  sign: number,
): number {
  const limit = sign * pivot;
  if (weights === null) {
    let rows = 0;
    for (let i = 0; i < count; i++) rows += +(sign * values[i] < limit);
    return rows;
  }
  let weight = 0;
  for (let i = 0; i < count; i++) weight += weights[i] * +(sign * values[i] < limit);
  return weight;
}

/** Moves those values to the front, and returns how many they are. */
function keepBeyond(
  values: Float64Array,
  weights: Float64Array | null,
  count: number,
  pivot: number,
  sign: number,
): number {
  const limit = sign * pivot;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const value = values[i];
    values[kept] = value;
    if (weights !== null) weights[kept] = weights[i];
    kept += +(sign * value < limit);
  }
  return kept;
}

const [BELOW, ABOVE] = [1, -1];

/**
 * The least value with at least `share` of the weight at or below it, which has the least pinball loss. Where that
 * share is met exactly, all up to the next value do as well, and this is midway. It overwrites both arrays.
 */
export function weightedQuantile(values: Float64Array, weights: Float64Array | null, share: number): number {
  let count = values.length;
  // Of the values still in play, and of those the part that the answer must have at or below it.
  let total = weights === null ? count : weightBeyond(values, weights, count, Infinity, BELOW);
  let wanted = share * total;
  let leastDroppedAbove = Infinity;
  for (;;) {
    const pivot = pivotOf(values, count, Math.min(1, wanted / total));
    const below = weightBeyond(values, weights, count, pivot, BELOW);
    if (wanted <= below && below > 0) {
      count = keepBeyond(values, weights, count, pivot, BELOW);
      total = below;
      leastDroppedAbove = pivot;
      continue;
    }
    const above = weightBeyond(values, weights, count, pivot, ABOVE);
    wanted -= total - above;
    if (wanted < 0) return pivot;
    count = keepBeyond(values, weights, count, pivot, ABOVE);
    total = above;
    if (wanted > 0 && above > 0) continue;
    let next = leastDroppedAbove;
    for (let i = 0; i < count; i++) next = Math.min(next, values[i]);
    return next === Infinity ? pivot : pivot / 2 + next / 2;
  }
}
