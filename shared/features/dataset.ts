import { sum } from '../arithmetic.js';
import { listSome } from '../ingest/names.js';
import { UserError, type Warning } from '../errors.js';
import type { Task } from '../learners/types.js';
import { checkTarget } from '../recipe/check-answers.js';
import { checkTask } from '../recipe/check-model.js';
import type { Recipe } from '../recipe/schema.js';
import { validationOf } from '../recipe/validation.js';
import { contentKey } from '../storage/content-key.js';
import { aimsOf } from './aims.js';
import { chooseFeatures } from './choose-features.js';
import { chooseLabel, type ChosenLabel } from './choose-label.js';
import type { ColumnStats } from '../table/column-stats.js';
import { deviation } from '../metrics/distribution.js';
import type { FoldPlan } from '../sampling/folds.js';
import { encodeLabel } from './label.js';
import { type ModelColumns } from './model-columns.js';
import { planFolds } from '../sampling/plan-folds.js';
import { statsOf, type TrainingStats } from '../table/training-stats.js';
import { isLearned } from './transformers/index.js';
import type { Feature, LabelEncoding } from './types.js';

/** The training table of one model. Models that differ only in their candidates have the same one. */
export interface Dataset {
  /** A hash of the rest and of the rows, whatever their partitions. */
  key: string;
  task: Task;
  label: LabelEncoding;
  /** The label's standard deviation in the sample. */
  labelDeviation: number;
  /** The least label of the training rows. 0 for classes. */
  labelMin: number;
  /** The label's skewness in the sample. */
  labelSkew: number;
  labelsAreWhole: boolean;
  /** Training rows of each class. Empty for regression. */
  classCounts: number[];
  /** The learned ones are not fitted yet. */
  features: Feature[];
  weight?: string;
  /** Multiplies the weights of each class in a fit, but not in a metric. */
  classWeights?: number[];
  folds: FoldPlan;
  rows: { train: number; test: number };
}

export interface DatasetRequest {
  recipe: Recipe;
  index: number;
  columns: ModelColumns;
  stats: TrainingStats;
  /** Of the target, after any threshold. The test rows' are used to warn, never to fit. */
  target: { train: ColumnStats; test: ColumnStats };
  /** A hash of all that decides which rows there are and which of them are test rows. */
  rowsKey: string;
}

const DEFAULT_FOLDS = 3;
/** Automatic search takes more folds on a small table, where scores are noisy and fits are cheap. */
const SMALL_TABLE = { rows: 10_000, folds: 5 };
const FEW_ROWS_OF_A_CLASS = 10;

const listQuoted = (names: string[]): string => listSome(names.map((name) => `"${name}"`));

function skewness(labels: Float64Array, spread: number): number {
  const mean = sum(labels) / labels.length;
  return sum(labels.map((label) => ((label - mean) / spread) ** 3)) / labels.length || 0;
}

function checkWeights({ name, min, max, missing }: ColumnStats): void {
  if (missing === 0 && min >= 0 && max > 0) return;
  const fault =
    missing > 0
      ? `is empty on ${missing} training row(s)`
      : min < 0
        ? `goes down to ${min}`
        : 'is 0 on every row';
  throw new UserError(
    'bad-weights',
    `The weight "${name}" ${fault}. Every row needs a weight of 0 or more: derive one, or filter with "where".`,
  );
}

function checkClasses(
  { task, label, classCounts }: ChosenLabel,
  test: ColumnStats,
): { testRows: number; warnings: Warning[] } {
  const { column, classes } = label;
  const rare = classes.filter((_, i) => classCounts[i] < FEW_ROWS_OF_A_CLASS);
  if (task === 'binary' && classCounts.includes(1)) {
    const lone = classes[classCounts.indexOf(1)];
    throw new UserError(
      'too-few-rows',
      `"${column}" is "${lone}" on only 1 training row, and it takes 2 to both fit and validate. Add rows of that class.`,
    );
  }
  const known =
    task === 'regression'
      ? test.present
      : classes.reduce((sum, value) => sum + (test.counts?.get(value) ?? 0), 0);
  const unseen = listQuoted(
    [...(test.counts?.keys() ?? [])].filter((value) => !classes.includes(value)).sort(),
  );
  if (known === 0 && test.present > 0) {
    throw new UserError(
      'unseen-classes',
      `In the test rows "${column}" is ${unseen}, but in the training rows ${listQuoted(classes)}. Spell them alike, with "derive" if need be.`,
    );
  }
  const warnings = [];
  if (rare.length > 0) {
    warnings.push({
      code: 'rare-class',
      message: `"${column}" has fewer than ${FEW_ROWS_OF_A_CLASS} training rows of ${listQuoted(rare)}, so scores are unsteady. Add rows, or merge rare classes.`,
    });
  }
  if (known < test.present) {
    warnings.push({
      code: 'unseen-classes',
      message: `${test.present - known} test row(s) were not scored: no training row has their class, ${unseen}. Add such rows, or merge rare classes.`,
    });
  }
  return { testRows: known, warnings };
}

/** Settles a model's task, label, features and folds from the statistics of the training rows. */
export function planDataset({ recipe, index, columns, stats, target, rowsKey }: DatasetRequest): {
  dataset: Dataset;
  warnings: Warning[];
} {
  const spec = recipe.models[index];
  const chosen = chooseLabel(spec, target.train);
  const { task, label, classCounts } = chosen;
  checkTask(spec, task, ['models', index]);
  const rawTarget = spec.threshold === undefined ? target.train : statsOf(stats, columns.target);
  const answerWarnings = checkTarget(spec, chosen, rawTarget, ['models', index]);
  if (columns.weight !== undefined) checkWeights(statsOf(stats, columns.weight));
  const classes = checkClasses(chosen, target.test);

  const rows = target.train.present;
  const hasCopies = typeof recipe.sample === 'object' && recipe.sample.withReplacement === true;
  const defaultFolds = !spec.candidates && rows <= SMALL_TABLE.rows ? SMALL_TABLE.folds : DEFAULT_FOLDS;
  const together = recipe.duplicates === 'together' ? columns : undefined;
  const folding = planFolds(
    {
      validation: validationOf(recipe, spec),
      defaultFolds,
      seed: recipe.seed,
      rows,
      classCounts,
      hasCopies,
      together,
    },
    stats,
  );
  const sampled = encodeLabel(label, stats.sample);
  const labelDeviation = deviation(sampled);
  // A fit refuses the logarithm of 0, and says what to do.
  const hasLogarithm = spec.transform !== 'log' || target.train.min > 0;
  const aims = aimsOf(chosen, sampled, hasLogarithm ? spec.transform : undefined);
  const { features, warnings } = chooseFeatures(spec, columns, stats, { rows, aims });
  const content = {
    task,
    label,
    classCounts,
    features,
    weight: columns.weight,
    folds: folding.folds,
    labelDeviation,
    labelMin: task === 'regression' ? target.train.min : 0,
    labelSkew: skewness(sampled, labelDeviation),
    labelsAreWhole: task !== 'regression' || target.train.whole,
    classWeights: spec.balance ? classCounts.map((count) => rows / (classCounts.length * count)) : undefined,
    rows: { train: rows, test: classes.testRows },
  };
  // Hashing a long array key by key, in sorted order, would take seconds.
  const hashed = features.map((feature) => (isLearned(feature) ? JSON.stringify(feature) : feature));
  return {
    dataset: { key: contentKey(rowsKey, { ...content, features: hashed }), ...content },
    warnings: [
      columns.warnings,
      chosen.warnings,
      answerWarnings,
      warnings,
      classes.warnings,
      folding.warnings,
    ].flat(),
  };
}
