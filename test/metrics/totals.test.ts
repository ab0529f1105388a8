import { describe, expect, it } from 'vitest';
import { computeMetrics } from '../../shared/metrics/index.js';
import { addRows, metricsOf, newTotals } from '../../shared/metrics/totals.js';
import { decodeBinary, encodeBinary } from '../../shared/storage/binary.js';
import { scoredRows } from '../report/scored-rows.js';
import { totalsOf } from '../support/metrics.js';
import { randomStream } from '../support/training.js';

it.each(['binary', 'multiclass', 'regression'] as const)(
  'gives the same bits for any chunks (%s)',
  (task) => {
    const rows = scoredRows(task, 3000);
    for (const chunkRows of [1, 777])
      expect(metricsOf(totalsOf(rows, chunkRows))).toEqual(computeMetrics(rows));
  },
);

it('goes on from a stored copy', () => {
  const rows = scoredRows('binary', 500);
  const kept = totalsOf(rows);
  const stored = decodeBinary(encodeBinary(kept));
  for (const totals of [kept, stored]) addRows(totals, scoredRows('binary', 300, { seed: 9 }));
  expect(metricsOf(stored)).toEqual(metricsOf(kept));
  expect(metricsOf(stored)).not.toEqual(computeMetrics(rows));
});

it('does not grow with the rows of many classes', () => {
  const sizeAfter = (rows) => encodeBinary(totalsOf(scoredRows('multiclass', rows), 1000)).length;
  expect(sizeAfter(20_000)).toBeLessThan(sizeAfter(100) + 16);
});

describe('past the rows that it ranks one by one', () => {
  const binary = (probabilityAt: (unit: number) => number) => {
    const random = randomStream(1);
    const prediction = Float64Array.from({ length: 200_000 }, () => probabilityAt(random()));
    const label = prediction.map((probability) => Number(random() < probability));
    return {
      task: 'binary',
      classCount: 2,
      label,
      prediction,
      weight: label.map(() => 0.5 + random()),
    } as const;
  };

  it.each([
    ['spread evenly', (unit) => unit],
    ['of a rare class', (unit) => 0.02 * unit ** 8],
    ['of a class that nearly all rows have', (unit) => 1 - 0.02 * unit ** 8],
    ['within a hundredth of each other', (unit) => 0.3 + unit / 100],
  ])('finds the areas of scores %s to four decimals', (_, probabilityAt) => {
    const rows = binary(probabilityAt);
    const [exact, totals] = [computeMetrics(rows), totalsOf(rows, 30_000, 50_000)];
    expect(totals.tallies.scores.chunks).toEqual([]);
    expect(metricsOf(totals)).toEqual({
      ...exact,
      auc: expect.closeTo(exact.auc, 4),
      aucPr: expect.closeTo(exact.aucPr, 4),
    });
    expect(metricsOf(totalsOf(rows, 7001, 50_000))).toEqual(metricsOf(totals));
  });

  it('keeps the order of the ends and the middle', () => {
    const prediction = Float64Array.of(0, 1e-9, 0.49999, 0.5, 0.50004, 1 - 1e-9, 1);
    for (let cut = 1; cut < prediction.length; cut++) {
      const totals = newTotals({ task: 'binary', classCount: 2 }, ['auc'], 0);
      addRows(totals, { prediction, label: prediction.map((_, row) => Number(row >= cut)), weight: null });
      expect(metricsOf(totals)).toEqual({ auc: 1 });
    }
  });
});
