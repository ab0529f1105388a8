import type { Metrics, ScoredRows } from './types.js';

/** Regression metrics over any number of batches of rows, in constant memory. */
export class RegressionTotals {
  private weight = 0;
  private squaredError = 0;
  private absoluteError = 0;
  /** Labels are summed about the first one: it avoids cancellation, and a constant label sums to exactly 0. */
  private origin = NaN;
  private labelSum = 0;
  private labelSquares = 0;

  /** Rows without a label or without weight are left out. */
  add({ label, prediction, weight }: Pick<ScoredRows, 'label' | 'prediction' | 'weight'>): void {
    for (let row = 0; row < label.length; row++) {
      const rowWeight = weight ? weight[row] : 1;
      if (Number.isNaN(label[row]) || !(rowWeight > 0)) continue;
      if (this.weight === 0) this.origin = label[row];
      const error = label[row] - prediction[row];
      const offset = label[row] - this.origin;
      this.weight += rowWeight;
      this.squaredError += rowWeight * error * error;
      this.absoluteError += rowWeight * Math.abs(error);
      this.labelSum += rowWeight * offset;
      this.labelSquares += rowWeight * offset * offset;
    }
  }

  metrics(): Metrics {
    const spread = this.labelSquares - (this.labelSum * this.labelSum) / this.weight;
    return {
      rmse: finiteOrNull(Math.sqrt(this.squaredError / this.weight)),
      mae: finiteOrNull(this.absoluteError / this.weight),
      r2: spread > 0 ? finiteOrNull(1 - this.squaredError / spread) : null,
    };
  }
}

function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
