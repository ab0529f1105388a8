import { expect, it } from 'vitest';
import { baselineShortfall, checkScores } from '../../shared/evaluation/score-checks.js';

function tested(metric, folds, test, rows = 1000) {
  const mean = (folds[0] + folds[1]) / 2;
  const validation = { mean, std: Math.abs(folds[0] - folds[1]) / Math.SQRT2, folds };
  return { task: 'binary', metric, metrics: { validation, test }, lineage: { rows: { test: rows } } };
}

it.each([
  ['rmse', [1, 1.1], 5, 1000, true],
  ['rmse', [1, 1.1], 1.5, 1000, false],
  ['rmse', [1, 9], 11, 1000, false],
  ['auc', [0.9, 0.91], 0.7, 1000, true],
  ['auc', [0.9, 0.91], 0.7, 40, false],
  ['auc', [0.999, 0.999], 0.99, 1000, false],
])('%s of %j in the folds and %d on %d test rows is much worse: %s', (metric, folds, score, rows, warns) => {
  const codes = checkScores(tested(metric, folds, { [metric]: score }, rows), {}).map(({ code }) => code);
  expect(codes).toEqual(warns ? ['test-much-worse'] : []);
});

it('takes a tie with the baseline for a shortfall, though not for a loss', () => {
  expect(baselineShortfall(tested('auc', [1, 1], { auc: 0.5 }), { auc: 0.5 })).toMatchObject({
    isWorse: false,
  });
});

it('does not ask a model to beat a perfect recall', () => {
  const baseline = { recall: 1, auc: 0.5 };
  expect(baselineShortfall(tested('recall', [1, 1], { recall: 0.9, auc: 0.8 }), baseline)).toBeNull();
  expect(baselineShortfall(tested('recall', [1, 1], { recall: 0.9, auc: 0.4 }), baseline).isWorse).toBe(true);
});

it('points to wild rows when a few make most of the error', () => {
  const adviceAt = (mae) => baselineShortfall(tested('rmse', [1, 1], { rmse: 50, mae }), { rmse: 3 }).advice;
  expect([adviceAt(2), adviceAt(40)].map((advice) => advice.includes('absurd values'))).toEqual([
    true,
    false,
  ]);
});
