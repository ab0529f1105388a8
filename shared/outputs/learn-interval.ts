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
import { rowsMarked, takeCells } from '../table/select-rows.js';
import {
  ERROR_MODELS,
  errorProblem,
  marginAt,
  MIN_DISTANCE,
  type ErrorModels,
  type Interval,
  type Margin,
} from './interval.js';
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

/**
 * One row in so many is kept from the error models, to set the margin. They are not fitted again with those rows: where
 * the target is a small count, another fit can move a whole value in or out of the ranges, and the margin with it.
 */
export const ROWS_PER_WITNESS = 3;
const STOPPING_SHARE = 0.2;
const BOOSTING = { maxIter: 150, maxLeaves: 6, stepSize: 0.2, earlyStoppingRounds: 15, compact: true };
/** What a split must gain, in variances of the gradient: about 1 for a logarithm of noise, and q (1 - q) for a quantile. */
const MIN_GAIN = 4;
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
  const [smallSize = 1e-100] = quantiles(
    sizes.filter((size) => size > 0),
    [0.25],
  );
  const spread = fit(
    sizes.map((size) => Math.log(size + smallSize / 10)),
    { minInstancesPerNode: MIN_SPREAD_ROWS, minInfoGain: MIN_GAIN },
  );
  const logSizes = newtonBoost.predictBins(spread, problem, errors);
  const scaled = errors.label.map((error, row) => error && error / Math.exp(logSizes[row]));
  const tail = (1 - coverage) / 2;
  const minInstancesPerNode = Math.ceil(ROWS_IN_A_TAIL / tail);
  const [low, high] = [tail, 1 - tail].map((quantile) =>
    fit(scaled, {
      lossType: 'quantile',
      quantile,
      minInstancesPerNode,
      minInfoGain: MIN_GAIN * tail * (1 - tail),
    }),
  );
  return { spread, low, high };
}

/** A row that the error models were not fitted to. */
interface Witness {
  logWidth: number;
  /** The least margin with which its interval would hold its target. */
  needed: number;
  weight: number;
}

/** A margin that closes an interval on its prediction. */
const NO_WIDTH = -1;

function witnessesOf(models: ErrorModels, problem: Problem, errors: Errors): Witness[] {
  const [spread, low, high] = ERROR_MODELS.map((name) =>
    newtonBoost.predictBins(models[name], problem, errors),
  );
  return Array.from(errors.label, (error, row) => {
    const [scaled, distance] = [error / Math.exp(spread[row]), Math.max(high[row] - low[row], MIN_DISTANCE)];
    return {
      logWidth: spread[row] + Math.log(distance),
      needed: error === 0 ? NO_WIDTH : (error < 0 ? low[row] - scaled : scaled - high[row]) / distance,
      weight: errors.weight?.[row] ?? 1,
    };
  });
}

/** The least margin that covers the share of n + 1 rows, the last being the one still to come. */
function conformalMargin(witnesses: Witness[], share: number): number {
  const weights = Float64Array.from(witnesses, ({ weight }) => weight);
  let wanted = sum(weights) * share * (1 + 1 / effectiveRows(weights));
  const ascending = witnesses.toSorted((a, b) => a.needed - b.needed);
  return (
    ascending.find(({ weight }) => (wanted -= weight) <= 1e-9 * weight) ?? ascending[ascending.length - 1]
  ).needed;
}

/** A half needs so many rows outside their intervals to have a margin of its own. */
const ROWS_OUTSIDE_A_HALF = 10;
/** Halves whose widths differ by less than about a fifth differ mostly by chance. */
const MIN_WIDTH_GAP = 0.2;

/** The tilt is that from the narrower half to the wider one. The level is then set on all the rows. */
function learnMargin(witnesses: Witness[], coverage: number): Margin {
  const byWidth = witnesses.toSorted((a, b) => a.logWidth - b.logWidth);
  const [least, greatest] = [0.05, 0.95].map((share) => byWidth[Math.floor(share * byWidth.length)].logWidth);
  const middle = byWidth.length >> 1;
  const [narrow, wide] = [byWidth.slice(0, middle), byWidth.slice(middle)].map((half) => ({
    at: sum(half.map(({ logWidth }) => Math.min(greatest, Math.max(least, logWidth)))) / half.length,
    margin: conformalMargin(half, coverage),
  }));
  const isTilted = middle * (1 - coverage) >= ROWS_OUTSIDE_A_HALF && wide.at - narrow.at > MIN_WIDTH_GAP;
  const tilted = {
    level: 0,
    tilt: isTilted ? (wide.margin - narrow.margin) / (wide.at - narrow.at) : 0,
    least,
    greatest,
  };
  const left = witnesses.map((row) => ({ ...row, needed: row.needed - marginAt(tilted, row.logWidth) }));
  return { ...tilted, level: conformalMargin(left, coverage) };
}

/** Takes the last folds whole, as their rows may be of one group or time. Of a lone holdout it takes rows at random. */
function markWitnesses(fold: Uint8Array, seed: number): Uint8Array {
  const folds = [...new Set(fold)];
  const last = folds.slice(-Math.ceil(folds.length / ROWS_PER_WITNESS));
  const isDrawn = (row: number): boolean =>
    row % ROWS_PER_WITNESS ===
    Math.floor(ROWS_PER_WITNESS * toUnit(mix(seed + 1, Math.floor(row / ROWS_PER_WITNESS))));
  return fold.map((own, row) => Number(folds.length > 1 ? last.includes(own) : isDrawn(row)));
}

/** Halfway from 0 to the small values of a target that is sometimes 0: a half, for most counts. */
function zeroUpToFor(label: Float64Array): number | null {
  if (label.some((actual) => actual < 0)) return null;
  const [small = 0] = label.includes(0)
    ? quantiles(
        label.filter((actual) => actual > 0),
        [0.01],
      )
    : [];
  return small / 2;
}

/** @param rows At least three, each with a weight above 0, predicted by a model that was not fitted to it. */
export function learnInterval(rows: IntervalRows, given: IntervalRequest): Interval {
  const { label, prediction, weight, bins } = rows;
  const edges = binEdges(prediction);
  const request = { ...given, problem: errorProblem(given.problem, edges) };
  const meanWeight = weight ? sum(weight) / label.length : 1;
  const errors: Errors = {
    rows: label.length,
    columns: [...bins.columns, binValues(prediction, edges)],
    label: label.map((actual, row) => actual - prediction[row]),
    weight: weight && weight.map((own) => own / meanWeight),
    stoppingRows: Uint8Array.from(label, (_, row) => Number(toUnit(mix(given.seed, row)) < STOPPING_SHARE)),
  };

  const isWitness = markWitnesses(rows.fold, given.seed);
  const models = fitErrors(takeErrors(errors, rowsMarked(isWitness, 0)), request);
  const zeroUpTo = zeroUpToFor(label);
  // A target of 0 is held by any range that reaches down to `zeroUpTo`.
  const toReach = errors.label.map((error, row) =>
    zeroUpTo !== null && label[row] === 0 ? Math.min(0, error + zeroUpTo) : error,
  );
  const witnesses = witnessesOf(
    models,
    request.problem,
    takeErrors({ ...errors, label: toReach }, rowsMarked(isWitness)),
  );
  return {
    ...models,
    coverage: given.coverage,
    edges,
    margin: learnMargin(witnesses, given.coverage),
    zeroUpTo,
  };
}
