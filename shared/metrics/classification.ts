import { ratio, sum } from '../arithmetic.js';
import { predictedClass } from './classes.js';
import { surprise } from './log-loss.js';
import type { Metric, Tally } from './metric.js';

/** The weight of the rows, by actual class and then by predicted class. */
export type Confusion = number[][];

export const decisions: Tally<Float64Array, Confusion> = {
  name: 'decisions',
  start: ({ classCount }) => new Float64Array(classCount ** 2),
  add(cells, rows) {
    const { label, weight, classCount } = rows;
    for (let row = 0; row < label.length; row++) {
      cells[label[row] * classCount + predictedClass(rows, row)] += weight ? weight[row] : 1;
    }
  },
  finish: (cells, { classCount }) =>
    Array.from({ length: classCount }, (_, k) => [...cells.subarray(k * classCount, (k + 1) * classCount)]),
};

/** The weight of the rows that have one class, that were given it, and both. */
interface ClassCounts {
  actual: number;
  predicted: number;
  hits: number;
}

/**
 * Of two classes, the score is that of class 1. Of more, it is a mean weighted by the actual class shares, in which
 * a class that has no score, such as the precision of one that is never predicted, counts as 0.
 */
function overClasses(scoreOf: (counts: ClassCounts) => number | null): Metric<Confusion>['value'] {
  return (confusion, { task }) => {
    const classes = confusion.map((counts, k) => ({
      actual: sum(counts),
      predicted: sum(confusion.map((other) => other[k])),
      hits: counts[k],
    }));
    if (task === 'binary') return scoreOf(classes[1]);
    const total = sum(classes.map(({ actual }) => actual));
    return ratio(sum(classes.map((counts) => counts.actual * (scoreOf(counts) ?? 0))), total);
  };
}

const OF_CLASSES = {
  tasks: ['binary', 'multiclass'],
  better: 'higher',
  range: [0, 1],
  inTargetUnits: false,
  tally: decisions,
  rowLoss: surprise,
} as const;

export const accuracy: Metric<Confusion> = {
  ...OF_CLASSES,
  label: 'Accuracy',
  meaning: 'The share of rows classed correctly',
  headlineFor: ['binary', 'multiclass'],
  value: (confusion) => ratio(sum(confusion.map((counts, k) => counts[k])), sum(confusion.map(sum))),
};

export const precision: Metric<Confusion> = {
  ...OF_CLASSES,
  label: 'Precision',
  meaning: 'Of the rows given a class, the share that have it',
  headlineFor: [],
  value: overClasses(({ hits, predicted }) => ratio(hits, predicted)),
};

export const recall: Metric<Confusion> = {
  ...OF_CLASSES,
  label: 'Recall',
  meaning: 'Of the rows that have a class, the share given it',
  headlineFor: [],
  value: overClasses(({ hits, actual }) => ratio(hits, actual)),
};

export const f1: Metric<Confusion> = {
  ...OF_CLASSES,
  label: 'F1',
  meaning: 'The harmonic mean of precision and recall',
  headlineFor: ['binary', 'multiclass'],
  value: overClasses(({ hits, actual, predicted }) => ratio(2 * hits, actual + predicted)),
};
