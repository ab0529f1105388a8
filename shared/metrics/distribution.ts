import { sum } from '../arithmetic.js';
import { sortValues } from '../learners/trees/sort-values.js';

/** The finite values, ascending. */
export function sortFinite(values: ArrayLike<number>): Float64Array {
  const sorted = sortValues(values);
  let [first, end] = [0, sorted.length];
  while (sorted[first] === -Infinity) first++;
  while (sorted[end - 1] === Infinity) end--;
  return sorted.subarray(first, end);
}

/** The value below or at which each share of the finite values lies. */
export function quantiles(values: Float64Array, shares: number[]): number[] {
  const sorted = sortFinite(values);
  return sorted.length === 0
    ? []
    : shares.map((share) => sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)]);
}

export function deviation(values: Float64Array): number {
  const mean = sum(values) / Math.max(1, values.length);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / Math.max(1, values.length));
}

/** Interpolates between neighbours, as NumPy and R do by default. */
export function quantile(sorted: Float64Array, share: number): number {
  const position = (sorted.length - 1) * share;
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

/**
 * Like `quantiles`, but moved where ties demand it, so that each part has a value. Empty if the distinct values are
 * too few for that.
 */
export function cutPoints(values: Float64Array, shares: number[]): number[] {
  const distinct = [...new Set(sortFinite(values))];
  if (distinct.length <= shares.length) return [];
  let place = -1;
  return quantiles(values, shares).map((cut, i) => {
    place = Math.min(Math.max(distinct.indexOf(cut), place + 1), distinct.length - 1 - (shares.length - i));
    return distinct[place];
  });
}
