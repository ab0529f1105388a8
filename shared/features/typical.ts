import type { NumericShape } from '../learners/types.js';
import { sortFinite } from '../metrics/distribution.js';
import { spellValue, type ColumnSpec } from '../table/frame.js';
import { DAY_MILLISECONDS } from '../units.js';
import { quantileBin } from './shapes.js';
import type { InputHint } from './transformers/transformer.js';

const MAX_DECIMALS = 20;

const SHARES = [0.05, 0.5, 0.95];

/** A low, a middling and a high value, each of which occurs in the training rows. */
export type TypicalValues = [number, number, number];

export function typicalValues(sample: Float64Array): TypicalValues | undefined {
  const sorted = sortFinite(sample);
  if (sorted.length === 0) return undefined;
  // Adding zero turns -0 into 0.
  const [low, middle, high] = SHARES.map((share) => sorted[Math.ceil(share * sorted.length) - 1] + 0);
  return [low, middle, high];
}

/** @param counts The training rows in each bin. They stand in where a model has stored no typical values. */
export function numberHint(
  feature: NumericShape & { typical?: TypicalValues },
  { type }: ColumnSpec,
  counts: number[],
): InputHint {
  const guess = (share: number): number => {
    const span = spanOfBin(feature, quantileBin(counts, share));
    return type === 'timestamp' ? span.middle : roundestIn(span);
  };
  const [low, typical, high] = feature.typical ?? SHARES.map(guess);
  if (type === 'date' || type === 'timestamp')
    return { typical: spellValue(type, Math.round((typical * DAY_MILLISECONDS) / 1000) * 1000) };
  if (type === 'boolean') return { typical: typical > 0.5 };
  return { typical, range: [low, high] };
}

interface Span {
  from: number;
  middle: number;
  to: number;
}

/** Where the values of a bin lie. An outer bin has only one edge, and is taken to be as wide as its neighbour. */
function spanOfBin({ edges, center }: NumericShape, bin: number): Span {
  const around = (middle: number, edge: number): Span => {
    const reach = Math.abs(edge - middle);
    return { from: middle - reach, middle, to: middle + reach };
  };
  if (edges.length === 0) return around(center, center);
  const last = edges.length - 1;
  if (bin === 0) {
    const middle = last > 0 ? edges[0] - (edges[1] - edges[0]) / 2 : Math.ceil(edges[0]) - 1;
    // Where every edge is positive, the column is probably a count or an amount.
    return around(edges[0] > 0 ? Math.max(0, middle) : middle, edges[0]);
  }
  if (bin > last) {
    const middle = last > 0 ? edges[last] + (edges[last] - edges[last - 1]) / 2 : Math.floor(edges[last]) + 1;
    return around(middle, edges[last]);
  }
  return { from: edges[bin - 1], middle: edges[bin - 1] / 2 + edges[bin] / 2, to: edges[bin] };
}

/**
 * The middle, with as few decimals as keep it between the ends. Edges lie halfway between values, so a column of whole
 * numbers has one inside every bin, whatever type it is stored as.
 */
function roundestIn({ from, middle, to }: Span): number {
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
    // Adding zero turns -0 into 0.
    const rounded = Number(middle.toFixed(decimals)) + 0;
    if (from < rounded && rounded < to) return rounded;
  }
  return middle;
}
