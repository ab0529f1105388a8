import fc from 'fast-check';
import { expect, it } from 'vitest';
import { linear } from '../../../shared/learners/linear/index.js';
import { denseDesign, optimalityGap } from './optimality.js';
import { fit, largestGap, messyTable, predict, sliceRows, table, vector, type Table } from './tables.js';

const penalties = fc.record({
  regParam: fc.constantFrom(0, 0.001, 0.05, 1),
  elasticNetParam: fc.constantFrom(0, 0.4, 1),
  fitIntercept: fc.boolean(),
  standardization: fc.boolean(),
});

function fitInBlocks(data: Table, cuts: number[], params = {}) {
  const bounds = [0, ...cuts.toSorted((a, b) => a - b), data.set.rows];
  const summary = bounds
    .slice(1)
    .map((to, i) => linear.summarize(data.problem, sliceRows(data, bounds[i], to).set))
    .reduce((a, b) => linear.mergeSummaries(data.problem, a, b));
  return linear.fit(data.problem, summary, linear.params.parse(params), {
    seed: 1,
    shouldPause: () => false,
  });
}

it('reaches the optimum from merged blocks, some of them empty or without gaps', () => {
  const cuts = fc.array(fc.nat(150), { maxLength: 6 });
  const property = fc.property(fc.nat(), fc.boolean(), cuts, penalties, (seed, weighted, cuts, params) => {
    const data = messyTable('regression', seed, { weighted });
    const { model, converged } = fitInBlocks(data, cuts, params);
    expect(converged).toBe(true);
    expect(optimalityGap(data, model, params)).toBeLessThan(1e-7);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

it('reaches the optimum with more columns than rows', () => {
  const property = fc.property(fc.nat(), penalties, (seed, params) => {
    const data = messyTable('regression', seed, { rows: 25, numbers: 40 });
    const { model, converged } = fit(linear, data, params);
    expect(converged).toBe(true);
    expect(optimalityGap(data, model, params)).toBeLessThan(1e-6);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

it('changes neither summary when it merges or fits', () => {
  const data = messyTable('regression', 1);
  const [a, b] = [0, 75].map((from) => linear.summarize(data.problem, sliceRows(data, from, from + 75).set));
  const before = [a.slice(), b.slice()];
  linear.mergeSummaries(data.problem, a, b);
  linear.fit(data.problem, a, linear.params.parse({}), { seed: 1, shouldPause: () => false });
  expect([a, b]).toEqual(before);
});

it('is exact on collinear one-hot and repeated columns, and shares their effect evenly', () => {
  const x = [1, 2, 3, 5, 8, 13];
  const codes = [0, 1, 0, 1, 1, 0];
  const data = table(
    'regression',
    [x, x, { codes, levels: 2 }],
    x.map((value, row) => 4 * value + 6 * codes[row]),
  );
  const { model } = fit(linear, data);
  expect(largestGap(predict(model, data), data.set.label)).toBeLessThan(1e-11);
  expect(largestGap(vector(model), [3, 2, 2, -3, 3])).toBeLessThan(1e-5);
});

it('keeps its precision when the label and a feature lie far from 0', () => {
  const x = Array.from({ length: 1000 }, (_, row) => 1.7e12 + (row % 37));
  const data = table(
    'regression',
    [x],
    x.map((value) => 1e10 + 3 * (value - 1.7e12)),
  );
  expect(fitInBlocks(data, [10, 500]).model.weights[0][0]).toBeCloseTo(3, 9);
});

it("reports Spark's objective, which starts at a half", () => {
  const data = messyTable('regression', 5);
  const { model, objectiveHistory } = fit(linear, data);
  const { mean, deviation } = denseDesign(data);
  const errors = Array.from(predict(model, data), (value, row) => (value - data.set.label[row]) ** 2);
  expect(objectiveHistory![0]).toBeCloseTo(0.5, 12);
  expect(objectiveHistory!.at(-1)).toBeCloseTo(
    mean(errors) / 2 / deviation([...data.set.label], 'population') ** 2,
    12,
  );
});

it("scales the penalty by sample deviations for Spark's l-bfgs solver", () => {
  const data = table('regression', [[0, 2]], [0, 4]);
  // The lasso's slope is (covariance - regParam x deviation) / variance, with covariance 2 and variance 1.
  const slope = (solver: string) =>
    fit(linear, data, { regParam: 1, elasticNetParam: 1, solver }).model.weights[0][0];
  expect(slope('normal')).toBeCloseTo(1, 12);
  expect(slope('l-bfgs')).toBeCloseTo(2 - Math.SQRT2, 12);
});

it('fits a constant label as Spark does', () => {
  const data = table('regression', [[1, 2, 3]], [14.62, 14.62, 14.62]);
  expect(vector(fit(linear, data, { regParam: 1 }).model)).toEqual([14.62, 0]);
  expect(fit(linear, data, { fitIntercept: false }).model.weights[0][0]).toBeCloseTo((14.62 * 6) / 14, 10);
  expect(() => fit(linear, data, { fitIntercept: false, regParam: 1 })).toThrow(
    /always 14.62.*fitIntercept: true/,
  );
});

it('refuses too many columns, and names what takes them', () => {
  const data = table('regression', Array(9).fill({ codes: [0, 1], levels: 255 }), [1, 2]);
  expect(() => fitInBlocks(data, [1])).toThrow(/at most 2048 columns.*make 2295.*linear-sgd/);
});
