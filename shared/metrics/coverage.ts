import { ratio } from '../arithmetic.js';
import type { ScoredChunk } from './types.js';

/** Weighted sums over the rows that have a label and an interval. */
export interface CoverageTotals {
  weight: number;
  covered: number;
  width: number;
}

export const noCoverage = (): CoverageTotals => ({ weight: 0, covered: 0, width: 0 });

export function addCoverage(
  totals: CoverageTotals,
  { label, weight, lower, upper }: ScoredChunk,
): CoverageTotals {
  for (let row = 0; lower && upper && row < label.length; row++) {
    const rowWeight = weight ? weight[row] : 1;
    if (Number.isNaN(label[row]) || !(rowWeight > 0)) continue;
    totals.weight += rowWeight;
    totals.width += rowWeight * (upper[row] - lower[row]);
    if (lower[row] <= label[row] && label[row] <= upper[row]) totals.covered += rowWeight;
  }
  return totals;
}

export function coverageOf({ weight, covered, width }: CoverageTotals): {
  coverage: number | null;
  meanWidth: number | null;
} {
  return { coverage: ratio(covered, weight), meanWidth: ratio(width, weight) };
}
