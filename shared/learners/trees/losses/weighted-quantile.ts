/**
 * The least value with at least `share` of the weight at or below it, which has the least pinball loss. Where that
 * share is met exactly, all up to the next value do as well, and this is midway. It reorders both arrays.
 */
export function weightedQuantile(values: Float64Array, weights: Float64Array | null, share: number): number {
  const weightOf = (from: number, to: number): number => {
    if (weights === null) return to - from;
    let sum = 0;
    for (let i = from; i < to; i++) sum += weights[i];
    return sum;
  };
  const swap = (i: number, j: number): void => {
    [values[i], values[j]] = [values[j], values[i]];
    if (weights !== null) [weights[i], weights[j]] = [weights[j], weights[i]];
  };

  let wanted = share * weightOf(0, values.length);
  // Quickselect. The answer lies in [from, to), and `wanted` counts from its start.
  for (let from = 0, to = values.length; ;) {
    const pivot = values[(from + to) >>> 1];
    let equalFrom = from;
    let equalTo = to;
    for (let i = from; i < equalTo;) {
      if (values[i] < pivot) swap(i++, equalFrom++);
      else if (values[i] > pivot) swap(i, --equalTo);
      else i++;
    }
    const below = weightOf(from, equalFrom);
    const atOrBelow = below + weightOf(equalFrom, equalTo);
    if (wanted <= below && equalFrom > from) to = equalFrom;
    else if (wanted > atOrBelow && equalTo < to) {
      wanted -= atOrBelow;
      from = equalTo;
    } else if (wanted < atOrBelow || equalTo === values.length) return pivot;
    else return pivot / 2 + values.subarray(equalTo).reduce((a, b) => Math.min(a, b)) / 2;
  }
}
