import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { linear, logistic } from '../../../shared/learners/linear/index.js';
import { optimalityGap } from './optimality.js';
import { fit, largestGap, messyTable, predict, vector } from './tables.js';

/** @param signs For the numeric features, in order. */
function constrained(table, signs) {
  const left = [...signs];
  const features = table.problem.features.map((shape) =>
    shape.kind === 'numeric' ? { ...shape, monotone: left.shift() || undefined } : shape,
  );
  return { ...table, problem: { ...table.problem, features } };
}

describe('monotone constraints', () => {
  // From SciPy 1.18: lsq_linear (BVLS), and L-BFGS-B with bounds on the weighted log loss.
  const LEAST_SQUARES = [
    10.334502, 23.905485, 0.90763032, 1.3280944, 0, 0, -1.1339443, -1.7385956, -0.14631725, -2.6749636,
  ];
  const LOGISTIC = [
    -0.34904539, 10.193258, 0.8444278, 0.39868748, 0, 0, -0.68806395, -1.1201796, 0.3161394, -1.2998965,
  ];

  it.each([
    ['linear', linear, 'regression', {}, LEAST_SQUARES],
    ['logistic by Newton steps', logistic, 'binary', {}, LOGISTIC],
    ['logistic with a logit for each class', logistic, 'binary', { family: 'multinomial' }, LOGISTIC],
  ])("%s finds SciPy's coefficients", (_, learner, task, params, expected) => {
    const table = constrained(messyTable(task, 1, { weighted: true }), [1, 1, -1]);
    table.problem.features[1].oneHotLevels = 2;
    const { model } = fit(learner, table, { ...params, tol: 1e-12 });
    expect(largestGap(vector(model), expected)).toBeLessThan(2e-6);
  });

  const cases = (numbers) =>
    fc.record({
      seed: fc.nat(1000),
      signs: fc.array(fc.constantFrom(1, -1, 0), { minLength: numbers, maxLength: numbers }),
      params: fc.record({
        regParam: fc.constantFrom(numbers > 80 ? 0.02 : 0, 0.1),
        elasticNetParam: fc.constantFrom(0, 0.3),
        fitIntercept: fc.boolean(),
      }),
    });

  it.each([
    ['linear', linear, 'regression', 8, 40],
    ['logistic by Newton steps', logistic, 'binary', 8, 40],
    ['logistic by L-BFGS', logistic, 'binary', 90, 6],
  ])('%s reaches the constrained optimum', (_, learner, task, numbers, numRuns) => {
    const property = fc.property(cases(numbers), ({ seed, signs, params }) => {
      const table = constrained(messyTable(task, seed, { numbers, weighted: true }), signs);
      const { model } = fit(learner, table, { ...params, tol: 1e-11, maxIter: 2000 });
      expect(optimalityGap(table, model, params)).toBeLessThan(1e-5);
    });
    fc.assert(property, { seed: 1, numRuns });
  });

  it('hold on every row as a feature is swept, however early the fit ends', () => {
    const fits = fc.constantFrom(
      [linear, 'regression', {}],
      [logistic, 'binary', {}],
      [logistic, 'binary', { family: 'multinomial' }],
    );
    const property = fc.property(
      cases(3),
      fits,
      fc.nat(4),
      ({ seed, signs, params }, [learner, task, more], maxIter) => {
        const table = constrained(messyTable(task, seed, { rows: 60 }), signs);
        const { model } = fit(learner, table, { ...params, ...more, maxIter });
        table.problem.features.forEach(({ monotone }, feature) => {
          if (!monotone) return;
          const sweep = [-100, -1, 0, 0.5, 3, 100].map((value) => {
            const columns = table.set.columns.with(feature, new Float64Array(60).fill(value));
            return predict(model, { ...table, set: { ...table.set, columns } });
          });
          sweep
            .slice(1)
            .forEach((after, i) =>
              expect(after.every((p, row) => monotone * (p - sweep[i][row]) >= 0)).toBe(true),
            );
        });
      },
    );
    fc.assert(property, { seed: 2, numRuns: 60 });
  });

  it('are refused for more than two classes', () => {
    expect(() => fit(logistic, constrained(messyTable('multiclass', 1), [1]))).toThrow(
      'the target has 3 classes',
    );
  });
});
