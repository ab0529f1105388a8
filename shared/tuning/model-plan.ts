import type { Dataset } from '../features/dataset.js';
import { learnerNamed } from '../learners/index.js';
import { outputCount, type Params } from '../learners/types.js';
import { decisions } from '../metrics/classification.js';
import { METRICS } from '../metrics/table.js';
import { targetOf, type MetricName, type Target } from '../metrics/types.js';
import { problemOf } from '../model/model-file.js';
import { metricOf, metricParamsOf, needsOutOfFold, ruleOf } from '../recipe/answers.js';
import { expandCandidate, type Combination } from '../recipe/combinations.js';
import type { Effort, ModelSpec, Recipe } from '../recipe/schema.js';
import type { Settings } from '../settings.js';
import { autoSearch } from './auto-search.js';
import { shareThatFits, tooLargeError, type MemoryRequest } from './memory.js';
import { mainstay, portfolio } from './portfolio.js';
import { objectivesFor, type SearchTable } from './search-table.js';
import { fullSearch, halvingSearch, type Search } from './search.js';
import type { Attempt } from './standings.js';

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
  workerMemoryBytes: number;
}

/**
 * A blend needs every trial's predictions, so it bounds the rows that trials are scored on. Where that would leave a
 * fold too few rows of a class, there is no blend.
 */
const BLEND_LIMITS = { rows: 600_000, predictions: 3_000_000, rowsOfAClass: 50 };
/** A threshold or a calibration is learned from at least so many rows of each class, if the table has them. */
const OUT_OF_FOLD_ROWS_OF_A_CLASS = 2000;

/** A network's answers vary most from one fit to the next, so it gains most from an average. */
const AVERAGED = ['neural-net'];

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
  const plan: ModelPlan = {
    spec,
    dataset,
    seed,
    combinations: [],
    usedShare: 1,
    validationShare: 1,
    blend,
    keepsPredictions,
    metric,
    target: targetOf({ ...problem, metricParams: metricParamsOf(spec, metric), rule }),
    intercept,
    workerMemoryBytes,
  };
  const listed = spec.candidates?.flatMap((candidate) => expandCandidate(candidate, seed));
  const combinations = listed ?? portfolio(searchTableOf(plan), spec.effort ?? 'standard');
  // The automatic search shrinks what does not fit, one candidate at a time.
  const request = memoryRequest(plan, listed ?? [mainstay(searchTableOf(plan))]);
  const share = shareThatFits(request);
  if (share === 0 || (share < 1 && listed && sample !== 'auto')) {
    const sampled = typeof sample === 'object' ? sample.fraction : typeof sample === 'number' ? sample : 1;
    throw tooLargeError(spec.name, request, share, sampled);
  }
  return {
    ...plan,
    combinations,
    usedShare: share,
    validationShare: keepsPredictions ? Math.min(share, keptShare) : share,
  };
}

export const effortOf = ({ spec }: ModelPlan): Effort | null =>
  spec.candidates ? null : (spec.effort ?? 'standard');

function memoryRequest(
  { dataset, workerMemoryBytes }: ModelPlan,
  combinations: Combination[],
): MemoryRequest {
  const weighted = dataset.weight !== undefined || dataset.classWeights !== undefined;
  return { combinations, problem: problemOf(dataset), rows: dataset.rows.train, weighted, workerMemoryBytes };
}

/** The share of the training rows on which a combination is fitted at most. */
export function shareFor(plan: ModelPlan, combination: Combination): number {
  if (plan.spec.candidates) return plan.usedShare;
  return Math.min(plan.usedShare, shareThatFits(memoryRequest(plan, [combination])));
}

/** On less than this of the others' rows, a candidate could not compete with them. */
const MIN_SHRUNK_SHARE = 0.2;

export const fitsInMemory = (plan: ModelPlan, combination: Combination): boolean =>
  shareFor(plan, combination) >= MIN_SHRUNK_SHARE * plan.usedShare;

export function searchTableOf(plan: ModelPlan): SearchTable {
  const { spec, dataset, metric, target, usedShare } = plan;
  const isConstrained = Object.keys(spec.monotone ?? {}).length > 0;
  // A node that has not drawn the time credits a trend to the month, or to whatever else it has, and the future pays.
  const fixed: Params = dataset.folds.by === 'time' ? { featureSubsetStrategy: 1 } : {};
  const keepsFixed = ({ learner, params }: Combination): boolean =>
    learner !== 'newton-boost' || Object.entries(fixed).every(([name, value]) => params[name] === value);
  const objectives = objectivesFor(dataset, spec, METRICS[metric].fittedBy(target.metricParams ?? {}));
  return {
    problem: problemOf(dataset),
    rows: dataset.rows.train * usedShare,
    labelDeviation: spec.transform ? 1 : dataset.labelDeviation,
    objectives: objectives.map((objective) => ({ ...objective, ...fixed })),
    admits: (combination) =>
      (!isConstrained || learnerNamed(combination.learner).keepsMonotone === true) &&
      keepsFixed(combination) &&
      fitsInMemory(plan, combination),
  };
}

export function startSearch(plan: ModelPlan): Search {
  const { spec, dataset, metric, combinations, usedShare } = plan;
  const effort = effortOf(plan);
  if (effort) return autoSearch(searchTableOf(plan), metric, effort);
  const rows = dataset.rows.train * usedShare;
  return spec.search === 'halving' ? halvingSearch(combinations, metric, rows) : fullSearch(combinations);
}

/**
 * Whether a winning attempt is served by the mean of its fold models, instead of a refit. Each of them lacks a fold's
 * rows, so it takes several folds; and folds in time never train on the newest rows.
 */
export function averagesFolds(
  { spec, dataset: { folds } }: ModelPlan,
  { learner, rowShare }: Attempt,
): boolean {
  if (rowShare < 1 || folds.count < 2 || folds.by === 'time' || learner === 'baseline') return false;
  return spec.averageFolds ?? (!spec.candidates && AVERAGED.includes(learner));
}

export function foldFit(
  plan: ModelPlan,
  attempt: Attempt,
  fold: number,
): Combination & { fold: number; share: number; seed: number } {
  const share = Math.min(attempt.rowShare * plan.usedShare, shareFor(plan, attempt));
  return {
    ...completed(plan, attempt),
    fold,
    share,
    seed: plan.seed,
  };
}

/** The combination with every parameter filled in, as its learner takes them. */
export function completed(
  { intercept, spec, dataset }: ModelPlan,
  { learner, params }: Combination,
): Combination {
  const schema = learnerNamed(learner).params;
  const fromFormula = !intercept && 'fitIntercept' in schema.shape ? { fitIntercept: false } : {};
  const transform = spec.transform === 'log' && dataset.labelMin === 0 ? 'log1p' : spec.transform;
  const fromModel = transform && learner !== 'baseline' ? { transform } : {};
  return { learner, params: schema.parse({ ...fromFormula, ...fromModel, ...params }) };
}
