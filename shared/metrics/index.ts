// Every metric is weighted. Rows without a label or without weight are left out. A metric is null where the rows
// leave it undefined, and where any prediction is not a finite number.
import { prPoints, rankScores, rocPoints } from './ranking.js';
import type { PrPoint, Ranking, RocPoint } from './ranking.js';
import { addRows, countedRows, metricsOf, newTotals } from './totals.js';
import { testMetrics, type MetricName, type Metrics, type ScoredRows } from './types.js';

export { predictedClass } from './classes.js';
export type { PrPoint, RocPoint };

const CURVE_POINTS = 200;

/** Of rows that are all in memory, so every score is ranked as it is. */
export function computeMetrics(rows: ScoredRows, names: readonly MetricName[] = testMetrics(rows)): Metrics {
  const totals = newTotals(rows, names, Infinity);
  addRows(totals, rows);
  return metricsOf(totals);
}

export function computeMetric(name: MetricName, rows: ScoredRows): number | null {
  return computeMetrics(rows, [name])[name] ?? null;
}

function rank(rows: ScoredRows): Ranking | null {
  return rankScores({ ...rows, ...countedRows(rows, rows) });
}

/** From (0, 0) to (1, 1), thinned for drawing. Empty where AUC is undefined. */
export function rocCurve(rows: ScoredRows, maxPoints = CURVE_POINTS): RocPoint[] {
  const ranking = rank(rows);
  return ranking ? rocPoints(ranking, maxPoints) : [];
}

/** From recall 0 to recall 1, thinned for drawing. Empty where its area is undefined. */
export function prCurve(rows: ScoredRows, maxPoints = CURVE_POINTS): PrPoint[] {
  const ranking = rank(rows);
  return ranking ? prPoints(ranking, maxPoints) : [];
}
