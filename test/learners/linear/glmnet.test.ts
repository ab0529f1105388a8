// glmnet's coefficients for the data of Spark's own test suites. `gap` is how far they are known to lie from the exact
// optimum, to one significant digit, since glmnet stops early and prints few digits.
import { describe, expect, it } from 'vitest';
import { linear, logistic } from '../../../shared/learners/linear/index.js';
import { computeMetrics } from '../../../shared/metrics/index.js';
import { JavaRandom } from './java-random.js';
import { fit, largestGap, predict, table, vector } from './tables.js';

type Case = [λ: number, α: number, intercept: boolean, standardize: boolean, expected: number[], gap: number];

const ROWS = 10_000;
const CASE = 'regParam %s, elasticNetParam %s, fitIntercept %s, standardization %s';

/** The largest number that rounds to the one-digit `gap`. */
const limitOf = (gap: number) => gap + 0.5 * Number(gap.toExponential().replace(/^\d/, '1'));
const transpose = (rows: number[][]) => rows[0].map((_, j) => rows.map((row) => row[j]));

describe('LinearRegressionSuite', () => {
  const random = new JavaRandom(42);
  const rows = Array.from({ length: ROWS }, () => {
    const x1 = (random.uniform() - 0.5) * Math.sqrt(12 * 0.7) + 0.9;
    const x2 = (random.uniform() - 0.5) * Math.sqrt(12 * 1.2) - 1.3;
    return [6.3 + 4.7 * x1 + 7.2 * x2 + 0.1 * random.gaussian(), x1, x2];
  });
  const [label, ...columns] = transpose(rows);
  const data = table('regression', columns, label);

  it("draws Spark's rows", () => {
    expect(largestGap(rows[0], [9.180907863268757, 1.5595422042211196, -0.6047158101224187])).toBeLessThan(
      1e-14,
    );
  });

  it.each<Case>([
    [0, 0, true, true, [6.298698, 4.700706, 7.199082], 4e-3],
    [0, 0, true, false, [6.298698, 4.700706, 7.199082], 4e-3],
    [0, 0, false, true, [0, 6.973403, 5.28437], 1e-4],
    [0, 0, false, false, [0, 6.973403, 5.28437], 1e-4],
    [0.57, 1, true, true, [6.242284, 4.019605, 6.679538], 4e-7],
    [0.57, 1, true, false, [6.416948, 3.893869, 6.724286], 2e-3],
    [0.57, 1, false, true, [0, 6.272927, 4.782604], 3e-4],
    [2.3, 0, true, true, [5.260103, 3.725522, 5.711203], 4e-7],
    [2.3, 0, true, false, [5.790885, 3.432373, 5.919196], 5e-7],
    [2.3, 0, false, true, [0, 5.49343, 4.223082], 2e-4],
    [1.6, 0.3, true, true, [5.689855, 3.661181, 6.000274], 3e-7],
    [1.6, 0.3, true, false, [6.11389, 3.407021, 6.152512], 5e-7],
    [1.6, 0.3, false, true, [0, 5.643748, 4.331519], 1e-4],
  ])(CASE, (regParam, elasticNetParam, fitIntercept, standardization, expected, gap) => {
    const { model, converged } = fit(linear, data, {
      regParam,
      elasticNetParam,
      fitIntercept,
      standardization,
    });
    expect(converged).toBe(true);
    expect(largestGap(vector(model), expected)).toBeLessThan(limitOf(gap));
  });

  it('gives the training summary', () => {
    const prediction = predict(fit(linear, data).model, data);
    const { rmse, mae, r2 } = computeMetrics({ ...data.problem, ...data.set, prediction });
    expect(rmse! ** 2).toBeCloseTo(0.00985449, 8);
    expect(mae).toBeCloseTo(0.07961668, 8);
    expect(r2).toBeCloseTo(0.9998737, 7);
  });
});

describe('LogisticRegressionSuite', () => {
  const random = new JavaRandom(42);
  const means = [5.843, 3.057, 3.758, 1.199];
  const variances = [0.6856, 0.1899, 3.116, 0.581];
  const weights = [-0.57997, 0.912083, -0.371077, -0.819866];
  const rows = Array.from({ length: ROWS }, () =>
    means.map((mean, j) => random.gaussian() * Math.sqrt(variances[j]) + mean),
  );
  const label = rows.map((row) => {
    const margin = row.reduce((sum, x, j) => sum + weights[j] * x, 2.688191);
    return random.uniform() < 1 / (1 + Math.exp(margin)) ? 0 : 1;
  });
  const data = table('binary', transpose(rows), label);

  it("draws Spark's rows", () => {
    expect(rows[0][0]).toBeCloseTo(6.7885086340489185, 13);
    expect(label.filter(Boolean)).toHaveLength(4383);
  });

  it.each<Case>([
    [0, 0, true, true, [2.8366423, -0.5895848, 0.8931147, -0.3925051, -0.7996864], 1e-4],
    [0, 0, true, false, [2.8366423, -0.5895848, 0.8931147, -0.3925051, -0.7996864], 1e-4],
    [0, 0, false, true, [0, -0.3534996, 1.2964482, -0.3571741, -0.7407946], 5e-3],
    [0, 0, false, false, [0, -0.3534996, 1.2964482, -0.3571741, -0.7407946], 5e-3],
    [0.12, 1, true, true, [-0.05627428, 0, 0, -0.04325749, -0.02481551], 8e-6],
    [0.12, 1, true, false, [0.3722152, 0, 0, -0.1665453, 0], 6e-7],
    [1.37, 0, true, true, [0.15021751, -0.07251837, 0.10724191, -0.04865309, -0.10062872], 4e-9],
    [1.37, 0, true, false, [0.48657516, -0.05155371, 0.02301057, -0.11482896, -0.06266838], 2e-8],
    [1.37, 0, false, true, [0, -0.06099165, 0.12857058, -0.0470877, -0.09799775], 2e-4],
    [0.21, 0.38, true, true, [0.57734851, -0.05310287, 0, -0.0884925, -0.15458796], 4e-8],
    [0.21, 0.38, true, false, [0.51555993, 0, 0, -0.18807395, -0.05350074], 8e-6],
  ])(CASE, (regParam, elasticNetParam, fitIntercept, standardization, expected, gap) => {
    const shared = { fitIntercept, standardization };
    // glmnet's deviations divide by n and Spark's by n - 1. These are the parameters that give glmnet's penalty.
    const ratio = standardization ? Math.sqrt((ROWS - 1) / ROWS) : 1;
    const l1 = regParam * elasticNetParam * ratio;
    const l2 = regParam * (1 - elasticNetParam) * ratio ** 2;
    const exact = fit(logistic, data, {
      ...shared,
      regParam: l1 + l2,
      elasticNetParam: l1 && l1 / (l1 + l2),
      tol: 0,
    });
    expect(largestGap(vector(exact.model), expected)).toBeLessThan(limitOf(gap));

    const { model, converged } = fit(logistic, data, { ...shared, regParam, elasticNetParam });
    expect(converged).toBe(true);
    expect(largestGap(vector(model), expected)).toBeLessThan(limitOf(Math.max(gap, 2e-4)));
    expect(vector(model).map((value) => value === 0)).toEqual(expected.map((value) => value === 0));
  });
});

describe('WeightedLeastSquaresSuite', () => {
  const data = table(
    'regression',
    [
      [0, 1, 2, 3],
      [5, 7, 11, 13],
    ],
    [17, 19, 23, 29],
    [1, 2, 3, 4],
  );

  it.each<Case>([
    [0.1, 0.1, true, false, [13.5631592, 3.2811513, 0.3725517], 1e-5],
    [0.5, 0.5, true, true, [13.814429, 2.722027, 0.455915], 4e-6],
    [1, 1, true, true, [17.2, 3.4, 0], 4e-13],
    [0.1, 0.5, false, true, [0, -2.938323, 2.846369], 5e-6],
  ])(CASE, (regParam, elasticNetParam, fitIntercept, standardization, expected, gap) => {
    const { model } = fit(linear, data, { regParam, elasticNetParam, fitIntercept, standardization });
    expect(largestGap(vector(model), expected)).toBeLessThan(limitOf(gap));
  });
});

it('StandardScalerSuite: -2, 0, 1.7 is scaled by its sample deviation', () => {
  const [deviation] = fit(logistic, table('binary', [[-2, 0, 1.7]], [0, 1, 0])).model.deviations;
  expect(largestGap([-2 / deviation, 1.7 / deviation], [-1.079898494312, 0.917913720165])).toBeLessThan(
    1e-11,
  );
});
