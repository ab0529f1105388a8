import type { Task } from '../learners/types.js';
import type { DecisionRule } from './cuts.js';
import type { MetricParams } from './metric.js';
import { METRICS, type MetricName } from './table.js';

export { targetOf } from './chunks.js';
export type { MetricName };

export const METRIC_NAMES = Object.keys(METRICS) as [MetricName, ...MetricName[]];

const namesFor = (task: Task): MetricName[] =>
  METRIC_NAMES.filter((name) => METRICS[name].tasks.includes(task));

/** The metrics that apply to each task. The first is the default. */
export const TASK_METRICS: Record<Task, readonly MetricName[]> = {
  binary: namesFor('binary'),
  multiclass: namesFor('multiclass'),
  regression: namesFor('regression'),
};

/** What a model is tested by: the routine metrics of its task, and the one that it was chosen by. */
export function testMetrics({ task, metric }: { task: Task; metric?: MetricName }): MetricName[] {
  return TASK_METRICS[task].filter((name) => METRICS[name].routine || name === metric);
}

export function lowerIsBetter(metric: MetricName): boolean {
  return METRICS[metric].better === 'lower';
}

/** Null marks a metric that these rows leave undefined, such as AUC with one class. */
export type Metrics = Partial<Record<MetricName, number | null>>;

export interface Target {
  task: Task;
  classCount: number;
  metricParams?: MetricParams;
  /** For rows whose classes nothing has decided yet, as in a trial: decide them by this rule, on these same rows. */
  rule?: DecisionRule;
}

/** What a model answers for some rows. */
export interface Outputs {
  /** Row-major: the number, the probability of class 1, or the probability of each class. */
  prediction: Float64Array;
  /** The class that was decided for each row. Where nothing has decided, as in a trial, the likeliest counts. */
  classes?: Int32Array;
  /** The ends of each row's interval, for a model that has one. */
  lower?: Float64Array;
  upper?: Float64Array;
}

/** Named fields, so that labels and predictions cannot be swapped. */
export interface ScoredChunk extends Outputs {
  label: Float64Array;
  weight: Float64Array | null;
}

export type ScoredRows = Target & ScoredChunk;
