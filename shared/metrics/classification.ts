import { ratio, sum } from '../arithmetic.js';
import type { Task } from '../learners/types.js';
import type { Metrics, ScoredRows } from './types.js';

/** Probabilities are kept this far from 0, so that one confident miss does not make the loss infinite. */
const MIN_PROBABILITY = 1e-15;

/** Class 1 needs a probability strictly above a half. Among several classes, the first maximum wins. */
export function predictedClass(
  { task, classCount, prediction }: Pick<ScoredRows, 'task' | 'classCount' | 'prediction'>,
  row: number,
): number {
  if (task === 'binary') return prediction[row] > 0.5 ? 1 : 0;
  const first = row * classCount;
  let best = 0;
  for (let k = 1; k < classCount; k++) if (prediction[first + k] > prediction[first + best]) best = k;
  return best;
}

export interface LossTotals {
  loss: number;
  weight: number;
}

export function addLogLoss(
  totals: LossTotals,
  { task, classCount, label, prediction, weight }: ScoredRows,
): void {
  for (let row = 0; row < label.length; row++) {
    const rowWeight = weight ? weight[row] : 1;
    let probability: number;
    if (task === 'binary') probability = label[row] === 1 ? prediction[row] : 1 - prediction[row];
    else probability = prediction[row * classCount + label[row]];
    totals.loss -= rowWeight * Math.log(Math.max(probability, MIN_PROBABILITY));
    totals.weight += rowWeight;
  }
}

/** @param cells Shape: actual class x predicted class. */
export function addDecisions(cells: Float64Array, rows: ScoredRows): void {
  const { label, weight, classCount } = rows;
  for (let row = 0; row < label.length; row++) {
    cells[label[row] * classCount + predictedClass(rows, row)] += weight ? weight[row] : 1;
  }
}

export function confusionRows(cells: Float64Array, classCount: number): number[][] {
  return Array.from({ length: classCount }, (_, k) => [
    ...cells.subarray(k * classCount, (k + 1) * classCount),
  ]);
}

/**
 * Binary precision, recall and F1 are those of class 1. With more classes they are means weighted by the actual
 * class shares, in which a class that is never predicted has precision 0.
 */
export function decisionMetrics(task: Task, confusion: number[][]): Metrics {
  const classes = confusion.map((counts, k) => {
    const actual = sum(counts);
    const predicted = sum(confusion.map((other) => other[k]));
    return {
      actual,
      hits: counts[k],
      precision: ratio(counts[k], predicted),
      recall: ratio(counts[k], actual),
      f1: ratio(2 * counts[k], actual + predicted),
    };
  });
  const total = sum(classes.map(({ actual }) => actual));
  const overall = (name: 'precision' | 'recall' | 'f1'): number | null =>
    task === 'binary'
      ? classes[1][name]
      : ratio(sum(classes.map((scores) => scores.actual * (scores[name] ?? 0))), total);
  return {
    accuracy: ratio(sum(classes.map(({ hits }) => hits)), total),
    precision: overall('precision'),
    recall: overall('recall'),
    f1: overall('f1'),
  };
}
