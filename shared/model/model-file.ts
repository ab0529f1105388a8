import type { Feature, LabelEncoding } from '../features/types.js';
import type { ColumnSpec } from '../table/frame.js';
import type { ReadOptions } from '../ingest/read-options.js';
import type { NamedSql, SourceFile } from '../ingest/types.js';
import type { ModelJoin } from '../joins/types.js';
import type { FittedModel } from '../learners/fitted.js';
import type { Params, Problem, Task } from '../learners/types.js';
import type { MetricParams } from '../metrics/metric.js';
import type { MetricName, Metrics, Target } from '../metrics/types.js';
import type { StoredOutputs } from '../outputs/index.js';
import type { Recipe } from '../recipe/schema.js';

export interface Lineage {
  runId: string;
  recipe: Recipe;
  files: SourceFile[];
  /** Of the fit that was tested. `unlabelled` rows were left out, and it is absent when there are none. */
  rows: { train: number; test: number; unlabelled?: number };
  /** With `finalFit: all`: the rows of this fit, test rows included, and the name under which the tested fit is kept. */
  finalFit?: { rows: number; testedFit: string };
  software: string;
  /** ISO 8601. */
  trainedAt: string;
  /** Equal for the same model from the same inputs. */
  contentKey?: string;
  /** Names the fingerprints of the training rows, which the registry keeps beside the versions. */
  trainingRows?: string;
}

/** A self-contained model: all that is needed to turn raw columns into predictions. */
export interface ModelFile {
  name: string;
  /** Set when the model is published. */
  version?: number;
  task: Task;
  /** The raw columns that callers must send. */
  inputs: ColumnSpec[];
  read: ReadOptions;
  /** The tables that are joined to the inputs, before `derive`. */
  joins?: ModelJoin[];
  /** The derived columns that the features need, in order. */
  derive: NamedSql[];
  features: Feature[];
  label: LabelEncoding;
  /** What else it takes to compute the target from raw columns, where they are present. */
  labelSource: { inputs: ColumnSpec[]; derive: NamedSql[] };
  learner: string;
  params: Params;
  fitted: FittedModel;
  /** The steps from the fitted model's predictions to what a caller gets. */
  outputs?: StoredOutputs;
  metric: MetricName;
  metricParams?: MetricParams;
  metrics: { validation: { mean: number; std: number; folds: number[] }; test: Metrics };
  /** For each feature, its training rows in each bin or level, and last those that were missing. */
  distributions: number[][];
  lineage: Lineage;
}

export type PublishedModel = ModelFile & { version: number };

/** What a learner is told of a model, which is also what a metric is told. */
export function problemOf({
  task,
  label,
  features,
  metricParams,
}: Pick<ModelFile, 'task' | 'label' | 'features' | 'metricParams'>): Problem & Target {
  return { task, classCount: label.classes.length, features, ...(metricParams && { metricParams }) };
}
