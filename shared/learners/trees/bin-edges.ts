import { MAX_BINS } from '../types.js';
import { sortValues } from './sort-values.js';

export { binValues } from './bin-values.js';

/**
 * Thresholds that cut a sample into at most 255 bins. Each lies between two distinct values. NaN is ignored.
 * Bins hold about equal shares, except that they narrow towards both tails, where a few rows can carry much of
 * the error, and that a very common value takes one bin and leaves the rest to the others.
 */
export function binEdges(sample: Float64Array): number[] {
  const { values, counts } = distinctValues(sample);
  const masses = values.length > MAX_BINS ? capAtOneBin(favourTails(counts)) : counts;
  return evenCuts(masses, MAX_BINS).map((last) => between(values[last], values[last + 1]));
}

/**
 * Groups consecutive items into at most `groups` runs of about equal mass, as Spark does: a run ends where taking
 * the next item would move the running total away from its target. Returns the last item of all runs but the last.
 */
export function evenCuts(masses: Float64Array, groups: number): number[] {
  if (masses.length <= groups) return Array.from({ length: Math.max(0, masses.length - 1) }, (_, i) => i);
  const stride = total(masses) / groups;
  const cuts: number[] = [];
  let running = masses[0];
  for (let next = 1; next < masses.length && cuts.length < groups - 1; next++) {
    const target = stride * (cuts.length + 1);
    if (Math.abs(running - target) < Math.abs(running + masses[next] - target)) cuts.push(next - 1);
    running += masses[next];
  }
  return cuts;
}

function distinctValues(sample: Float64Array): { values: Float64Array; counts: Float64Array } {
  const values = sortValues(sample);
  const counts = new Float64Array(values.length);
  let distinct = 0;
  for (let i = 0; i < values.length; i++) {
    if (distinct === 0 || values[i] !== values[distinct - 1]) values[distinct++] = values[i];
    counts[distinct - 1]++;
  }
  return { values: values.subarray(0, distinct), counts: counts.subarray(0, distinct) };
}

/** Measures each value on a scale of quantiles that is stretched at both ends, like a t-digest's. */
function favourTails(counts: Float64Array): Float64Array {
  const rows = total(counts);
  const stretched = (q: number): number => 2 * q + Math.sqrt(q) - Math.sqrt(1 - q);
  const masses = new Float64Array(counts.length);
  let seen = 0;
  let below = stretched(0);
  for (let i = 0; i < counts.length; i++) {
    seen += counts[i];
    const above = stretched(seen / rows);
    masses[i] = above - below;
    below = above;
  }
  return masses;
}

/** Lowers the greatest masses to the cap c at which the sum of min(mass, c) is one c for each bin. */
function capAtOneBin(masses: Float64Array): Float64Array {
  let cap = Infinity;
  for (let capped = -1; ;) {
    let heavy = 0;
    let lightMass = 0;
    for (let i = 0; i < masses.length; i++) {
      if (masses[i] > cap) heavy++;
      else lightMass += masses[i];
    }
    if (heavy <= capped || heavy >= MAX_BINS) break;
    capped = heavy;
    cap = lightMass / (MAX_BINS - heavy);
  }
  for (let i = 0; i < masses.length; i++) masses[i] = Math.min(masses[i], cap);
  return masses;
}

function total(masses: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < masses.length; i++) sum += masses[i];
  return sum;
}

/** A finite threshold with low <= threshold < high: the midpoint, without the noise in its last digits. */
function between(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  const threshold = [Number(middle.toPrecision(15)), middle].find((t) => low <= t && t < high) ?? low;
  // Adding zero turns -0, which JSON cannot hold, into 0.
  return Math.max(threshold, -Number.MAX_VALUE) + 0;
}
