import { sum } from '../arithmetic.js';
import { UserError, type Warning } from '../errors.js';
import { quoteAll } from '../features/model-columns.js';
import { deviation, quantiles } from '../metrics/distribution.js';
import { rowsWhere, takeCells } from '../table/select-rows.js';
import { linear, linearKind } from '../learners/linear/index.js';
import { MISSING_BIN, outputCount, type Matrix, type Problem } from '../learners/types.js';
import { computeMetric } from '../metrics/index.js';

/** A sample of the training rows. */
export interface LeakEvidence {
  target: string;
  problem: Problem;
  label: Float64Array;
  values: Matrix;
  bins: Matrix<Uint8Array>;
}

const MIN_ROWS = 50;
const MAX_ROWS = 4000;
const FOLDS = 10;

const SETTLING = {
  binary: { metric: 'auc', name: 'an AUC', from: 0.95 },
  multiclass: { metric: 'accuracy', name: 'an accuracy', from: 0.98 },
  regression: { metric: 'r2', name: 'an R2', from: 0.95 },
} as const;

/** Predicts each row by the mean label of the other rows in its bin. */
function leaveOneOutMeans(problem: Problem, bins: Uint8Array, label: Float64Array): Float64Array {
  const outputs = outputCount(problem);
  const valueAt = (row: number, k: number): number => (outputs === 1 ? label[row] : Number(label[row] === k));
  const counts = new Float64Array(MISSING_BIN + 1);
  const sums = new Float64Array(counts.length * outputs);
  const overall = new Float64Array(outputs);
  bins.forEach((bin, row) => {
    counts[bin]++;
    for (let k = 0; k < outputs; k++) {
      sums[bin * outputs + k] += valueAt(row, k);
      overall[k] += valueAt(row, k) / bins.length;
    }
  });
  const prediction = new Float64Array(bins.length * outputs);
  bins.forEach((bin, row) => {
    for (let k = 0; k < outputs; k++) {
      prediction[row * outputs + k] =
        counts[bin] > 1 ? (sums[bin * outputs + k] - valueAt(row, k)) / (counts[bin] - 1) : overall[k];
    }
  });
  return prediction;
}

/** Deals the rows of each of two classes round the folds, so that every fold has an AUC. */
function dealFolds(label: Float64Array): Uint32Array[] {
  const dealt = [0, 0];
  const turns = label.map((value) => dealt[value]++);
  const count = Math.min(FOLDS, ...dealt);
  if (count < 2) return [];
  return Array.from({ length: count }, (_, fold) =>
    rowsWhere(label.length, (row) => turns[row] % count === fold),
  );
}

/**
 * The mean AUC of the folds, each predicted by the other folds' share of positives in its bins. Leaving out single rows
 * would not do: within a bin each positive would then rank below each negative, where they should tie.
 */
function crossFittedAuc(
  problem: Problem,
  bins: Uint8Array,
  label: Float64Array,
  folds: Uint32Array[],
): number {
  const tally = (rows: Iterable<number>): Float64Array[] => {
    const [counts, positives] = [0, 1].map(() => new Float64Array(MISSING_BIN + 1));
    for (const row of rows) {
      counts[bins[row]]++;
      positives[bins[row]] += label[row];
    }
    return [counts, positives];
  };
  const [counts, positives] = tally(label.keys());
  const overall = sum(positives) / label.length;
  const areas = folds.map((rows) => {
    const [ownCounts, ownPositives] = tally(rows);
    const shares = counts.map((count, bin) =>
      count > ownCounts[bin] ? (positives[bin] - ownPositives[bin]) / (count - ownCounts[bin]) : overall,
    );
    const prediction = new Float64Array(rows.length).map((_, i) => shares[bins[rows[i]]]);
    return computeMetric('auc', { ...problem, label: takeCells(label, rows), prediction, weight: null }) ?? 0;
  });
  return sum(areas) / (areas.length || 1);
}

function settlingFeatures({ target, problem, label, bins }: LeakEvidence): Warning[] {
  const { metric, name, from } = SETTLING[problem.task];
  // Where one class dominates, high accuracy is no feat.
  const blind = leaveOneOutMeans(problem, new Uint8Array(label.length), label);
  if (
    metric === 'accuracy' &&
    (computeMetric(metric, { ...problem, label, prediction: blind, weight: null }) ?? 0) > 0.9
  )
    return [];

  const folds = metric === 'auc' ? dealFolds(label) : null;
  const scored = problem.features.map((feature, i) => {
    // On few rows, neighbouring bins are pooled, so that each holds several rows.
    const pooled =
      feature.kind === 'numeric' ? Math.ceil((8 * (feature.edges.length + 1)) / label.length) : 1;
    const codes = bins.columns[i].map((bin) => (bin === MISSING_BIN ? bin : bin / pooled));
    if (folds) return { feature: feature.name, score: crossFittedAuc(problem, codes, label, folds) };
    const prediction = leaveOneOutMeans(problem, codes, label);
    return {
      feature: feature.name,
      score: computeMetric(metric, { ...problem, label, prediction, weight: null }) ?? 0,
    };
  });
  return scored
    .filter(({ score }) => score >= from)
    .sort((a, b) => b.score - a.score)
    .slice(0, 3)
    .map(({ feature, score }) => ({
      code: 'feature-settles-label',
      message: `"${feature}" alone predicts "${target}" with ${name} of ${score.toFixed(3)}. If it is not known beforehand, or only reflects how "${target}" is recorded, ignore it or filter on it.`,
    }));
}

const MAX_SUMMANDS = 64;
/** The share of rows that a sum must explain. The rest may be the exceptions that real bookkeeping has. */
const EXACT_SHARE = 0.7;
const TRIMMING_ROUNDS = 4;

/** Least trimmed squares on the numeric features: fit, keep the rows that fit best, and fit again. */
function summands({ problem: whole, label, values }: LeakEvidence): string[] {
  const numeric = whole.features.flatMap((feature, i) => (feature.kind === 'numeric' ? [i] : []));
  if (numeric.length < 2 || numeric.length > Math.min(MAX_SUMMANDS, label.length / 10)) return [];
  const problem = { ...whole, features: numeric.map((i) => whole.features[i]) };
  const matrix = { rows: label.length, columns: numeric.map((i) => values.columns[i]) };
  const spread = deviation(label);

  let weight: Float64Array = new Float64Array(label.length).fill(1);
  for (let round = 0; round < TRIMMING_ROUNDS; round++) {
    const summary = linear.summarize(problem, {
      ...matrix,
      label,
      weight,
      stoppingRows: new Uint8Array(label.length),
    });
    const { model } = linear.fit(problem, summary, linear.params.parse({}), {
      seed: 0,
      shouldPause: () => false,
    });
    const errors = linearKind
      .predict(model, problem, matrix)
      .map((predicted, row) => Math.abs(predicted - label[row]));
    const [cutoff] = quantiles(errors, [EXACT_SHARE]);
    weight = errors.map((error) => Number(error <= cutoff));
    // A target that is mostly one value is "explained" on most rows by that value alone.
    if (cutoff < 0.002 * spread && deviation(label.filter((_, row) => weight[row] > 0)) > 0.2 * spread) {
      const shares = linearKind.importance(model, problem);
      return problem.features.filter((_, i) => shares[i] > 0.002).map(({ name }) => name);
    }
  }
  return [];
}

function rebuiltTarget(evidence: LeakEvidence): Warning[] {
  try {
    const names = evidence.problem.task === 'regression' ? summands(evidence) : [];
    if (names.length < 2) return [];
    const message = `"${evidence.target}" can be rebuilt almost exactly from ${quoteAll(names)}. Ignore any of them that is not known beforehand, such as a total that includes it.`;
    return [{ code: 'target-rebuilt-from-features', message }];
  } catch (error) {
    // Numbers that the linear learner refuses are no reason to stop a run that may not use it.
    if (error instanceof UserError) return [];
    throw error;
  }
}

/** Looks for features that give the target away. Statistics cannot find every leak, so these are only warnings. */
export function checkLeaks(all: LeakEvidence): Warning[] {
  if (all.label.length < MIN_ROWS) return [];
  const stride = Math.ceil(all.label.length / MAX_ROWS);
  const rows = rowsWhere(all.label.length, (row) => row % stride === 0);
  const thin = <T extends Float64Array | Uint8Array>({ columns }: Matrix<T>): Matrix<T> => ({
    rows: rows.length,
    columns: columns.map((column) => takeCells(column, rows)),
  });
  const evidence = {
    ...all,
    label: takeCells(all.label, rows),
    values: thin(all.values),
    bins: thin(all.bins),
  };
  return [...settlingFeatures(evidence), ...rebuiltTarget(evidence)];
}
