import { describe, expect, it } from 'vitest';
import { gbt, newtonBoost, randomForest, treeKind } from '../../../shared/learners/trees/index.js';
import { shapValuesByQuadrature } from '../../../shared/learners/trees/quadrature-shap.js';
import { sum } from './oracle.js';
import { fit, greatestDifference, mixedTable, sequence, tableOf } from './tables.js';

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));

/** An output's score when only the features in the bit mask are known. */
function scoreGiven(model, { problem, set }, row, output, known) {
  const outputs = model.base.length;
  const isForest = model.ensemble === 'forest';
  const expected = (tree, node) => {
    const left = tree.left[node];
    if (left === 0) return isForest ? tree.value[node * outputs + output] : tree.value[node];
    const feature = tree.feature[node];
    if (!(known & (1 << feature))) {
      return sum([left, left + 1], (child) => (tree.cover[child] / tree.cover[node]) * expected(tree, child));
    }
    const bin = set.columns[feature][row];
    let goesLeft = bin <= tree.split[node];
    if (bin === 255) goesLeft = tree.missingLeft[node] === 1;
    else if (problem.features[feature].levels) goesLeft = tree.levelSets[tree.split[node]].includes(bin);
    return expected(tree, goesLeft ? left : left + 1);
  };
  const trees = model.trees.filter((_, index) => isForest || index % outputs === output);
  return (
    model.base[output] + sum(trees, (tree) => tree.weight * expected(tree, 0)) / (isForest ? trees.length : 1)
  );
}

/** The definition: a feature's mean effect over every order in which the features can become known. */
function shapleyValues(score, features) {
  const values = sequence(features, (feature) => {
    const subsets = sequence(2 ** features, Number).filter((subset) => !(subset & (1 << feature)));
    return sum(subsets, (subset) => {
      const size = subset.toString(2).replaceAll('0', '').length;
      const share = (factorial(size) * factorial(features - size - 1)) / factorial(features);
      return share * (score(subset | (1 << feature)) - score(subset));
    });
  });
  return [...values, score(0)];
}

describe('contributions', () => {
  it.each([
    ['regression', randomForest, 'prediction'],
    ['multiclass', randomForest, 'prediction'],
    ['binary', gbt, 'logit'],
    ['multiclass', newtonBoost, 'logit'],
  ])('are the Shapley values of a %s model (%#)', (task, learner, scale) => {
    const table = mixedTable(task, { weighted: true });
    const { model } = fit(learner, table, { numTrees: 3, maxDepth: 7 });
    const rows = 12;
    const expected = sequence(rows, (row) =>
      model.base.flatMap((_, output) =>
        shapleyValues((known) => scoreGiven(model, table, row, output, known), 4),
      ),
    );
    const actual = treeKind.contributions(model, table.problem, { ...table.matrix, rows });
    expect(actual.scale).toBe(scale);
    expect(greatestDifference(actual.values, expected.flat())).toBeLessThan(1e-12);
    const byQuadrature = shapValuesByQuadrature(model, table.problem, { ...table.matrix, rows });
    expect(greatestDifference(byQuadrature, expected.flat())).toBeLessThan(1e-12);
  });

  it('add up to the prediction in trees of the greatest depth', () => {
    const rows = sequence(80, Number);
    const columns = sequence(40, (feature) => rows.map((row) => Number(row === feature)));
    const table = tableOf(
      'regression',
      columns,
      rows.map((row) => (row < 40 ? 1.1 ** row : 0)),
    );
    const { model } = fit(randomForest, table, { numTrees: 1, maxDepth: 30 });
    expect(model.trees[0].left).toHaveLength(61);
    const { values } = treeKind.contributions(model, table.problem, table.matrix);
    const totals = rows.map((row) => sum([...values.subarray(41 * row, 41 * (row + 1))], Number));
    expect(greatestDifference(treeKind.predict(model, table.problem, table.matrix), totals)).toBeLessThan(
      1e-6,
    );
    expect(
      greatestDifference(shapValuesByQuadrature(model, table.problem, table.matrix), values),
    ).toBeLessThan(1e-6);
  });
});

describe('importance', () => {
  it("is each feature's share of the fall in squared error", () => {
    const table = tableOf(
      'regression',
      [
        [0, 0, 1, 1],
        [0, 1, 0, 1],
        [5, 5, 5, 5],
      ],
      [0, 1, 3, 4],
    );
    const importance = (params) => treeKind.importance(fit(randomForest, table, params).model, table.problem);
    expect(importance({ numTrees: 1 })).toEqual([expect.closeTo(0.9, 9), expect.closeTo(0.1, 9), 0]);
    expect(importance({ maxDepth: 0 })).toEqual([0, 0, 0]);
  });
});

describe('describe', () => {
  it('prints thresholds, levels and the way of missing values', () => {
    const table = tableOf(
      'regression',
      [[1, 2, NaN, 1, 1], { levels: 2, values: [0, 0, 0, 1, 1] }],
      [1, 2, 2, 9, 9],
    );
    expect(
      treeKind.describe(fit(randomForest, table, { numTrees: 1 }).model, table.problem).split('\n'),
    ).toEqual([
      'A forest of 1 tree with 5 nodes. The prediction is their mean.',
      '  Tree 0 (weight 1):',
      '    If (c1 in {"level 1"})',
      '      Predict: 9',
      '    Else (c1 not in {"level 1"} or missing)',
      '      If (x0 <= 1.5)',
      '        Predict: 1',
      '      Else (x0 > 1.5 or missing)',
      '        Predict: 2',
    ]);
  });
});
