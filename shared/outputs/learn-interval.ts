// Conformalized quantile regression (Romano, Patterson and Candès, 2019), with the quantiles fitted to the winner's
// out-of-fold errors. Fitted to the target itself, they would have to learn all that the winner knows over again.
import { sum } from '../arithmetic.js';
import { mix, toUnit } from '../hash.js';
import { binEdges, binValues } from '../learners/trees/bin-edges.js';
import type { TreeModel } from '../learners/trees/model.js';
import { newtonBoost } from '../learners/trees/newton-boost.js';
import type { Matrix, Params, Problem, TrainingSet } from '../learners/types.js';
import { quantiles } from '../metrics/distribution.js';
import type { ScoredChunk } from '../metrics/types.js';
import { rowsWhere, takeCells } from '../table/select-rows.js';
import { ERROR_MODELS, errorProblem, MIN_DISTANCE, type ErrorModels, type Interval } from './interval.js';
import { effectiveRows } from './learn-calibration.js';

export interface IntervalRows extends ScoredChunk {
  bins: Matrix<Uint8Array>;
  /** The fold that held each row out. */
  fold: Uint8Array;
}

export interface IntervalRequest {
  problem: Problem;
  coverage: number;
  seed: number;
  /** Called for every tree. It may throw, to end the work. */
  checkCancelled: () => void;
}

/** The margin is measured on each of so many parts of the rows, with models fitted to the others. */
const PARTS = 3;
const STOPPING_SHARE = 0.2;
const BOOSTING = { maxIter: 150, maxLeaves: 8, stepSize: 0.1, earlyStoppingRounds: 15 };
/** A leaf's quantile is noise unless about so many of its rows lie beyond it. */
const ROWS_IN_A_TAIL = 5;
const MIN_SPREAD_ROWS = 20;

/** Its label is the error. */
type Errors = TrainingSet<Uint8Array>;

function takeErrors({ columns, label, weight, stoppingRows }: Errors, rows: Uint32Array): Errors {
  return {
    rows: rows.length,
    columns: columns.map((column) => takeCells(column, rows)),
    label: takeCells(label, rows),
    weight: weight && takeCells(weight, rows),
    stoppingRows: takeCells(stoppingRows, rows),
  };
}

function fitErrors(
  errors: Errors,
  { problem, coverage, seed, checkCancelled }: IntervalRequest,
): ErrorModels {
  const shouldPause = (): boolean => {
    checkCancelled();
    return false;
  };
  const fit = (label: Float64Array, params: Params): TreeModel =>
    newtonBoost.fit(problem, { ...errors, label }, newtonBoost.params.parse({ ...BOOSTING, ...params }), {
      seed,
      shouldPause,
    }).model;

  // On the logarithm, quiet rows count as much as noisy ones, and one wild error counts little.
  const sizes = errors.label.map(Math.abs);
  const [smallSize = Number.MIN_VALUE] = quantiles(
    sizes.filter((size) => size > 0),
    [0.25],
  );
  const spread = fit(
    sizes.map((size) => Math.log(size + smallSize)),
    { minInstancesPerNode: MIN_SPREAD_ROWS },
  );

  const logSizes = newtonBoost.predictBins(spread, problem, errors);
  const scaled = errors.label.map((error, row) => error && error / Math.exp(logSizes[row]));
  const tail = (1 - coverage) / 2;
  const minInstancesPerNode = Math.ceil(ROWS_IN_A_TAIL / tail);
  const [low, high] = [tail, 1 - tail].map((quantile) =>
    fit(scaled, { lossType: 'quantile', quantile, minInstancesPerNode }),
  );
  return { spread, low, high };
}

/** For each row, the least margin with which its interval would hold its target. */
function marginsNeeded(models: ErrorModels, problem: Problem, errors: Errors): Float64Array {
  const [spread, low, high] = ERROR_MODELS.map((name) =>
    newtonBoost.predictBins(models[name], problem, errors),
  );
  return errors.label.map((error, row) => {
    if (error === 0) return NO_WIDTH;
    const scaled = error / Math.exp(spread[row]);
    return (
      (error < 0 ? low[row] - scaled : scaled - high[row]) / Math.max(high[row] - low[row], MIN_DISTANCE)
    );
  });
}

/** The margin that closes an interval on its prediction. */
const NO_WIDTH = -1;

/** The least value that covers the share of n + 1 rows, the last being the one still to come. */
function conformalQuantile(values: Float64Array, weights: Float64Array, share: number): number {
  const count = effectiveRows(weights);
  let wanted = (sum(weights) * share * (count + 1)) / count;
  const order = Uint32Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
  return values[
    order.find((row) => (wanted -= weights[row]) <= 1e-9 * weights[row]) ?? order[order.length - 1]
  ];
}

/** Rows of one fold stay together, as they may be of one group or time. A lone holdout is cut into runs of rows. */
function partsOf(fold: Uint8Array): Uint8Array {
  const folds = [...new Set(fold)];
  return fold.map((own, row) =>
    folds.length > 1 ? folds.indexOf(own) % PARTS : (row * PARTS) / fold.length,
  );
}

/** @param rows At least two, each with a weight above 0, predicted by a model that was not fitted to it. */
export function learnInterval(rows: IntervalRows, given: IntervalRequest): Interval {
  const { label, prediction, weight, bins } = rows;
  const edges = binEdges(prediction);
  const request = { ...given, problem: errorProblem(given.problem, edges) };
  const weights = weight ?? new Float64Array(label.length).fill(1);
  const meanWeight = sum(weights) / label.length;
  const errors: Errors = {
    rows: label.length,
    columns: [...bins.columns, binValues(prediction, edges)],
    label: label.map((actual, row) => actual - prediction[row]),
    weight: weight && weight.map((own) => own / meanWeight),
    stoppingRows: Uint8Array.from(label, (_, row) => Number(toUnit(mix(given.seed, row)) < STOPPING_SHARE)),
  };

  const parts = partsOf(rows.fold);
  const needed = new Float64Array(label.length);
  for (const part of new Set(parts)) {
    const [inside, outside] = [true, false].map((isIn) =>
      rowsWhere(parts.length, (row) => (parts[row] === part) === isIn),
    );
    const models = fitErrors(takeErrors(errors, outside), request);
    marginsNeeded(models, request.problem, takeErrors(errors, inside)).forEach(
      (margin, i) => (needed[inside[i]] = margin),
    );
  }
  return {
    ...fitErrors(errors, request),
    coverage: given.coverage,
    edges,
    margin: conformalQuantile(needed, weights, given.coverage),
    nonNegative: label.every((actual) => actual >= 0),
  };
}
