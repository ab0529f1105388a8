import { quantile } from '../metrics/distribution.js';

/** The upper ends of about so many groups of equal size. Equal values share a group, so there may be fewer. */
export function equalCountEdges(sorted: Float64Array, groups: number): Float64Array {
  const ends = Array.from(
    { length: groups },
    (_, i) => sorted[Math.ceil(((i + 1) * sorted.length) / groups) - 1],
  );
  return Float64Array.from(new Set(ends));
}

/** The whiskers end at the 5th and 95th percentiles. */
export type Box = [low: number, q1: number, median: number, q3: number, high: number];

export function boxOf(sorted: Float64Array): Box {
  return [0.05, 0.25, 0.5, 0.75, 0.95].map((share) => quantile(sorted, share)) as Box;
}

/** The whole range, less any far tail that would squeeze the other values into a corner. */
export function bulkRange(sorted: Float64Array): [number, number] {
  const [min, low, high, max] = [0, 0.005, 0.995, 1].map((share) => quantile(sorted, share));
  const reach = (high - low) / 2;
  if (reach === 0 || sorted.length < 200) return [min, max];
  return [min < low - reach ? low : min, max > high + reach ? high : max];
}

/** The smallest of 1, 2 or 5 times a power of ten that is at least `size`. */
export function roundStep(size: number): number {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([1, 2, 5].find((factor) => factor * power >= size * (1 - 1e-9)) ?? 10);
}

export interface Histogram {
  start: number;
  width: number;
  /** Bin i holds the values from start + i * width up to, but not including, the next edge. */
  counts: number[];
  /** Values in a far tail, which have no bin. */
  outside: number;
}

/** About so many bins. Whole numbers get bins of whole width, so that no bin holds more of them than another. */
export function histogramOf(sorted: Float64Array, bins = 25): Histogram {
  const [low, high] = bulkRange(sorted);
  const whole = sorted.every(Number.isInteger);
  const size = (high - low) / (1.5 * bins) || Math.abs(low) / bins || 1;
  const width = whole ? Math.max(1, roundStep(size)) : roundStep(size);
  const start = Math.floor(low / width) * width - (whole && width === 1 ? 0.5 : 0);
  // The nudge keeps 0.3 out of the bin that ends at 0.3.
  const binOf = (value: number): number => Math.max(0, Math.floor((value - start) / width + 1e-9));
  const counts = new Array<number>(Math.min(binOf(high), 2 * bins) + 1).fill(0);
  let outside = 0;
  for (let i = 0; i < sorted.length; i++) {
    const value = sorted[i];
    if (value < low || value > high) outside++;
    else counts[Math.min(binOf(value), counts.length - 1)]++;
  }
  return { start, width, counts, outside };
}

/** At most `count` indexes below `length`, evenly spaced. */
export function spreadIndexes(length: number, count: number): number[] {
  const taken = Math.min(length, count);
  return Array.from({ length: taken }, (_, i) => Math.floor(((i + 0.5) * length) / taken));
}

/** Least squares of y on x. Null when x does not vary. */
export function fitLine(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
): { slope: number; intercept: number } | null {
  let meanX = 0;
  let meanY = 0;
  let squares = 0;
  let products = 0;
  for (let i = 0; i < x.length; i++) {
    const offset = x[i] - meanX;
    meanX += offset / (i + 1);
    meanY += (y[i] - meanY) / (i + 1);
    squares += offset * (x[i] - meanX);
    products += offset * (y[i] - meanY);
  }
  return squares > 0 ? { slope: products / squares, intercept: meanY - (products / squares) * meanX } : null;
}
