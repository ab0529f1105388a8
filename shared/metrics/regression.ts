import type { Metrics, ScoredBatch } from './types.js';

/** Weighted sums, from which every regression metric follows. */
export interface RegressionTotals {
  weight: number;
  squaredError: number;
  absoluteError: number;
  /** Labels are summed about the first one: it avoids cancellation, and a constant label sums to exactly 0. */
  origin: number;
  labelSum: number;
  labelSquares: number;
}

export function noErrors(): RegressionTotals {
  return { weight: 0, squaredError: 0, absoluteError: 0, origin: NaN, labelSum: 0, labelSquares: 0 };
}

export function addErrors(totals: RegressionTotals, { label, prediction, weight }: ScoredBatch): void {
  if (totals.weight === 0) totals.origin = label[0];
  for (let row = 0; row < label.length; row++) {
    const rowWeight = weight ? weight[row] : 1;
    const error = label[row] - prediction[row];
    const offset = label[row] - totals.origin;
    totals.weight += rowWeight;
    totals.squaredError += rowWeight * error * error;
    totals.absoluteError += rowWeight * Math.abs(error);
    totals.labelSum += rowWeight * offset;
    totals.labelSquares += rowWeight * offset * offset;
  }
}

export function regressionMetrics(totals: RegressionTotals): Metrics {
  const { weight, squaredError, absoluteError, labelSum, labelSquares } = totals;
  const spread = labelSquares - (labelSum * labelSum) / weight;
  return {
    rmse: finiteOrNull(Math.sqrt(squaredError / weight)),
    mae: finiteOrNull(absoluteError / weight),
    r2: spread > 0 ? finiteOrNull(1 - squaredError / spread) : null,
  };
}

function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
