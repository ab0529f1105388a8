import { expect, it } from 'vitest';
import {
  baseline,
  coefficientsOf,
  linear,
  linearKind,
  logistic,
} from '../../../shared/learners/linear/index.js';
import type { LinearModel } from '../../../shared/learners/linear/index.js';
import { fit, largestGap, messyTable, predict, table } from './tables.js';

const model: LinearModel = {
  kind: 'linear',
  link: 'identity',
  intercepts: [1],
  weights: [[-2, 10, 20]],
  means: [3, 0.5, 0.25],
  deviations: [4, 0.5, 0.43],
};
const data = table(
  'regression',
  [[5, NaN, Infinity, 0], { codes: [0, 1, 2, NaN], levels: 3, dropLast: true }],
  [0, 0, 0, 0],
);

it('takes the mean for a missing number, and nothing for a dropped or unknown level', () => {
  expect([...predict(model, data)]).toEqual([1, 15, -5, 1]);
});

it('measures contributions from the mean row', () => {
  const { scale, values } = linearKind.contributions(model, data.problem, data.set);
  expect(scale).toBe('prediction');
  expect([...values]).toEqual([-4, 0, 5, 0, 10, 5, 0, -10, 5, 6, -10, 5]);
});

it.each([
  [linear, 'regression'],
  [logistic, 'binary'],
  [logistic, 'multiclass'],
  [baseline, 'multiclass'],
] as const)('gives contributions that add up to the score (%#)', (learner, task) => {
  const messy = messyTable(task, 3);
  const fitted = fit(learner, messy).model;
  const { scale, values } = linearKind.contributions(fitted, messy.problem, messy.set);
  const width = messy.problem.features.length + 1;
  const scores = Array.from({ length: values.length / width }, (_, i) =>
    values.subarray(i * width, (i + 1) * width).reduce((sum, value) => sum + value),
  );
  const rivals = (i: number) =>
    task === 'binary' ? [0, scores[i]] : scores.slice(i - (i % 3), i - (i % 3) + 3);
  const predictions = scores.map((score, i) =>
    scale === 'logit' ? 1 / rivals(i).reduce((sum, rival) => sum + Math.exp(rival - score), 0) : score,
  );
  expect(largestGap(predictions, predict(fitted, messy))).toBeLessThan(1e-12);
});

it("shares importance by the deviation of each feature's part of the score", () => {
  const spreads = [8, Math.sqrt(50)];
  const expected = spreads.map((spread) => spread / (spreads[0] + spreads[1]));
  expect(largestGap(linearKind.importance(model, data.problem), expected)).toBeLessThan(1e-15);
  expect(linearKind.importance(fit(baseline, data).model, data.problem)).toEqual([0, 0]);
});

it('names coefficients by feature and level, whatever the name', () => {
  const problem = {
    ...data.problem,
    features: data.problem.features.with(0, { ...data.problem.features[0], name: '__proto__' }),
  };
  expect(JSON.stringify(coefficientsOf(model, problem))).toBe(
    '[{"intercept":1,"terms":{"__proto__":-2,"x1=l0":10,"x1=l1":20}}]',
  );
  expect(linearKind.describe(model, data.problem).split('\n')).toEqual([
    'Prediction',
    '  (intercept)   1',
    '  x0           -2',
    '  x1=l0         10',
    '  x1=l1         20',
  ]);
});
