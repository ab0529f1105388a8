import { describe, expect, it } from 'vitest';
import { gbt } from '../../../shared/learners/trees/index.js';
import { varianceTree } from './oracle.js';
import { fit, fitted, greatestDifference, mixedTable, tableOf } from './tables.js';

const NEGATIVE_GRADIENT = {
  squared: (y, score) => 2 * (y - score),
  absolute: (y, score) => (y < score ? -1 : 1),
  logistic: (y, score) => (4 * y) / (1 + Math.exp(2 * y * score)),
};

function sparkScheme(table, { lossType, maxIter, stepSize, maxDepth }) {
  const labels = [...table.set.label].map((y) => (lossType === 'logistic' ? 2 * y - 1 : y));
  let scores = varianceTree(table, labels, { maxDepth });
  for (let round = 1; round < maxIter; round++) {
    const targets = labels.map((y, row) => NEGATIVE_GRADIENT[lossType](y, scores[row]));
    const tree = varianceTree(table, targets, { maxDepth });
    scores = scores.map((score, row) => score + stepSize * tree[row]);
  }
  return lossType === 'logistic' ? scores.map((score) => 1 / (1 + Math.exp(-2 * score))) : scores;
}

describe('gbt', () => {
  it.each([
    ['squared', false, 1e-9],
    ['squared', true, 1e-9],
    ['absolute', true, 1e-9],
    // Probabilities are worked out in single precision while fitting.
    ['logistic', true, 1e-6],
  ])("follows Spark's scheme with %s loss, weighted: %s", (lossType, weighted, tolerance) => {
    const table = mixedTable(lossType === 'logistic' ? 'binary' : 'regression', { weighted, distinct: 30 });
    const params = { lossType, maxIter: 6, stepSize: 0.2, maxDepth: 2 };
    expect(greatestDifference(fitted(gbt, table, params), sparkScheme(table, params))).toBeLessThan(
      tolerance,
    );
  });

  it("gives the trees of the example in PySpark's documentation", () => {
    const { trees } = fit(gbt, tableOf('binary', [[0, 1, 2, 3]], [0, 0, 1, 1]), { maxIter: 10 }).model;
    expect(trees.flatMap((tree) => tree.left)).toHaveLength(30);
    expect(trees[0].value.slice(1)).toEqual([-1, 1]);
    expect(trees[1].value.slice(1)).toEqual([expect.closeTo(-0.476812, 5), expect.closeTo(0.476812, 5)]);
  });

  it('refuses a loss of the other task', () => {
    expect(() => fit(gbt, mixedTable('binary'), { lossType: 'squared' })).toThrow(/Use logistic/);
    expect(() => fit(gbt, mixedTable('regression'), { lossType: 'logistic' })).toThrow(/squared or absolute/);
  });
});
