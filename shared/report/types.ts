import type { Warning } from '../errors.js';
import type { ColumnProfile } from '../explore/types.js';
import type { Frame } from '../table/frame.js';
import type { Matrix } from '../learners/types.js';
import type { MetricName, ScoredRows } from '../metrics/types.js';
import type { ModelFile } from '../model/model-file.js';
import type { ChartSpec, Recipe } from '../recipe/schema.js';
import type { DecisionScores } from '../evaluation/answer-results.js';
import type { ActivityRecord, SucceededRun } from '../runs/types.js';
import type { Point } from './charts/plot.js';
import type { Histogram } from './distribution.js';

/** What `diagnoseModel` works from. */
export interface DiagnosisInput {
  model: ModelFile;
  /** The test rows, or a uniform sample of at most 200,000 of them. May be empty. */
  scored: ScoredRows;
  /** A uniform sample of at most 2,000 test rows, as feature values. */
  sample: { matrix: Matrix; label: Float64Array };
}

/** The data that a report's first part is drawn from. */
export interface DataOverview {
  /** The rows that `columns` describes. */
  rows: number;
  columns: ColumnProfile[];
  /** A uniform sample of those rows. */
  sample: Frame;
}

export type Intervals = Partial<Record<MetricName, [low: number, high: number]>>;

export interface BinaryDiagnostics {
  /** False positive rate and true positive rate. */
  roc: Point[];
  /** Recall and precision. */
  precisionRecall: Point[];
  positiveShare: number;
  /** At even steps from 0 to about the highest probability. */
  thresholds: ThresholdScores[];
  /** A few that differ much in what they catch, and the one in use. Ascending. */
  choices: ThresholdScores[];
}

/** What follows from calling a row positive when its probability is above the threshold. */
export interface ThresholdScores extends DecisionScores {
  threshold: number;
}

export interface RangeDiagnostics {
  /** Some test rows, in the order of their predictions. */
  sample: { lower: number; upper: number; actual: number }[];
  /** The test rows in up to five groups, from the narrowest ranges to the widest. */
  byWidth: { coverage: number | null; meanWidth: number | null }[];
}

export interface MulticlassDiagnostics {
  /** For the commonest classes, each against all the others. */
  classes: ({ output: number } & Pick<BinaryDiagnostics, 'roc' | 'precisionRecall'>)[];
  /** What follows from answering only when the likeliest class has a probability above the threshold. */
  thresholds: { threshold: number; answered: number | null; accuracy: number | null }[];
}

export interface RegressionDiagnostics {
  /** Predicted and actual, for a sample of the rows. */
  points: Point[];
  /** Actual on predicted, over all scored rows. Null when every prediction is the same. */
  line: { slope: number; intercept: number } | null;
  residuals: Histogram;
}

export interface Dependence {
  /** An index into the model's features. */
  feature: number;
  /** The values, or the indexes of the levels, that the feature was set to. */
  grid: number[];
  /** The mean prediction at each of them. `output` is the class, for a multiclass model. */
  curves: { output: number; values: number[] }[];
}

/** What a report shows of a model beyond the run's result. Plain JSON, of bounded size. */
export interface ModelDiagnostics {
  /** The test rows that the curves are drawn from. */
  scoredRows: number;
  /** 95% bootstrap intervals of the test metrics. Empty when there are too few test rows. */
  intervals: Intervals;
  binary?: BinaryDiagnostics;
  multiclass?: MulticlassDiagnostics;
  regression?: RegressionDiagnostics;
  ranges?: RangeDiagnostics;
  /** Mean predicted probability and observed share, by bin. For multiclass, those of the predicted class. */
  calibration?: Point[];
  /** The model's own measure: one share per feature. */
  importance: number[];
  /** How much worse the model's metric gets when a feature is shuffled, worst first. */
  permutation?: { rows: number; losses: { feature: number; loss: number }[] };
  dependence?: { rows: number; features: Dependence[] };
}

export interface ChartResult {
  result: Frame | { error: string };
  /** True when the query gave more rows than `result` holds. */
  truncated?: boolean;
}

export interface OwnChart extends ChartResult {
  spec: ChartSpec;
}

export interface RunReportInput {
  run: SucceededRun;
  recipe: Recipe;
  data: DataOverview;
  models: { model: ModelFile; diagnostics: ModelDiagnostics }[];
  activities: ActivityRecord[];
  charts: OwnChart[];
}

export interface DataReportInput {
  title: string;
  data: DataOverview;
  warnings: Warning[];
  /** A column to chart against the others. */
  target?: string;
}
