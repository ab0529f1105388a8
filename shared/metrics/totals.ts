import { outputCount } from '../learners/types.js';
import {
  addDecisions,
  addLogLoss,
  confusionRows,
  decisionMetrics,
  type LossTotals,
} from './classification.js';
import { areaUnderPr, areaUnderRoc } from './ranking.js';
import { addErrors, noErrors, regressionMetrics, type RegressionTotals } from './regression.js';
import { addScores, MAX_RANKED_ROWS, noScores, rankingOf, type ScoreTally } from './score-tally.js';
import { TASK_METRICS, type MetricName, type Metrics, type ScoredBatch, type Target } from './types.js';

/**
 * What some metrics need to know of any number of rows, in bounded memory. A part that none of them needs is null.
 * It is plain data, so a checkpoint can hold it, and how the rows were cut into batches leaves no trace in it.
 */
export interface MetricTotals extends Target {
  names: readonly MetricName[];
  /** Those with a label and a weight above 0. */
  rows: number;
  allFinite: boolean;
  errors: RegressionTotals | null;
  loss: LossTotals | null;
  /** Shape: actual class x predicted class. */
  decisions: Float64Array | null;
  scores: ScoreTally | null;
}

export function newTotals(
  { task, classCount }: Target,
  names = TASK_METRICS[task],
  maxRankedRows = MAX_RANKED_ROWS,
): MetricTotals {
  const wants = (...some: MetricName[]): boolean =>
    some.some((name) => names.includes(name) && TASK_METRICS[task].includes(name));
  return {
    ...{ task, classCount, names, rows: 0, allFinite: true },
    errors: wants('rmse', 'mae', 'r2') ? noErrors() : null,
    loss: wants('logLoss') ? { loss: 0, weight: 0 } : null,
    decisions: wants('accuracy', 'precision', 'recall', 'f1') ? new Float64Array(classCount ** 2) : null,
    scores: wants('auc', 'aucPr') ? noScores(maxRankedRows) : null,
  };
}

function allPositive(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!(values[i] > 0)) return false;
  return true;
}

/** Leaves out the rows without a label or without weight. */
export function countedRows(target: Target, { label, prediction, weight }: ScoredBatch): ScoredBatch {
  if (!label.includes(NaN) && (!weight || allPositive(weight))) return { label, prediction, weight };
  const counts = (row: number): boolean => !Number.isNaN(label[row]) && (!weight || weight[row] > 0);
  const outputs = outputCount(target);
  return {
    label: label.filter((_, i) => counts(i)),
    prediction: prediction.filter((_, i) => counts(Math.floor(i / outputs))),
    weight: weight && weight.filter((_, i) => counts(i)),
  };
}

function allFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

/** The totals may keep the batch's arrays, which must then stay as they are. */
export function addRows(totals: MetricTotals, batch: ScoredBatch): void {
  const { task, classCount, errors, loss, decisions, scores } = totals;
  const rows = { task, classCount, ...countedRows(totals, batch) };
  totals.rows += rows.label.length;
  totals.allFinite &&= allFinite(rows.prediction);
  if (errors) addErrors(errors, rows);
  if (loss) addLogLoss(loss, rows);
  if (decisions) addDecisions(decisions, rows);
  if (scores && totals.allFinite) addScores(scores, rows);
}

/** The weight of the rows, by actual class and then by predicted class. Undefined unless a metric needed it. */
export function confusionOf({ decisions, classCount }: MetricTotals): number[][] | undefined {
  return decisions ? confusionRows(decisions, classCount) : undefined;
}

function definedMetrics(totals: MetricTotals): Metrics {
  if (totals.rows === 0 || !totals.allFinite) return {};
  const { task, names, errors, loss, scores } = totals;
  const [confusion, ranking] = [confusionOf(totals), scores && rankingOf(scores)];
  return {
    ...(errors && regressionMetrics(errors)),
    ...(loss && { logLoss: loss.loss / loss.weight }),
    ...(confusion && decisionMetrics(task, confusion)),
    auc: ranking && names.includes('auc') ? areaUnderRoc(ranking) : null,
    aucPr: ranking && names.includes('aucPr') ? areaUnderPr(ranking) : null,
  };
}

export function metricsOf(totals: MetricTotals): Metrics {
  const metrics = definedMetrics(totals);
  return Object.fromEntries(totals.names.map((name) => [name, metrics[name] ?? null]));
}
