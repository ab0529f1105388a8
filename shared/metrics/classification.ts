import { ratio, sum } from '../arithmetic.js';
import { predictedClass } from './classes.js';
import { confusionAt, cutFor } from './cuts.js';
import { surprise } from './log-loss.js';
import type { Metric, Tally } from './metric.js';
import { rankedScores, type ScoreTally } from './score-tally.js';

/** The weight of the rows, by actual class and then by predicted class. */
export type Confusion = number[][];

interface Decisions {
  /** Shape: actual class x predicted class. */
  cells: Float64Array;
  /** Kept where the threshold is still to be found, and the cells cannot be counted before. */
  scores: ScoreTally | null;
}

export const decisions: Tally<Decisions, Confusion> = {
  name: 'decisions',
  start: (target, maxRankedRows) => ({
    cells: new Float64Array(target.classCount ** 2),
    scores:
      target.rule && target.rule.threshold === undefined ? rankedScores.start(target, maxRankedRows) : null,
  }),
  add({ cells, scores }, rows) {
    const { label, weight, classCount, rule } = rows;
    if (scores) rankedScores.add(scores, rows);
    for (let row = 0; row < label.length; row++) {
      cells[label[row] * classCount + predictedClass(rows, row, rule?.threshold)] += weight ? weight[row] : 1;
    }
  },
  finish({ cells, scores }, target) {
    const { classCount, rule } = target;
    const ranking = scores && rankedScores.finish(scores, target);
    if (rule && ranking) return confusionAt(ranking, cutFor(rule, ranking));
    return Array.from({ length: classCount }, (_, k) => [
      ...cells.subarray(k * classCount, (k + 1) * classCount),
    ]);
  },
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
  labels: 'any',
  routine: true,
  better: 'higher',
  range: [0, 1],
  inTargetUnits: false,
  tally: decisions,
  rowLoss: surprise,
  fittedBy: () => ({}),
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
