import type { Params, Task } from '../learners/types.js';
import type { ScoredRows, Target } from './types.js';

/**
 * What is added up over any number of rows, in bounded memory. Metrics that name the same tally share its work.
 *
 * @typeParam Total Plain data, so that a checkpoint can hold it. How the rows were cut into chunks leaves no trace in it.
 * @typeParam Summary What the metrics are read from.
 */
export interface Tally<Total, Summary = Total> {
  /** Its key among the totals. */
  name: string;
  start(target: Target, maxRankedRows: number): Total;
  /** Every row has a label, a weight above 0 and finite predictions. */
  add(total: Total, rows: ScoredRows): void;
  finish(total: Total, target: Target): Summary;
}

/** Of the metrics that have any. They are named as the parameters of the matching losses are. */
export interface MetricParams {
  quantile?: number;
  huberDelta?: number;
  variancePower?: number;
}

export interface Metric<Summary = unknown> {
  tasks: readonly Task[];
  /** The targets that it is defined for, in words that follow "needs values". */
  labels: 'any' | 'of at least 0' | 'above 0';
  /** Whether every model of those tasks is tested by it, and not only one that asks for it. */
  routine: boolean;
  better: 'higher' | 'lower';
  /** The least and the greatest value that it can have. */
  range: readonly [number, number];
  /** As a page shows it. */
  label: string;
  meaning: string;
  /** Whether it is on the target's scale, so that its size says nothing about the decimals to show. */
  inTargetUnits: boolean;
  /** The tasks for which it is among the first figures shown. */
  headlineFor: readonly Task[];
  tally: Tally<unknown, Summary>;
  /** Null, or not a finite number, where the rows leave it undefined. */
  value(summary: Summary, target: Target): number | null;
  /**
   * What one row costs, for weighing the members of a blend. For classes it is the log loss of the actual class's
   * probability, which ranks blends more steadily than a count of hits does.
   */
  rowLoss(predicted: number, actual: number, params: MetricParams): number;
  /** The parameters with which `newton-boost` aims at it. None where its default loss does. */
  fittedBy: (params: MetricParams) => Params;
}
