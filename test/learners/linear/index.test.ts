// What holds for every linear learner.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { baseline, linear, linearSgd, logistic } from '../../../shared/learners/linear/index.js';
import { fit, largestGap, messyTable, predict, sliceRows, table, uniforms, vector } from './tables.js';

const LEARNERS = [
  ['logistic', logistic, 'binary'],
  ['multinomial logistic', logistic, 'multiclass'],
  ['linear', linear, 'regression'],
  ['linear-sgd', linearSgd, 'regression'],
] as const;

describe.each(LEARNERS)('%s', (_, learner, task) => {
  const draw = uniforms(7);
  const signal = Array.from({ length: 1000 }, () => draw() - 0.5);
  const label = signal.map((value) =>
    Math.min(task === 'binary' ? 1 : 2, Math.floor(1.5 * (value + 0.5 + draw()))),
  );

  it('gives constants a coefficient of exactly 0, wherever their center lies', () => {
    const gappy = signal.map((_, row) => (row % 3 ? 0.1 : NaN));
    const oneLevel = { codes: signal.map(() => 1), levels: 3 };
    const columns = [signal.map(() => 14.62), gappy, signal.map(() => NaN), oneLevel, signal];
    const data = table(
      task,
      columns,
      label,
      signal.map(() => draw()),
    );
    for (const shape of data.problem.features) Object.assign(shape, { center: 0.3 });
    for (const weights of fit(learner, data).model.weights) {
      expect(weights.slice(0, 6)).toEqual([0, 0, 0, 0, 0, 0]);
      expect(weights[6]).not.toBe(0);
    }
  });

  it('predicts the same from a feature on a tiny or a huge scale', () => {
    const [plain, ...scaled] = [1, 1e-30, 1e30].map((scale) => {
      const data = table(task, [signal.map((value) => value * scale)], label);
      return predict(fit(learner, data, { regParam: 0.01 }).model, data);
    });
    for (const predictions of scaled) expect(largestGap(predictions, plain)).toBeLessThan(1e-8);
  });

  it('treats a weight of 0 as no row, and infinity as missing', () => {
    const weight = signal.map((_, row) => Number(row < 900));
    const messy = table(task, [signal.with(5, Infinity).with(950, 1e6)], label, weight);
    const clean = sliceRows(table(task, [signal.with(5, NaN)], label), 0, 900);
    expect(largestGap(vector(fit(learner, messy).model), vector(fit(learner, clean).model))).toBeLessThan(
      1e-8,
    );
  });

  it('gives a model that JSON can hold for any two to five rows, and leaves them unchanged', () => {
    const cell = fc.oneof(fc.constantFrom(NaN, 0, 1, -1e9, 1e-9), fc.integer({ min: -50, max: 50 }));
    const row = fc.tuple(cell, cell, fc.constantFrom(0, 1, 2, NaN), fc.nat(task === 'binary' ? 1 : 2));
    const property = fc.property(
      fc.array(row, { minLength: 2, maxLength: 5 }),
      fc.constantFrom(0, 0.1),
      (rows, regParam) => {
        const [a, b, codes, y] = [0, 1, 2, 3].map((j) => rows.map((cells) => cells[j]));
        const data = table(task, [a, b, { codes, levels: 3 }], y);
        const before = structuredClone(data);
        const result = fit(learner, data, { regParam });
        expect(JSON.parse(JSON.stringify(result))).toEqual(result);
        expect(predict(result.model, data).every(Number.isFinite)).toBe(true);
        expect(data).toEqual(before);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('fits an intercept alone when there are no features', () => {
    const data = table(task, [], label);
    expect(
      largestGap(predict(fit(learner, data).model, data), predict(fit(baseline, data).model, data)),
    ).toBeLessThan(1e-9);
  });

  it('refuses rows without weight, and numbers whose squares overflow', () => {
    expect(() => fit(learner, table(task, [[1, 2]], [0, 1], [0, 0]))).toThrow(/No training row has a weight/);
    expect(() => fit(learner, table(task, [[1, 1e200]], [0, 1]))).toThrow(/"x0" are too large/);
  });
});

it.each([
  ['Newton', logistic, 'binary', 40, { regParam: 0.01, elasticNetParam: 0.5 }],
  ['OWL-QN', logistic, 'multiclass', 3, { regParam: 0.01, elasticNetParam: 0.5 }],
  ['gradient descent', linearSgd, 'regression', 3, { miniBatchFraction: 0.5, maxIter: 30 }],
] as const)('%s gives the same bits when paused after every step', (_, learner, task, numbers, params) => {
  const data = messyTable(task, 8, { numbers, rows: 2100 });
  let result = fit(learner, data, params, { shouldPause: () => true });
  expect(result.paused).toBe(true);
  while (result.paused) {
    result = fit(learner, data, params, {
      shouldPause: () => true,
      resume: JSON.parse(JSON.stringify(result.model)),
    });
  }
  expect(result).toEqual(fit(learner, data, params));
});

it.each([
  ['regression', [1, 2, 6], [3.75]],
  ['binary', [0, 0, 1], [0.5]],
  ['multiclass', [0, 3, 3], [0.25, 0, 0, 0.75]],
] as const)('the baseline predicts the weighted mean or shares (%s)', (task, label, expected) => {
  const data = table(task, [[7, 8, 9]], [...label], [1, 1, 2]);
  const [a, b] = [sliceRows(data, 0, 1), sliceRows(data, 1, 3)].map(({ set }) =>
    baseline.summarize(data.problem, set),
  );
  const summary = baseline.mergeSummaries(data.problem, a, b);
  const { model } = baseline.fit(data.problem, summary, {}, { seed: 1, shouldPause: () => false });
  expect([...predict(model, data)]).toEqual([...expected, ...expected, ...expected]);
});
