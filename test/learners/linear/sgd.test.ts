import { describe, expect, it } from 'vitest';
import { linear, linearSgd } from '../../../shared/learners/linear/index.js';
import { computeMetric } from '../../../shared/metrics/index.js';
import { denseDesign } from './optimality.js';
import { fit, largestGap, messyTable, predict, table, uniforms, vector, type Table } from './tables.js';

/** mllib's scheme written out on the full design matrix, after a StandardScaler. */
function mllib(
  data: Table,
  {
    step,
    regParam,
    regType,
    intercept,
  }: { step: number; regParam: number; regType: string; intercept: boolean },
) {
  const { columns, mean, deviation } = denseDesign(data);
  const label = [...data.set.label];
  const factors = [Number(intercept), ...columns.map((column) => 1 / deviation(column, 'sample'))];
  const scaled = [label.map(() => 1), ...columns].map((column, j) =>
    column.map((value) => value * factors[j]),
  );
  let w = factors.map((_, j) => (j === 0 && intercept ? 1 : 0));
  let iterations = 0;
  while (iterations < 100) {
    const rate = step / Math.sqrt(++iterations);
    const errors = label.map((y, row) => w.reduce((sum, value, j) => sum + value * scaled[j][row], -y));
    const previous = w;
    w = w.map((value, j) => {
      const moved = value - rate * mean(errors.map((error, row) => error * scaled[j][row]));
      if (regType === 'l1') return Math.sign(moved) * Math.max(0, Math.abs(moved) - rate * regParam);
      return regType === 'l2' ? moved - rate * regParam * value : moved;
    });
    const move = Math.hypot(...w.map((value, j) => value - previous[j]));
    if (iterations > 1 && move < 0.001 * Math.max(1, Math.hypot(...w))) break;
  }
  return { iterations, coefficients: w.map((value, j) => value * factors[j]) };
}

const r2 = (data: Table, result: ReturnType<typeof fit>) =>
  computeMetric('r2', { ...data.problem, ...data.set, prediction: predict(result.model, data) })!;

it.each([
  ['none', true, 3, 0.05],
  ['l2', true, 3, 0.05],
  ['l1', true, 3, 0.05],
  ['l2', false, 3, 0.05],
  ['l1', true, 260, 0.001],
])(
  "takes mllib's steps with regType %s, intercept %s and %i numbers",
  (regType, intercept, numbers, step) => {
    const data = messyTable('regression', 3, { numbers, weighted: true });
    const params = { step, regParam: 0.1, regType, intercept };
    const expected = mllib(data, params);
    const { model, iterations } = fit(linearSgd, data, params);
    expect(iterations).toBe(expected.iterations);
    expect(largestGap(vector(model), expected.coefficients)).toBeLessThan(1e-9);
  },
);

it("takes mllib's parameter names as well as Spark ML's", () => {
  const data = messyTable('regression', 1);
  const expected = fit(linearSgd, data, { maxIter: 7, stepSize: 0.02, fitIntercept: false, tol: 0 });
  expect(expected.iterations).toBe(7);
  expect(fit(linearSgd, data, { iterations: 7, step: 0.02, intercept: false, convergenceTol: 0 })).toEqual(
    expected,
  );
  expect(fit(linearSgd, data, { numIterations: 7, step: 0.02, intercept: false, tol: 0 })).toEqual(expected);
});

it('draws its mini-batches from the seed, and skips empty ones', () => {
  const data = messyTable('regression', 1, { rows: 2000 });
  const [first, again, other] = [1, 1, 2].map((seed) =>
    fit(linearSgd, data, { miniBatchFraction: 0.3 }, { seed }),
  );
  expect(again).toEqual(first);
  expect(other.model).not.toEqual(first.model);
  expect(r2(data, first)).toBeGreaterThan(r2(data, fit(linear, data)) - 0.02);
  expect(
    vector(fit(linearSgd, table('regression', [[1, 2]], [3, 4]), { miniBatchFraction: 1e-9 }).model),
  ).toEqual([1, 0]);
});

describe('unscaled features and a step of 1', () => {
  const draw = uniforms(1);
  const area = Array.from({ length: 500 }, () => 500 + 3000 * draw());
  const year = area.map(() => 1990 + 30 * draw());
  const data = table(
    'regression',
    [area, year],
    area.map((value, row) => 0.1 * value + 5 * year[row] + draw()),
  );

  it('fit well by default', () => {
    expect(r2(data, fit(linearSgd, data))).toBeGreaterThan(0.999);
  });

  it('fit well by default when many correlated features force a small step', () => {
    const copies = Array.from({ length: 40 }, () => area.map((value) => value + 100 * draw()));
    const wide = table(
      'regression',
      copies,
      area.map((value) => 3000 + value),
    );
    expect(r2(wide, fit(linearSgd, wide))).toBeGreaterThan(0.99);
  });

  it('fail with advice when scaling is off', () => {
    expect(() => fit(linearSgd, data, { standardization: false })).toThrow(
      /diverged with stepSize 1.*standardization: true/,
    );
  });

  it('fail with advice when the step is insisted on, even if nothing has overflowed yet', () => {
    expect(() => fit(linearSgd, data, { stepSize: 1, maxIter: 3 })).toThrow(
      /diverged.*Lower stepSize, leave stepSize out/,
    );
  });
});
