import type { DecisionRule } from '../metrics/cuts.js';
import type { MetricParams } from '../metrics/metric.js';
import type { MetricName, Metrics } from '../metrics/types.js';

/** What a threshold achieves on some rows. */
export interface DecisionScores {
  /** The share of the rows that are called positive. */
  flagged: number | null;
  precision: number | null;
  recall: number | null;
  f1: number | null;
  /** For a rule of costs: the mean over all the rows. */
  cost?: number | null;
}

export interface SegmentResult {
  column: string;
  /** A value, a range such as "10 to 19", "(other)" or "(missing)". */
  value: string;
  /** The test rows that have it. Of more than a million test rows, those among a sample of that many. */
  rows: number;
  metrics: Metrics;
  /** 95% bootstrap intervals. Empty when the rows are too few. */
  intervals: Partial<Record<MetricName, [low: number, high: number]>>;
  /** For a model with an interval. */
  coverage?: number | null;
}

/** The part of a model's result that says what its answers mean. */
export interface AnswerResults {
  /** Of a binary model: the class that its probability, precision, recall and F1 are of. */
  positiveClass?: string;
  metricParams?: MetricParams;
  /** Present when the probabilities are calibrated. The log losses are out of fold. */
  calibration?: { logLossBefore: number | null; logLossAfter: number | null };
  /** Present unless a binary model uses 0.5. Without a rule, it keeps the classes that `balance` gave before calibration. */
  decision?: { threshold: number; rule?: DecisionRule; validation?: DecisionScores; test?: DecisionScores };
  /** `coverage` is the share that was asked for. */
  interval?: { coverage: number; test?: { coverage: number | null; meanWidth: number | null } };
  segments?: SegmentResult[];
}
