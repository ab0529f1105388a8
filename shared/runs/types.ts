import type { Warning } from '../errors.js';
import type { DataAccess } from '../ingest/types.js';
import type { Params, Task } from '../learners/types.js';
import type { JoinResult } from '../joins/types.js';
import type { MetricName, Metrics } from '../metrics/types.js';
import type { Recipe } from '../recipe/schema.js';
import type { PromotionDecision } from '../registry/promotion.js';
import type { LeaderboardEntry } from '../tuning/leaderboard-entry.js';
import type { AnswerResults } from '../evaluation/answer-results.js';

export type RunTrigger = 'cli' | 'http' | 'upload' | 'schedule';
export type RunStatus = 'running' | 'succeeded' | 'failed' | 'cancelled';

/** All that a run starts from. */
export interface RunRequest {
  runId: string;
  trigger: RunTrigger;
  /** ISO 8601. */
  startedAt: string;
  /** Without SAS tokens, which are in `access`. */
  recipe: Recipe;
  access: DataAccess;
}

/** read = rejected + filtered + sampledOut + missingLabel + kept - repeated, and kept = train + test. */
export interface RowCounts {
  read: number;
  rejected: number;
  filtered: number;
  sampledOut: number;
  missingLabel: number;
  /** Extra copies drawn by sampling with replacement. */
  repeated: number;
  kept: number;
  train: number;
  test: number;
}

export interface ModelResult extends AnswerResults {
  task: Task;
  target: string;
  metric: MetricName;
  version: number;
  /** Where the model file is. */
  path: string;
  features: string[];
  classes: string[];
  /** `unlabelled` rows have no value in this model's target. */
  rows: { train: number; test: number; unlabelled?: number };
  /** With `finalFit: all`: the rows of the published fit. The scores are those of the tested fit. */
  finalFit?: { rows: number };
  best: Pick<LeaderboardEntry, 'learner' | 'params' | 'members'> & {
    validation: NonNullable<LeaderboardEntry['validation']>;
    test: Metrics;
    /** Actual class by predicted class, on the test rows. */
    confusion?: number[][];
    /** Linear models only, in original units, by `feature` or `feature=level`; one set per output. */
    coefficients?: { class?: string; intercept: number; terms: Record<string, number> }[];
    iterations?: number;
    objectiveHistory?: number[];
    /** Actual minus predicted, on the test rows. */
    residuals?: { min: number; q1: number; median: number; q3: number; max: number };
  };
  /** Test metrics of always predicting the training mean or class shares. */
  baseline: Metrics;
  leaderboard: LeaderboardEntry[];
  promotion: PromotionDecision;
  /** Population stability index against the champion's training rows, by feature. */
  drift?: Record<string, number>;
}

export interface RunFailure {
  code: string;
  message: string;
  /** True when the recipe or the data is at fault. */
  userError: boolean;
}

interface RunHeader {
  runId: string;
  recipe: string;
  trigger: RunTrigger;
  startedAt: string;
}

export interface SucceededRun extends RunHeader {
  status: 'succeeded';
  finishedAt: string;
  rows: RowCounts;
  /** How many rows found a match, for each of the recipe's joins. */
  joins?: JoinResult[];
  partitions: { total: number; reused: number };
  /** The baseline's folds are not counted. */
  trials: { total: number; reused: number; failed: number };
  models: Record<string, ModelResult>;
  warnings: Warning[];
  report: string;
  /** Where the rejected rows are, if there are any. */
  rejectedRows?: string;
}

export interface StoppedRun extends RunHeader {
  status: 'failed' | 'cancelled';
  finishedAt: string;
  error: RunFailure;
}

export type RunResult = SucceededRun | StoppedRun;

export type Stage = 'plan' | 'scan' | 'clean' | 'merge' | 'featurize' | 'trials' | 'refit' | 'publish';

/** One combination of parameters, as its folds come in. */
export interface CombinationProgress {
  model: string;
  metric: MetricName;
  learner: string;
  params: Params;
  folds: (number | 'pending' | 'failed' | 'skipped')[];
}

export interface RunningRun extends RunHeader {
  status: 'running';
  progress: { stage: Stage; done: number; total: number; combinations: CombinationProgress[] };
}

export type RunState = RunningRun | RunResult;

/** One activity of a run, for the timeline and the cost estimate. */
export interface ActivityRecord {
  stage: Stage;
  label: string;
  /** Milliseconds since the epoch. */
  started: number;
  milliseconds: number;
}
