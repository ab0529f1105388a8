import { mix, toUnit } from '../hash.js';
import { outputCount, type Problem } from '../learners/types.js';
import { computeMetrics, RegressionTotals } from '../metrics/index.js';
import type { Metrics } from '../metrics/types.js';

/** 32 MiB of probabilities. */
const MAX_CELLS = 2 ** 22;

/**
 * Gathers labels and predictions for metrics, in bounded memory. Regression keeps totals, which is exact. Areas
 * under curves need every score, so past a limit classification keeps a seeded random half, then a quarter, and so on.
 */
export class LabelledRows {
  private readonly totals = new RegressionTotals();
  private readonly width: number;
  private labels: number[] = [];
  private predictions: number[] = [];
  private tickets: number[] = [];
  /** A row is kept while its ticket is below this. */
  private share = 1;
  private seen = 0;

  constructor(
    private readonly problem: Pick<Problem, 'task' | 'classCount'>,
    private readonly maxCells = MAX_CELLS,
  ) {
    this.width = outputCount(problem);
  }

  /** Rows whose label is NaN are left out. */
  add(label: Float64Array, prediction: Float64Array): void {
    const isRegression = this.problem.task === 'regression';
    if (isRegression) this.totals.add({ label, prediction, weight: null });
    for (let row = 0; row < label.length; row++) {
      if (Number.isNaN(label[row])) continue;
      const ticket = toUnit(mix(0, this.seen++));
      if (isRegression || ticket >= this.share) continue;
      this.tickets.push(ticket);
      this.labels.push(label[row]);
      for (let k = 0; k < this.width; k++) this.predictions.push(prediction[row * this.width + k]);
      if (this.predictions.length > this.maxCells) this.halve();
    }
  }

  /** Null when no row had a label. `rows` is how many the metrics were computed on. */
  result(): { rows: number; metrics: Metrics } | null {
    if (this.seen === 0) return null;
    if (this.problem.task === 'regression') return { rows: this.seen, metrics: this.totals.metrics() };
    const [label, prediction] = [Float64Array.from(this.labels), Float64Array.from(this.predictions)];
    return {
      rows: label.length,
      metrics: computeMetrics({ ...this.problem, label, prediction, weight: null }),
    };
  }

  private halve(): void {
    this.share /= 2;
    const { tickets, share, width } = this;
    this.labels = this.labels.filter((_, row) => tickets[row] < share);
    this.predictions = this.predictions.filter((_, cell) => tickets[Math.floor(cell / width)] < share);
    this.tickets = tickets.filter((ticket) => ticket < share);
  }
}
