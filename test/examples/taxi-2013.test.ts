// The expected figures come from scikit-learn 1.2.1, XGBoost 1.7.4 and NumPy, on the same rows and Spark's objectives.
import { beforeAll, describe, expect, it } from 'vitest';
import type { SucceededRun } from '../../shared/runs/types.js';
import { hasReferenceData, referenceData } from '../support/reference-data.js';
import { exampleText, runExample } from './run-example.js';

describe.skipIf(!hasReferenceData)('taxi-2013', () => {
  let run: SucceededRun;
  beforeAll(async () => {
    run = await runExample(exampleText('taxi-2013'), referenceData('taxi-2013'));
  }, 600_000);

  it('counts the rows', () => {
    expect(run.rows).toMatchObject({
      read: 675_324,
      rejected: 0,
      kept: 675_303,
      train: 506_754,
      test: 168_549,
    });
  });

  it('scores the training mean', () => {
    expect(Math.abs(run.models['tip-linear'].baseline.rmse! - 2.13047)).toBeLessThan(1e-4);
  });

  it.each([
    ['tip-linear', 'rmse', 1.31769, 1e-4],
    ['tip-linear', 'r2', 0.61744, 1e-4],
    ['tip-sparse', 'rmse', 1.36257, 1e-4],
    ['tip-sparse', 'r2', 0.59093, 1e-4],
    ['tip-sgd', 'rmse', 1.33668, 1e-3],
    ['tip-sgd', 'r2', 0.60633, 1e-3],
    ['tip-forest', 'rmse', 0.96576, 0.01 * 0.96576],
    ['tip-gbt', 'rmse', 0.97948, 0.01 * 0.97948],
    ['tip-boost', 'rmse', 0.9687, 0.005 * 0.9687],
    ['tip-sweep', 'rmse', 0.96517, 0.01 * 0.96517],
    // A single category leaves nothing to fit, so only the rounding of the figure is allowed for.
    ['tipped-by-payment', 'auc', 0.9821, 5e-6],
    ['tipped-logistic', 'auc', 0.98521, 1e-4],
    ['tipped-logistic', 'logLoss', 0.086239, 1e-4],
    ['tipped-forest', 'auc', 0.98437, 0.002],
    ['tipped-boost', 'auc', 0.98633, 0.001],
  ] as const)('%s has a test %s of %f', (name, metric, expected, tolerance) => {
    expect(Math.abs(run.models[name].best.test[metric]! - expected)).toBeLessThan(tolerance);
  });

  it('stops SGD after 99 steps, and picks the largest forest', () => {
    expect(run.models['tip-sgd'].best.iterations).toBe(99);
    expect(run.models['tip-sweep'].best.params).toMatchObject({ maxDepth: 10, numTrees: 50 });
  });

  const COEFFICIENTS = {
    intercept: [-0.010527, 0.32185, -0.426157],
    pickup_hour: [0.0041427, 0, 0.0079977],
    passenger_count: [-0.0062949, 0, -0.0371524],
    trip_time_in_secs: [-0.0001341, 0, 0.0000024],
    trip_distance: [0.0492508, 0.0496352, -0.0001779],
    fare_amount: [0.0985429, 0.0679985, -0.0078808],
    'payment_type=CRD': [1.1984975, 0.9686248, 3.4828038],
    'payment_type=CSH': [-1.1984975, -0.9686248, -3.4828038],
    'TrafficTimeBins=AMRush': [0, 0, 0.1476271],
    'TrafficTimeBins=Afternoon': [0.0106758, 0, -0.0335325],
    'TrafficTimeBins=Night': [-0.034354, 0, -0.0456817],
    'TrafficTimeBins=PMRush': [0.0211902, 0, -0.0213631],
  };

  // The linear figures are exact to their last digit. The logistic ones lie up to 1e-5 from the optimum.
  it.each([
    ['tip-linear', 0, 6],
    ['tip-sparse', 1, 6],
    ['tipped-logistic', 2, 4],
  ])('%s has the coefficients', (name, column, digits) => {
    const [{ intercept, terms }] = run.models[name].best.coefficients!;
    const expected = Object.entries(COEFFICIENTS).map(([term, values]) => [
      term,
      values[column] === 0 ? 0 : expect.closeTo(values[column], digits),
    ]);
    expect({ intercept, ...terms }).toEqual(Object.fromEntries(expected));
  });
});

describe.skipIf(!hasReferenceData)('yellow-2018-2019', () => {
  it("matches walkthrough C's job", async () => {
    const { rows, model } = await runExample(exampleText('walkthrough-c'), referenceData('yellow-2018-2019'));
    expect(rows).toMatchObject({ read: 240_000, kept: 230_691 });
    // The reference is 0.959 to 0.960 over three random splits, to three digits.
    expect(model.best.test.auc).toBeGreaterThanOrEqual(0.9585);
    expect(model.best.test.auc).toBeLessThan(0.9605);
  });
});
