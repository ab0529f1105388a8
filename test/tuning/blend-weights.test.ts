import { expect, it } from 'vitest';
import { fitBlend } from '../../shared/tuning/blend-weights.js';
import { randomStream } from '../support/training.js';

it('finds the weights that theory gives for independent errors: inverse to their variance', () => {
  const random = randomStream(1);
  const fold = () => ({
    task: 'regression',
    classCount: 0,
    label: new Float64Array(5000),
    weight: null,
    members: [1, 2, 50].map((deviation) =>
      Float32Array.from({ length: 5000 }, () => deviation * Math.sqrt(12) * (random() - 0.5)),
    ),
  });
  const { weights, validation } = fitBlend([fold(), fold(), fold()], 'rmse');
  expect(weights).toEqual([0.8, 0.2, 0]);
  expect(validation.mean).toBeCloseTo(Math.sqrt(0.8), 1);
});

it('scores each fold with weights that have not seen it', () => {
  const fold = (errors) => ({
    task: 'regression',
    classCount: 0,
    label: Float64Array.of(0),
    weight: null,
    members: errors.map((error) => Float32Array.of(error)),
  });
  expect(fitBlend([fold([0, 1]), fold([2, 0])], 'rmse').validation.folds).toEqual([1, 2]);
});
