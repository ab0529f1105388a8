import { describe, expect, it } from 'vitest';
import { outputCount } from '../../shared/learners/types.js';
import { computeMetrics } from '../../shared/metrics/index.js';
import { testMetrics, type ScoredRows } from '../../shared/metrics/types.js';
import { bootstrapIntervals } from '../../shared/report/diagnosis/intervals.js';
import { drawPoisson, seededRandom } from '../../shared/report/diagnosis/random.js';
import { scoredRows } from './scored-rows.js';

const intervalsOf = (rows: ScoredRows, count = rows.label.length, seed = 7) =>
  bootstrapIntervals(rows, { rows: count, metrics: computeMetrics(rows) }, seededRandom(seed));
const widthOf = ([low, high]: [number, number] = [NaN, NaN]) => high - low;

/** Efron's bootstrap, row by row. */
function textbookReplicates(rows: ScoredRows, count: number) {
  const random = seededRandom(99);
  const outputs = outputCount(rows);
  return Array.from({ length: count }, () => {
    const picks = rows.label.map(() => Math.floor(random() * rows.label.length));
    return computeMetrics({
      ...rows,
      label: picks.map((row) => rows.label[row]),
      weight: rows.weight && picks.map((row) => rows.weight![row]),
      prediction: rows.prediction.map(
        (_, i) => rows.prediction[picks[Math.floor(i / outputs)] * outputs + (i % outputs)],
      ),
    });
  });
}

const binary = scoredRows('binary', 1500);
const CASES: Record<string, ScoredRows> = {
  binary,
  'a rare class': scoredRows('binary', 3000, { offset: -5 }),
  'an AUC near 1': scoredRows('binary', 2000, { signal: 25 }),
  'tied scores': { ...binary, prediction: binary.prediction.map((p) => 0.1 + Math.round(3 * p) / 4) },
  weights: { ...binary, weight: binary.label.map((_, row) => (row % 10 === 0 ? 12 : 1)) },
  multiclass: scoredRows('multiclass', 1000),
  'skewed errors': scoredRows('regression', 1500),
};

describe('bootstrapIntervals', () => {
  // The width from 200 replicates is itself uncertain by about 7%, and the reference from 400 by 5%: 25% is 3 sigma.
  it.each(Object.keys(CASES))('is as wide as a row-by-row bootstrap, for %s', (name) => {
    const rows = CASES[name];
    const [intervals, scores, replicates] = [
      intervalsOf(rows),
      computeMetrics(rows),
      textbookReplicates(rows, 400),
    ];
    for (const metric of testMetrics({ task: rows.task })) {
      const sorted = Float64Array.from(replicates, (metrics) => metrics[metric]!).sort();
      const ratio = widthOf(intervals[metric]) / (sorted[389] - sorted[10]);
      expect(Math.abs(ratio - 1), metric).toBeLessThan(0.25);
      expect(intervals[metric]![0], metric).toBeLessThan(scores[metric]!);
      expect(intervals[metric]![1], metric).toBeGreaterThan(scores[metric]!);
    }
  });

  it('is right for the real number of test rows when it sees only a sample', () => {
    const rows = scoredRows('binary', 5000);
    const accuracy = computeMetrics(rows).accuracy!;
    const wald = 2 * 1.96 * Math.sqrt((accuracy * (1 - accuracy)) / 7_500_000);
    expect(Math.abs(widthOf(intervalsOf(rows, 7_500_000).accuracy) / wald - 1)).toBeLessThan(0.2);
  });

  it('covers the true score about 95 times in 100', () => {
    const truth = computeMetrics(scoredRows('binary', 200_000, { seed: 0 })).auc!;
    const hits = Array.from(
      { length: 60 },
      (_, i) => intervalsOf(scoredRows('binary', 150, { seed: i + 1 }), 150, i).auc!,
    ).filter(([low, high]) => low <= truth && truth <= high);
    expect(hits.length).toBeGreaterThanOrEqual(52);
  });

  it('gives none for a handful of rows, or for a metric that the rows leave undefined', () => {
    expect(intervalsOf(scoredRows('binary', 5))).toEqual({});
    const oneClass = intervalsOf({ ...binary, label: binary.label.map(() => 1) });
    expect(oneClass.auc).toBeUndefined();
    expect(oneClass.logLoss).toBeDefined();
  });
});

it.each([0.5, 4, 29, 1000])('draws Poisson counts with mean and variance %d', (mean) => {
  const random = seededRandom(3);
  const draws = Array.from({ length: 20_000 }, () => drawPoisson(mean, random));
  expect(draws.reduce((a, b) => a + b) / draws.length / mean).toBeCloseTo(1, 1);
  expect(draws.reduce((sum, draw) => sum + (draw - mean) ** 2, 0) / draws.length / mean).toBeCloseTo(1, 1);
});
