import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CancelledError } from '../../../shared/errors.js';
import { logistic } from '../../../shared/learners/linear/index.js';
import { computeMetric } from '../../../shared/metrics/index.js';
import { optimalityGap } from './optimality.js';
import { fit, largestGap, messyTable, predict, table, vector } from './tables.js';

const penalties = fc.record({
  regParam: fc.constantFrom(0.002, 0.02, 0.3),
  elasticNetParam: fc.constantFrom(0, 0.4, 1),
  fitIntercept: fc.boolean(),
  standardization: fc.boolean(),
});

describe('the optimum', () => {
  it.each([
    ['Newton', 'binary', 3, 60],
    ['L-BFGS and OWL-QN', 'binary', 90, 12],
    ['the multinomial fit', 'multiclass', 3, 30],
  ] as const)('is reached by %s, with weights, gaps and one-hot columns', (_, task, numbers, numRuns) => {
    const property = fc.property(fc.nat(), fc.boolean(), penalties, (seed, weighted, params) => {
      const data = messyTable(task, seed, { numbers, weighted, rows: 150 + (seed % 9) });
      const { model, converged, objectiveHistory } = fit(logistic, data, {
        ...params,
        tol: 0,
        maxIter: 5000,
      });
      expect(converged).toBe(true);
      expect(optimalityGap(data, model, params)).toBeLessThan(1e-5);
      expect(objectiveHistory).toEqual(objectiveHistory!.toSorted((a, b) => b - a));
    });
    fc.assert(property, { seed: 1, numRuns });
  });

  it.each(['binary', 'multiclass'] as const)(
    'is reached from a warm start, over many blocks (%s)',
    (task) => {
      const data = messyTable(task, 4, { rows: task === 'binary' ? 30_001 : 90_001, weighted: true });
      const params = { regParam: 0.001, elasticNetParam: 0.5 };
      const { model, converged, objectiveHistory } = fit(logistic, data, params);
      expect(converged).toBe(true);
      expect(optimalityGap(data, model, params)).toBeLessThan(1e-4);
      expect(objectiveHistory![0]).toBeLessThan(fit(logistic, data, { maxIter: 0 }).objectiveHistory![0]);
    },
  );

  it.each(['binary', 'multiclass'] as const)('is reported as the log loss of the model (%s)', (task) => {
    const data = messyTable(task, 2, { weighted: true });
    const { model, objectiveHistory } = fit(logistic, data);
    const loss = computeMetric('logLoss', { ...data.problem, ...data.set, prediction: predict(model, data) });
    expect(objectiveHistory!.at(-1)).toBeCloseTo(loss!, 12);
  });

  it('gives each level its own log-odds when unpenalized one-hot columns are collinear', () => {
    const data = table(
      'binary',
      [{ codes: [0, 0, 0, 0, 1, 1, 1, 2, 2], levels: 3 }],
      [1, 0, 0, 0, 1, 1, 0, 1, 0],
    );
    const expected = [1 / 4, 1 / 4, 1 / 4, 1 / 4, 2 / 3, 2 / 3, 2 / 3, 1 / 2, 1 / 2];
    expect(largestGap(predict(fit(logistic, data).model, data), expected)).toBeLessThan(1e-5);
  });
});

describe('family', () => {
  it('multinomial on two classes is binomial with half the ridge', () => {
    const data = messyTable('binary', 6);
    const both = fit(logistic, data, { family: 'multinomial', regParam: 0.2, tol: 0 }).model;
    expect(largestGap(vector(both), vector(fit(logistic, data, { regParam: 0.1 }).model))).toBeLessThan(1e-5);
  });

  it('binomial refuses three classes', () => {
    expect(() => fit(logistic, messyTable('multiclass', 1), { family: 'binomial' })).toThrow(
      /has 3. Use multinomial/,
    );
  });

  it('centers unpenalized multinomial intercepts and coefficients', () => {
    const { model } = fit(logistic, messyTable('multiclass', 3));
    const sums = vector(model, 0).map((value, j) => value + vector(model, 1)[j] + vector(model, 2)[j]);
    expect(Math.max(...sums.map(Math.abs))).toBeLessThan(1e-8);
  });
});

describe('awkward rows', () => {
  it.each([
    ['binary', [1, 2], [0, 1]],
    ['binary', [1, 2, 3, 4, 5, 6], [0, 0, 0, 1, 1, 1]],
    ['multiclass', [1, 2, 3, 4, 5, 6], [0, 0, 1, 1, 2, 2]],
  ] as const)('separates what is separable, with finite coefficients (%s, %j)', (task, x, label) => {
    const data = table(task, [[...x]], [...label]);
    const { model, converged } = fit(logistic, data);
    expect(converged).toBe(true);
    expect(JSON.parse(JSON.stringify(model))).toEqual(model);
    expect(
      computeMetric('logLoss', { ...data.problem, ...data.set, prediction: predict(model, data) }),
    ).toBeLessThan(1e-3);
  });

  it.each([0, 1])('predicts class %i when it is the only one', (only) => {
    const data = table('binary', [[1, 2, 3]], [only, only, only]);
    const { model } = fit(logistic, data);
    expect(model.weights).toEqual([[0]]);
    expect(largestGap(predict(model, data), [only, only, only])).toBeLessThan(1e-12);
  });

  it('gives no probability to an absent class, however far the features lie from 0', () => {
    const x = [1, 2, 3, 4, 5, 6, 7, 8].map((day) => 20180100 + day);
    const data = table('multiclass', [x], [0, 0, 3, 0, 2, 3, 2, 2]);
    for (const sign of [1, -1]) {
      data.set.columns[0] = Float64Array.from(x, (value) => sign * value);
      data.problem.features[0] = { kind: 'numeric', name: 'x', edges: [], center: sign * x[0] };
      const probabilities = predict(fit(logistic, data, { regParam: 0.1, elasticNetParam: 1 }).model, data);
      expect(Math.max(...probabilities.filter((_, i) => i % 4 === 1))).toBeLessThan(1e-12);
      expect(probabilities[0]).toBeGreaterThan(0.5);
    }
  });

  it('is not slowed down by rare levels whose rows go against the rest', () => {
    // Of 20,000 rows, 1% are positive. Level k has k + 1 rows, and about half of those are positive.
    const rare = Array.from({ length: 30 }, (_, k) => Array(k + 2).fill(k + 1)).flat();
    const codes = [...rare, ...Array(20_000).fill(0)];
    const data = table(
      'binary',
      [{ codes, levels: 31 }],
      codes.map((code, row) => Number(row % (code ? 2 : 100) === 0)),
    );
    const { model, converged } = fit(logistic, data, { regParam: 1e-4, maxIter: 10 });
    expect(converged).toBe(true);
    expect(optimalityGap(data, model, { regParam: 1e-4 })).toBeLessThan(1e-7);
  });

  it('fits a rare class as closely as a common one', () => {
    const codes = Array.from({ length: 20_000 }, (_, row) => row % 2);
    const data = table(
      'binary',
      [{ codes, levels: 2, dropLast: true }],
      codes.map((_, row) => Number([0, 2, 4, 5].includes(row))),
    );
    const [even, odd] = predict(fit(logistic, data).model, data);
    expect(largestGap([even * 10_000, odd * 10_000], [3, 1])).toBeLessThan(1e-4);
  });
});

describe('control', () => {
  it('says when it ran out of iterations', () => {
    expect(fit(logistic, messyTable('binary', 1), { maxIter: 1 })).toMatchObject({
      converged: false,
      iterations: 1,
    });
  });

  it('can be cancelled', () => {
    const shouldPause = () => {
      throw new CancelledError();
    };
    expect(() => fit(logistic, messyTable('binary', 1), {}, { shouldPause })).toThrow(CancelledError);
  });
});
