// Every metric is weighted. Rows without a label or without weight are left out. A metric is null where the rows
// leave it undefined, and where any prediction is not a finite number.
import { outputCount } from '../learners/types.js';
import { countConfusion, decisionMetrics, logLoss } from './classification.js';
import { areaUnderPr, areaUnderRoc, prPoints, rankScores, rocPoints } from './ranking.js';
import type { PrPoint, RocPoint } from './ranking.js';
import { RegressionTotals } from './regression.js';
import { TASK_METRICS, type MetricName, type Metrics, type ScoredRows } from './types.js';

export { predictedClass } from './classification.js';
export { RegressionTotals, type PrPoint, type RocPoint };

const CURVE_POINTS = 200;

export function computeMetric(name: MetricName, rows: ScoredRows): number | null {
  return TASK_METRICS[rows.task].includes(name) ? (computeNamed([name], rows)[name] ?? null) : null;
}

/** Every metric of the task. */
export function computeMetrics(rows: ScoredRows): Metrics {
  const names = TASK_METRICS[rows.task];
  const metrics = computeNamed(names, rows);
  return Object.fromEntries(names.map((name) => [name, metrics[name] ?? null]));
}

/** The weight of the rows, by actual class and then by predicted class. */
export function confusionMatrix(rows: ScoredRows): number[][] {
  return countConfusion(countedRows(rows));
}

/** From (0, 0) to (1, 1), thinned for drawing. Empty where AUC is undefined. */
export function rocCurve(rows: ScoredRows, maxPoints = CURVE_POINTS): RocPoint[] {
  const ranking = rankScores(countedRows(rows));
  return ranking ? rocPoints(ranking, maxPoints) : [];
}

/** From recall 0 to recall 1, thinned for drawing. Empty where its area is undefined. */
export function prCurve(rows: ScoredRows, maxPoints = CURVE_POINTS): PrPoint[] {
  const ranking = rankScores(countedRows(rows));
  return ranking ? prPoints(ranking, maxPoints) : [];
}

/** Computes at least the named metrics, and does no work for the others. */
function computeNamed(names: readonly MetricName[], allRows: ScoredRows): Metrics {
  if (allRows.task === 'regression') {
    const totals = new RegressionTotals();
    totals.add(allRows);
    return totals.metrics();
  }
  const rows = countedRows(allRows);
  if (rows.label.length === 0 || !allFinite(rows.prediction)) return {};

  const wants = (...some: MetricName[]): boolean => some.some((name) => names.includes(name));
  const metrics = wants('accuracy', 'precision', 'recall', 'f1') ? decisionMetrics(rows) : {};
  if (wants('logLoss')) metrics.logLoss = logLoss(rows);
  const ranking = wants('auc', 'aucPr') && rankScores(rows);
  if (ranking && wants('auc')) metrics.auc = areaUnderRoc(ranking);
  if (ranking && wants('aucPr')) metrics.aucPr = areaUnderPr(ranking);
  return metrics;
}

function countedRows(rows: ScoredRows): ScoredRows {
  const { label, prediction, weight } = rows;
  const counts = (row: number): boolean => !Number.isNaN(label[row]) && (!weight || weight[row] > 0);
  let row = 0;
  while (row < label.length && counts(row)) row++;
  if (row === label.length) return rows;

  const outputs = outputCount(rows);
  return {
    ...rows,
    label: label.filter((_, i) => counts(i)),
    prediction: prediction.filter((_, i) => counts(Math.floor(i / outputs))),
    weight: weight && weight.filter((_, i) => counts(i)),
  };
}

function allFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}
