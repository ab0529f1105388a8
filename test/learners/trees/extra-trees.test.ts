import { describe, expect, it } from 'vitest';
import { mix, toUnit } from '../../../shared/hash.js';
import { extraTrees, opened, treeKind } from '../../../shared/learners/trees/index.js';
import { serializeDocument } from '../../../shared/storage/documents.js';
import { sum } from './oracle.js';
import { fit, fitted, greatestDifference, mixedTable, sequence, smoothTable, tableOf } from './tables.js';

const treesOf = (table, params) => opened(fit(extraTrees, table, params).model).trees;

describe('extraTrees', () => {
  // From scikit-learn 1.7.2's ExtraTreesRegressor and ExtraTreesClassifier on the same rows: the mean over 10 seeds.
  it.each([
    ['regression', 0.012935],
    ['binary', 0.057897],
    ['multiclass', 0.070211],
  ])("has scikit-learn's squared error on fresh %s rows", (task, theirs) => {
    const [train, fresh] = [smoothTable(task, 1), smoothTable(task, 2)];
    const p = treeKind.predict(fit(extraTrees, train).model, train.problem, fresh.matrix);
    const { label } = fresh.set;
    const truth = (i) => (task === 'multiclass' ? Number(label[Math.floor(i / 3)] === i % 3) : label[i]);
    const ours = sum([...p.keys()], (i) => (p[i] - truth(i)) ** 2) / p.length;
    // From seed to seed, its own error has a standard deviation of up to 1.1%.
    expect(Math.abs(ours / theirs - 1)).toBeLessThan(0.04);
  });

  it.each(['regression', 'multiclass'])('cuts evenly by value, not by rank, in %s', (task) => {
    const x = sequence(250, (row) => (row / 249) ** 3);
    const table = tableOf(
      task,
      [x],
      x.map((_, row) => (task === 'regression' ? row : Math.floor(row / 84))),
      { classCount: 3 },
    );
    const cuts = treesOf(table, { numTrees: 1000, maxDepth: 1 }).map(
      (tree) => table.problem.features[0].edges[tree.split[0]],
    );
    for (const share of [0.1, 0.5, 0.9]) {
      // Three standard errors.
      expect(Math.abs(cuts.filter((cut) => cut < share).length / 1000 - share)).toBeLessThan(0.048);
    }
  });

  it.each(extraTrees.tasks)('fits distinct %s rows exactly, with levels and gaps among them', (task) => {
    const table = mixedTable(task, { numbers: 5, weighted: true });
    const { label } = table.set;
    const truth =
      task === 'multiclass' ? [...label].flatMap((y) => sequence(4, (k) => Number(y === k))) : label;
    expect(greatestDifference(fitted(extraTrees, table, { numTrees: 3 }), truth)).toBeLessThan(8 / 2 ** 14);
  });

  it('gives weighted class shares that add up to 1, and keeps its limits', () => {
    const table = mixedTable('multiclass', { weighted: true });
    const p = fitted(extraTrees, table, { numTrees: 4, maxLeaves: 9 });
    expect(new Set(sequence(300, (row) => sum(p.subarray(4 * row, 4 * row + 4), Number)))).toEqual(
      new Set([1]),
    );
    const { label, weight } = table.set;
    const shares = sequence(
      4,
      (k) => sum([...label.keys()], (row) => weight[row] * (label[row] === k)) / sum(weight, Number),
    );
    expect(greatestDifference(treesOf(table, { numTrees: 1, maxDepth: 0 })[0].value, shares)).toBeLessThan(
      2 ** -13,
    );
    expect(treesOf(table, { numTrees: 4, maxLeaves: 9 }).map(({ left }) => left.length)).toEqual([
      17, 17, 17, 17,
    ]);
    const covers = treesOf(mixedTable('binary'), { numTrees: 9, minInstancesPerNode: 7 }).flatMap(
      ({ cover }) => cover,
    );
    expect(Math.min(...covers)).toBe(7);
  });

  it('cuts a node alike by every way of summing it', () => {
    // Equal weights need wide cells, which are summed bin by bin at any size.
    const table = mixedTable('regression', { rows: 2000 });
    const weighted = { ...table, set: { ...table.set, weight: table.set.label.map(() => 2) } };
    const params = { numTrees: 3, maxDepth: 6, minInstancesPerNode: 8 };
    expect(
      greatestDifference(fitted(extraTrees, table, params), fitted(extraTrees, weighted, params)),
    ).toBeLessThan(1e-9);
  });

  it('spends its leaves where the error is', () => {
    const x = sequence(200, Number);
    const table = tableOf(
      'regression',
      [x],
      x.map((row) => toUnit(mix(1, row)) * (row < 100 ? 1 : 100)),
    );
    const cuts = treesOf(table, { numTrees: 10, maxLeaves: 30 }).flatMap(({ left, split }) =>
      split.filter((_, node) => left[node] !== 0),
    );
    expect(cuts.filter((bin) => bin < 99).length / cuts.length).toBeLessThan(0.1);
  });

  it.each(extraTrees.tasks)('gives one %s model whole, in parts and cut from a larger one', (task) => {
    const table = mixedTable(task, { rows: 1500 });
    const whole = serializeDocument(fit(extraTrees, table, { numTrees: 7 }).model);
    const parts = sequence(
      3,
      (index) => fit(extraTrees, table, { numTrees: 7 }, { part: { index, of: 3 } }).model,
    );
    expect(serializeDocument(extraTrees.joinParts(parts))).toBe(whole);
    expect(
      serializeDocument(extraTrees.truncate(fit(extraTrees, table, { numTrees: 9 }).model, { numTrees: 7 })),
    ).toBe(whole);
  });
});
