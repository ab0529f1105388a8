import { expect, it } from 'vitest';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { withRows } from '../support/training.js';
import { fraudRows, salesRows } from './rows.js';

const SEEDS = Array.from({ length: 20 }, (_, i) => i + 1);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** The sampling error is that of the seeds' own spread, which must itself be small for the check to mean anything. */
function expectMeanNear(values, wanted, largestError) {
  const variance = mean(values.map((value) => (value - mean(values)) ** 2));
  const standardError = Math.sqrt(variance / (values.length - 1));
  expect(standardError).toBeLessThan(largestError);
  expect(Math.abs(mean(values) - wanted), `a mean of ${mean(values)}`).toBeLessThan(3 * standardError);
}

const quick = { split: { test: 0 } };

it('meets a wanted recall of 0.8 on fresh rows, over 20 seeds', { timeout: 120_000 }, async () => {
  const recalls = [];
  for (const seed of SEEDS) {
    const models = [{ target: 'fraud', decision: { recall: 0.8 }, candidates: [{ learner: 'logistic' }] }];
    const { file } = await withRows(fraudRows(3000, seed)).train({ ...quick, seed, models });
    const frauds = fraudRows(20_000, 100 + seed).filter(({ fraud }) => fraud === 1);
    const { predictions } = await scoreRecords(file, frauds);
    recalls.push(mean(predictions.map(({ prediction }) => prediction)));
  }
  expectMeanNear(recalls, 0.8, 0.015);
});

it(
  'covers 0.9 of fresh rows in the quiet and in the noisy half, over 20 seeds',
  { timeout: 120_000 },
  async () => {
    const halves = { quiet: [], noisy: [] };
    for (const seed of SEEDS) {
      const models = [{ target: 'sales', interval: 0.9, candidates: [{ learner: 'linear' }] }];
      const { file } = await withRows(salesRows(2400, seed)).train({ ...quick, seed, models });
      const fresh = salesRows(2000, 100 + seed);
      const { predictions } = await scoreRecords(file, fresh);
      for (const [name, results] of Object.entries(halves)) {
        const own = fresh
          .map((row, i) => ({ ...row, ...predictions[i] }))
          .filter(({ heat }) => heat > 0.5 === (name === 'noisy'));
        results.push({
          coverage: mean(own.map(({ sales, lower, upper }) => Number(lower <= sales && sales <= upper))),
          width: mean(own.map(({ lower, upper }) => upper - lower)),
        });
      }
    }
    // The best ranges are 2 x 1.645 standard deviations wide.
    for (const [results, deviation] of [
      [halves.quiet, 1],
      [halves.noisy, 8],
    ]) {
      expectMeanNear(
        results.map(({ coverage }) => coverage),
        0.9,
        0.006,
      );
      expect(mean(results.map(({ width }) => width)) / (3.29 * deviation)).toBeLessThan(1.25);
    }
  },
);
