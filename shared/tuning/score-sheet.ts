import { concatCells, takeCells } from '../features/select-rows.js';
import type { Problem } from '../learners/types.js';
import { computeMetric, computeMetrics, RegressionTotals } from '../metrics/index.js';
import type { MetricName, Metrics, ScoredRows } from '../metrics/types.js';

export type ScoredBatch = Pick<ScoredRows, 'label' | 'prediction' | 'weight'>;

export function concatBatches(
  { task, classCount }: Omit<Problem, 'features'>,
  batches: ScoredBatch[],
): ScoredRows {
  const join = (parts: Float64Array[]): Float64Array =>
    parts.length === 0 ? new Float64Array() : concatCells(parts);
  const weights = batches.flatMap(({ weight }) => (weight ? [weight] : []));
  return {
    task,
    classCount,
    label: join(batches.map(({ label }) => label)),
    prediction: join(batches.map(({ prediction }) => prediction)),
    weight: weights.length === 0 ? null : join(weights),
  };
}

export function takeBatch(
  { label, prediction, weight }: ScoredBatch,
  rows: Uint32Array,
  outputs: number,
): ScoredBatch {
  const cells =
    outputs === 1
      ? rows
      : Uint32Array.from(
          { length: rows.length * outputs },
          (_, i) => rows[Math.floor(i / outputs)] * outputs + (i % outputs),
        );
  return {
    label: takeCells(label, rows),
    prediction: takeCells(prediction, cells),
    weight: weight && takeCells(weight, rows),
  };
}

/** Collects predictions batch by batch. For regression it keeps only totals, so it takes any number of rows. */
export class ScoreSheet {
  private readonly totals = new RegressionTotals();
  private batches: ScoredBatch[] = [];

  constructor(
    private readonly problem: Omit<Problem, 'features'>,
    private readonly keepsRows = problem.task !== 'regression',
  ) {}

  add(batch: ScoredBatch): void {
    if (this.problem.task === 'regression') this.totals.add(batch);
    if (this.keepsRows) this.batches.push(batch);
  }

  /** Empty unless rows are kept. */
  rows(): ScoredRows {
    const rows = concatBatches(this.problem, this.batches);
    this.batches = [rows];
    return rows;
  }

  metric(name: MetricName): number | null {
    return this.problem.task === 'regression'
      ? (this.totals.metrics()[name] ?? null)
      : computeMetric(name, this.rows());
  }

  metrics(): Metrics {
    return this.problem.task === 'regression' ? this.totals.metrics() : computeMetrics(this.rows());
  }
}
