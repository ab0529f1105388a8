import type { Task } from '../learners/types.js';

export const METRIC_NAMES = [
  'auc',
  'aucPr',
  'logLoss',
  'f1',
  'precision',
  'recall',
  'accuracy',
  'rmse',
  'mae',
  'r2',
] as const;
export type MetricName = (typeof METRIC_NAMES)[number];

/** The metrics that apply to each task. The first is the default. */
export const TASK_METRICS: Record<Task, readonly MetricName[]> = {
  binary: ['auc', 'aucPr', 'logLoss', 'accuracy', 'precision', 'recall', 'f1'],
  multiclass: ['logLoss', 'accuracy', 'precision', 'recall', 'f1'],
  regression: ['rmse', 'mae', 'r2'],
};

export function lowerIsBetter(metric: MetricName): boolean {
  return metric === 'logLoss' || metric === 'rmse' || metric === 'mae';
}

/** Null marks a metric that these rows leave undefined, such as AUC with one class. */
export type Metrics = Partial<Record<MetricName, number | null>>;

export interface Target {
  task: Task;
  classCount: number;
}

/** Named fields, so that labels and predictions cannot be swapped. */
export interface ScoredBatch {
  label: Float64Array;
  /** Row-major: the number, the probability of class 1, or the probability of each class. */
  prediction: Float64Array;
  weight: Float64Array | null;
}

export type ScoredRows = Target & ScoredBatch;
