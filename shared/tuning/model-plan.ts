import type { Dataset } from '../features/dataset.js';
import { learnerNamed } from '../learners/index.js';
import { outputCount } from '../learners/types.js';
import { decisions } from '../metrics/classification.js';
import { METRICS } from '../metrics/table.js';
import { targetOf, type MetricName, type Target } from '../metrics/types.js';
import { problemOf } from '../model/model-file.js';
import { metricOf, metricParamsOf, needsOutOfFold, ruleOf } from '../recipe/answers.js';
import { expandCandidate, type Combination } from '../recipe/combinations.js';
import type { ModelSpec, Recipe } from '../recipe/schema.js';
import type { Settings } from '../settings.js';
import { autoSearch, portfolio } from './auto-search.js';
import { shareThatFits, tooLargeError } from './memory.js';
import { fullSearch, halvingSearch, type Search } from './search.js';

/** How one model is searched for. */
export interface ModelPlan {
  spec: ModelSpec;
  dataset: Dataset;
  metric: MetricName;
  /** What the metric is told, in a trial. */
  target: Target;
  seed: number;
  /** The recipe's, or those that the automatic search starts from. */
  combinations: Combination[];
  /** False when a formula removes the intercept. */
  intercept: boolean;
  /** The share of the training rows that is used at all: below 1 only with `sample: auto`. */
  usedShare: number;
  /** The share of each fold's validation rows that is scored. */
  validationShare: number;
  blend: boolean;
  /** Whether every trial stores its predictions: for a blend, or for the steps that are learned from the winner's. */
  keepsPredictions: boolean;
}

/**
 * A blend needs every trial's predictions, so it bounds the rows that trials are scored on. Where that would leave a
 * fold too few rows of a class, there is no blend.
 */
const BLEND_LIMITS = { rows: 600_000, predictions: 3_000_000, rowsOfAClass: 50 };
/** A threshold or a calibration is learned from at least so many rows of each class, if the table has them. */
const OUT_OF_FOLD_ROWS_OF_A_CLASS = 2000;

/** Refuses at once a model whose fits would not fit in a worker's memory. */
export function planModel(
  {
    recipe,
    index,
    dataset,
    intercept,
  }: Pick<ModelPlan, 'dataset' | 'intercept'> & { recipe: Recipe; index: number },
  { workerMemoryBytes }: Settings,
): ModelPlan {
  const { seed, sample } = recipe;
  const [spec, problem, rows] = [recipe.models[index], problemOf(dataset), dataset.rows.train];
  const combinations =
    spec.candidates?.flatMap((candidate) => expandCandidate(candidate, seed)) ??
    portfolio({ problem, rows, labelDeviation: dataset.labelDeviation });

  const weighted = dataset.weight !== undefined || dataset.classWeights !== undefined;
  const request = { model: spec.name, combinations, problem, rows, weighted, workerMemoryBytes };
  const usedShare = shareThatFits(request);
  if (usedShare === 0 || (usedShare < 1 && sample !== 'auto')) {
    throw tooLargeError(
      request,
      usedShare,
      typeof sample === 'object' ? sample.fraction : typeof sample === 'number' ? sample : 1,
    );
  }
  const blendRows = Math.min(BLEND_LIMITS.rows, BLEND_LIMITS.predictions / outputCount(problem));
  const rarestScored = (Math.min(...dataset.classCounts) * blendRows) / rows / dataset.folds.count;
  const blend =
    (spec.blend ?? !spec.candidates) && (rows <= blendRows || rarestScored >= BLEND_LIMITS.rowsOfAClass);
  const asksForOutputs = needsOutOfFold(spec, dataset.task);
  const rarest = problem.task === 'binary' && asksForOutputs ? Math.min(...dataset.classCounts) : Infinity;
  const keptShare = Math.max(blendRows / rows, OUT_OF_FOLD_ROWS_OF_A_CLASS / rarest);
  const keepsPredictions = blend || asksForOutputs;

  const metric = metricOf(spec, dataset.task);
  // Other metrics do not depend on the threshold, so their trials are reused when it changes.
  const rule = METRICS[metric].tally === decisions ? ruleOf(spec, dataset.task) : undefined;
  return {
    spec,
    dataset,
    seed,
    combinations,
    usedShare,
    blend,
    keepsPredictions,
    metric,
    target: targetOf({ ...problem, metricParams: metricParamsOf(spec, metric), rule }),
    intercept,
    validationShare: keepsPredictions ? Math.min(usedShare, keptShare) : usedShare,
  };
}

export function startSearch({ spec, dataset, metric, combinations, usedShare }: ModelPlan): Search {
  const rows = dataset.rows.train * usedShare;
  if (!spec.candidates)
    return autoSearch({ problem: problemOf(dataset), rows, labelDeviation: dataset.labelDeviation }, metric);
  return spec.search === 'halving' ? halvingSearch(combinations, metric, rows) : fullSearch(combinations);
}

/** The combination with every parameter filled in, as its learner takes them. */
export function completed({ intercept, spec }: ModelPlan, { learner, params }: Combination): Combination {
  const schema = learnerNamed(learner).params;
  const fromFormula = !intercept && 'fitIntercept' in schema.shape ? { fitIntercept: false } : {};
  const { transform } = spec;
  const fromModel = transform && learner !== 'baseline' ? { transform } : {};
  return { learner, params: schema.parse({ ...fromFormula, ...fromModel, ...params }) };
}
