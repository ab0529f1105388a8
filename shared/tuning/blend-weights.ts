import { computeMetric } from '../metrics/index.js';
import type { MetricParams } from '../metrics/metric.js';
import { METRICS } from '../metrics/table.js';
import type { MetricName, ScoredRows } from '../metrics/types.js';
import { summarizeFolds, type Validated } from './standings.js';

/** The validation rows of one fold, with each member's predictions for them. */
export interface FoldPredictions extends Omit<ScoredRows, 'prediction'> {
  members: Float32Array[];
}

const MAX_ROWS = 30_000;

/** For each member, one number per row from which the blend's loss follows: the prediction, or the true class's probability. */
interface Evidence {
  members: Float64Array[];
  label: Float64Array;
  metricParams: MetricParams;
  weight: Float64Array;
}

function evidenceOf(
  { task, classCount, label, weight, members, metricParams = {} }: FoldPredictions,
  maxRows: number,
): Evidence {
  const stride = Math.ceil(label.length / maxRows);
  const each = (valueOf: (row: number) => number): Float64Array =>
    Float64Array.from({ length: Math.floor(label.length / stride) }, (_, i) => valueOf(i * stride));
  const reduce = (prediction: Float32Array, row: number): number => {
    if (task === 'regression') return prediction[row];
    if (task === 'binary') return label[row] === 1 ? prediction[row] : 1 - prediction[row];
    return prediction[row * classCount + label[row]];
  };
  return {
    members: members.map((prediction) => each((row) => reduce(prediction, row))),
    metricParams,
    label: each((row) => label[row]),
    weight: each((row) => weight?.[row] ?? 1),
  };
}

/** The loss of (sum + member) / size. */
function lossWith(
  sum: Float64Array,
  member: Float64Array,
  size: number,
  { label, weight, metricParams }: Evidence,
  name: MetricName,
): number {
  const metric = METRICS[name];
  let loss = 0;
  for (let row = 0; row < sum.length; row++)
    loss += weight[row] * metric.rowLoss((sum[row] + member[row]) / size, label[row], metricParams);
  return loss;
}

/** Ensemble selection (Caruana et al., 2004): add, with replacement, the member that lowers the loss most. */
function selectWeights(folds: Evidence[], metric: MetricName, steps: number): number[] {
  const picks = folds[0].members.map(() => 0);
  const sums = folds.map(({ weight }) => new Float64Array(weight.length));
  for (let size = 1; size <= steps; size++) {
    const losses = picks.map((_, member) =>
      folds.reduce((loss, fold, f) => loss + lossWith(sums[f], fold.members[member], size, fold, metric), 0),
    );
    const best = Math.max(0, losses.indexOf(Math.min(...losses)));
    picks[best]++;
    folds.forEach((fold, f) => fold.members[best].forEach((value, row) => (sums[f][row] += value)));
  }
  return picks.map((count) => count / steps);
}

function scoreBlend(
  { members, ...rows }: FoldPredictions,
  weights: number[],
  metric: MetricName,
): number | null {
  const prediction = new Float64Array(members[0].length);
  members.forEach((member, m) => {
    for (let i = 0; weights[m] > 0 && i < prediction.length; i++) prediction[i] += weights[m] * member[i];
  });
  return computeMetric(metric, { ...rows, prediction });
}

/**
 * Fits blend weights on out-of-fold predictions. Each fold is scored with weights fitted on the other folds, so that
 * the blend competes fairly with its members; a single holdout has no others, and is scored with its own.
 *
 * @param steps Weights come out as multiples of one over this.
 */
export function fitBlend(
  folds: FoldPredictions[],
  metric: MetricName,
  steps = 10,
): { weights: number[]; validation: Validated; bestSingle: Validated } | null {
  const evidence = folds.map((fold) => evidenceOf(fold, MAX_ROWS / folds.length));
  const crossFitted = (size: number): Validated | null => {
    const scores = folds.map((fold, f) =>
      scoreBlend(
        fold,
        selectWeights(folds.length > 1 ? evidence.toSpliced(f, 1) : evidence, metric, size),
        metric,
      ),
    );
    return scores.every((score) => score !== null) ? summarizeFolds(scores) : null;
  };
  const [validation, single] = [crossFitted(steps), crossFitted(1)];
  return (
    validation &&
    single && { weights: selectWeights(evidence, metric, steps), validation, bestSingle: single }
  );
}
