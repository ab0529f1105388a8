import { describe, expect, it } from 'vitest';
import { randomForest, treeKind } from '../../../shared/learners/trees/index.js';
import { exactTree, sum, varianceTree, weightOf } from './oracle.js';
import { fit, fitted, greatestDifference, mixedTable, sequence, tableOf } from './tables.js';

const ONE_TREE = { numTrees: 1, maxBins: 255 };

const IMPURITY = {
  gini: (shares) => 1 - sum(shares, (share) => share * share),
  entropy: (shares) => -sum(shares, (share) => (share > 0 ? share * Math.log2(share) : 0)),
};

function exactClassTree(table, { impurity, maxDepth, minInstancesPerNode = 1, minInfoGain = 0 }) {
  const weight = weightOf(table);
  const shares = (rows) => {
    const weights = new Array(table.problem.classCount).fill(0);
    for (const row of rows) weights[table.set.label[row]] += weight(row);
    const total = sum(weights, Number);
    return weights.map((classWeight) => classWeight / total);
  };
  return exactTree(table, {
    quality: (rows) => -sum(rows, weight) * IMPURITY[impurity](shares(rows)),
    leafValue: (rows) => (table.problem.task === 'binary' ? shares(rows)[1] : shares(rows)),
    maxDepth,
    allows: (rows) => rows.length >= minInstancesPerNode,
    minGain: (rows) => minInfoGain * sum(rows, weight),
  }).flat();
}

/** Ordering levels finds the best subset only for two classes and no limit on size, so other cases leave them out. */
function withoutCategory({ problem, set, matrix }) {
  return {
    problem: { ...problem, features: problem.features.slice(1) },
    set: { ...set, columns: set.columns.slice(1) },
    matrix: { ...matrix, columns: matrix.columns.slice(1) },
  };
}

describe('a forest of one tree, against exact splits', () => {
  it.each([1, 2, 3, 4])('regression, seed %d', (seed) => {
    const table = mixedTable('regression', { seed, weighted: seed > 2, distinct: seed % 2 ? 12 : 200 });
    const params = { maxDepth: 6, minInfoGain: seed === 2 ? 0.02 : 0 };
    const expected = varianceTree(table, table.set.label, params);
    expect(
      greatestDifference(fitted(randomForest, table, { ...ONE_TREE, ...params }), expected),
    ).toBeLessThan(1e-9);
  });

  it.each([false, true])('regression on a wide table, weighted: %s', (weighted) => {
    const table = mixedTable('regression', { rows: 400, numbers: 42, distinct: 6, weighted });
    // The features that matter go last, into the second panel's short group.
    for (const list of [table.problem.features, table.set.columns, table.matrix.columns]) list.reverse();
    const expected = varianceTree(table, table.set.label, { maxDepth: 5 });
    expect(greatestDifference(fitted(randomForest, table, ONE_TREE), expected)).toBeLessThan(1e-9);
  });

  it.each([false, true])('minInstancesPerNode, weighted: %s', (weighted) => {
    const table = withoutCategory(mixedTable('regression', { weighted }));
    const params = { maxDepth: 6, minInstancesPerNode: 17 };
    const expected = varianceTree(table, table.set.label, params);
    expect(
      greatestDifference(fitted(randomForest, table, { ...ONE_TREE, ...params }), expected),
    ).toBeLessThan(1e-9);
  });

  it.each([
    ['binary', 'gini', 1],
    ['binary', 'entropy', 1],
    ['multiclass', 'gini', 1],
    ['multiclass', 'entropy', 12],
  ])('%s with %s', (task, impurity, minInstancesPerNode) => {
    const mixed = mixedTable(task, { weighted: true });
    const table = task === 'binary' ? mixed : withoutCategory(mixed);
    const params = { impurity, maxDepth: 4, minInstancesPerNode, minInfoGain: 0.03 };
    const expected = exactClassTree(table, params);
    expect(
      greatestDifference(fitted(randomForest, table, { ...ONE_TREE, ...params }), expected),
    ).toBeLessThan(1e-9);
  });
});

describe('randomForest', () => {
  it("merges bins at the thresholds of Spark's RandomForestSuite", () => {
    const thresholds = (values, maxBins) => {
      const table = tableOf('regression', [values], values);
      const [tree] = fit(randomForest, table, { numTrees: 1, maxBins }).model.trees;
      const splits = tree.split.filter((_, node) => tree.left[node] !== 0);
      return splits.map((bin) => table.problem.features[0].edges[bin]).sort();
    };
    const twos = new Array(12).fill(2);
    expect(thresholds([...twos, 3, 4, 5], 3)).toEqual([2.5, 3.5]);
    expect(thresholds([0, 1, ...twos], 2)).toEqual([1.5]);
  });

  it('orders levels by share, not by count, and takes more of them than maxBins', () => {
    // Level 0 has the most positive rows, but the lowest share of them.
    const levels = sequence(400, (row) => (row < 300 ? 0 : 1 + (row % 50)));
    const label = levels.map((level, row) => Number(level === 0 ? row < 10 : level % 2 === 0));
    const table = tableOf('binary', [{ levels: 51, values: levels }], label);
    const predictions = fitted(randomForest, table, { numTrees: 1, maxDepth: 1, maxBins: 4 });
    expect([...predictions]).toEqual(levels.map((level) => (level > 0 && level % 2 === 0 ? 1 : 10 / 350)));
  });

  it('parts the levels of several classes', () => {
    const levels = sequence(240, (row) => row % 12);
    const table = tableOf(
      'multiclass',
      [{ levels: 12, values: levels }],
      levels.map((l) => l % 3),
      { classCount: 3 },
    );
    const predictions = fitted(randomForest, table, { numTrees: 1, maxDepth: 2 });
    expect([...predictions]).toEqual(levels.flatMap((level) => sequence(3, (k) => Number(k === level % 3))));
  });

  it('sends what training never saw with the heavier side', () => {
    const label = [1, 1, 1, 5];
    const unseen = (column, values) => {
      const table = tableOf('regression', [column], label);
      const { model } = fit(randomForest, table, ONE_TREE);
      return [
        ...treeKind.predict(model, table.problem, {
          rows: values.length,
          columns: [Float64Array.from(values)],
        }),
      ];
    };
    expect(unseen([1, 2, 3, 4], [NaN])).toEqual([1]);
    expect(unseen([4, 3, 2, 1], [NaN])).toEqual([1]);
    expect(unseen({ levels: 3, values: [0, 0, 0, 1] }, [NaN, 2, 1])).toEqual([1, 1, 5]);
    expect(unseen([1, 2, 3, NaN], [NaN, Infinity, -Infinity])).toEqual([5, 1, 1]);
  });

  it('draws Poisson or Bernoulli samples of the asked size', () => {
    const table = mixedTable('regression', { rows: 400 });
    const sizes = (params) => {
      const covers = fit(randomForest, table, { numTrees: 2000, maxDepth: 0, ...params }).model.trees.map(
        (t) => t.cover[0],
      );
      const mean = sum(covers, Number) / covers.length;
      return {
        mean: mean / 400,
        variance: sum(covers, (cover) => (cover - mean) ** 2) / covers.length / 400,
      };
    };
    const near = (mean, variance) => ({
      mean: expect.closeTo(mean, 2),
      variance: expect.closeTo(variance, 1),
    });
    expect(sizes({})).toEqual(near(1, 1));
    expect(sizes({ subsamplingRate: 0.5 })).toEqual(near(0.5, 0.5));
    expect(sizes({ subsamplingRate: 0.5, bootstrap: false })).toEqual(near(0.5, 0.25));
    expect(sizes({ bootstrap: false })).toEqual({ mean: 1, variance: 0 });
  });

  it('draws features afresh at each node', () => {
    const table = withoutCategory(mixedTable('regression', { numbers: 4 }));
    const rootFeatures = (featureSubsetStrategy) =>
      fit(randomForest, table, { numTrees: 400, maxDepth: 1, featureSubsetStrategy }).model.trees.map(
        (t) => t.feature[0],
      );
    const shareOfBest = (strategy) => rootFeatures(strategy).filter((feature) => feature === 0).length / 400;
    expect(shareOfBest('all')).toBe(1);
    expect(shareOfBest('sqrt')).toBeCloseTo(0.5, 1);
    expect(shareOfBest('1')).toBeCloseTo(0.25, 1);
  });

  it.each(['regression', 'binary', 'multiclass'])(
    'cuts and joins %s forests to the bits of a direct fit',
    (task) => {
      const table = mixedTable(task, { rows: 3000 });
      const large = fit(randomForest, table, { numTrees: 7, maxDepth: 9 }).model;
      for (const params of [
        { numTrees: 3, maxDepth: 4 },
        { numTrees: 7, maxDepth: 0 },
        { numTrees: 2, maxDepth: 9 },
      ]) {
        const cut = randomForest.truncate(large, randomForest.params.parse(params), table.problem);
        expect(JSON.stringify(cut)).toBe(JSON.stringify(fit(randomForest, table, params).model));
      }
      const parts = sequence(
        9,
        (index) => fit(randomForest, table, { numTrees: 7, maxDepth: 9 }, { part: { index, of: 9 } }).model,
      );
      expect(JSON.stringify(randomForest.joinParts(parts))).toBe(JSON.stringify(large));
    },
  );

  it('does not claim that a single tree is the first of many', () => {
    expect(randomForest.nestedParams(randomForest.params.parse({ numTrees: 1 }))).toEqual(['maxDepth']);
  });

  it.each([false, true])(
    'fits the rows beside an outlier as if it were not there, weighted: %s',
    (weighted) => {
      const x = sequence(200, (row) => row);
      for (const outlier of [1e9, 1e15, -1e200]) {
        const label = x.map((row) => (row === 199 ? outlier : 0.001 * Math.floor(row / 50)));
        const table = tableOf('regression', [x], label, {
          weight: weighted ? x.map((row) => 1 + (row % 3)) : null,
        });
        const predictions = fitted(randomForest, table, { ...ONE_TREE, maxDepth: 4 });
        expect(greatestDifference(predictions.subarray(0, 199), label.slice(0, 199))).toBeLessThan(1e-7);
        expect(predictions[199] / outlier).toBeCloseTo(1, 9);
      }
    },
  );

  it('sums a node of over a million rows column by column', () => {
    const rows = 1_100_000;
    const { problem } = tableOf(
      'regression',
      sequence(8, () => [0, 1]),
      [0, 1],
    );
    const column = new Uint8Array(rows).fill(1, 1_070_000);
    const label = new Float64Array(rows).fill(-2).fill(3, 1_070_000);
    const set = { rows, columns: new Array(8).fill(column), label, weight: null };
    const [tree] = fit(randomForest, { problem, set }, { numTrees: 1, featureSubsetStrategy: '1' }).model
      .trees;
    expect(tree.cover).toEqual([rows, 1_070_000, 30_000]);
    expect(tree.value.slice(1)).toEqual([-2, 3]);
  });

  it.each(['regression', 'multiclass'])(
    'grows the same %s tree on a large table, whose rows it sorts',
    (task) => {
      const small = mixedTable(task, { rows: 1000, weighted: true });
      const repeated = (cells) => new cells.constructor(120_000).map((_, row) => cells[row % 1000]);
      const { columns, label, weight } = small.set;
      const set = {
        rows: 120_000,
        columns: columns.map(repeated),
        label: repeated(label),
        weight: repeated(weight),
      };
      const params = { ...ONE_TREE, maxDepth: 4 };
      const expected = fitted(randomForest, small, params);
      expect(greatestDifference(fitted(randomForest, { ...small, set }, params), expected)).toBeLessThan(
        1e-7,
      );
    },
  );

  it('refuses an impurity of the other task', () => {
    expect(() => fit(randomForest, mixedTable('regression'), { impurity: 'gini' })).toThrow(/Use variance/);
    expect(() => fit(randomForest, mixedTable('binary'), { impurity: 'variance' })).toThrow(
      /gini or entropy/,
    );
  });
});
