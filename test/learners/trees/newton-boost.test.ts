import { describe, expect, it } from 'vitest';
import { mix } from '../../../shared/hash.js';
import { newtonBoost, treeKind } from '../../../shared/learners/trees/index.js';
import { exactTree, sum, weightOf } from './oracle.js';
import { fit, fitted, greatestDifference, mixedTable, sequence, tableOf } from './tables.js';

function predictionsOf(task, scores) {
  if (task === 'regression') return scores;
  if (task === 'binary') return [1 / (1 + Math.exp(-scores[0]))];
  return scores.map((score) => Math.exp(score) / sum(scores, Math.exp));
}

function exactBoosting(table, params) {
  const { maxIter, stepSize, maxDepth = 30, maxLeaves, regLambda = 1, regAlpha = 0 } = params;
  const { minChildWeight = 1, minInstancesPerNode = 1, minInfoGain = 0 } = params;
  const { task, classCount } = table.problem;
  const weight = weightOf(table);
  const all = [...table.set.label.keys()];
  const outputs = sequence(task === 'multiclass' ? classCount : 1, (k) => k);
  const target = (row, k) =>
    task === 'multiclass' ? Number(table.set.label[row] === k) : table.set.label[row];
  const start = { regression: (m) => m, binary: (m) => Math.log(m / (1 - m)), multiclass: Math.log }[task];
  const base = outputs.map((k) => start(sum(all, (row) => weight(row) * target(row, k)) / sum(all, weight)));
  const scores = all.map(() => [...base]);

  for (let round = 0; round < maxIter; round++) {
    const p = scores.map((rowScores) => predictionsOf(task, rowScores));
    for (const k of outputs) {
      const hessian = (rows) =>
        sum(rows, (row) => weight(row) * (task === 'regression' ? 1 : p[row][k] * (1 - p[row][k])));
      const gradient = (rows) => {
        const total = sum(rows, (row) => weight(row) * (target(row, k) - p[row][k]));
        return Math.sign(total) * Math.max(0, Math.abs(total) - regAlpha);
      };
      const steps = exactTree(table, {
        quality: (rows) => gradient(rows) ** 2 / (hessian(rows) + regLambda),
        leafValue: (rows) => gradient(rows) / (hessian(rows) + regLambda),
        allows: (rows) => hessian(rows) >= minChildWeight && rows.length >= minInstancesPerNode,
        minGain: () => minInfoGain,
        maxDepth,
        maxLeaves,
      });
      steps.forEach((step, row) => (scores[row][k] += stepSize * step));
    }
  }
  return scores.flatMap((rowScores) => predictionsOf(task, rowScores));
}

/** Levels as plain numbers: with penalties, the best subset need not be a prefix of their order. */
function allNumeric({ problem, set, matrix }) {
  return tableOf(problem.task, matrix.columns, set.label, {
    weight: set.weight,
    classCount: problem.classCount,
  });
}

describe('newtonBoost, against exact splits', () => {
  it.each([
    ['regression', false, { maxDepth: 4 }],
    ['regression', true, { maxLeaves: 9, regLambda: 5, regAlpha: 0.5, minChildWeight: 20 }],
    ['regression', false, { maxLeaves: 40, maxDepth: 3, minInfoGain: 2, minInstancesPerNode: 15 }],
    ['binary', true, { maxDepth: 3 }],
    ['binary', false, { maxLeaves: 4, minInstancesPerNode: 25, regLambda: 0.1, minChildWeight: 0.1 }],
    ['multiclass', true, { maxDepth: 2, regAlpha: 0.2 }],
  ])('%s, weighted: %s, %j', (task, weighted, limits) => {
    const table = allNumeric(mixedTable(task, { weighted, distinct: 20 }));
    const params = { maxIter: 4, stepSize: 0.3, ...limits };
    // Log loss has 32 bits for the sum of all gradients.
    const tolerance = task === 'regression' ? 1e-9 : 1e-5;
    expect(greatestDifference(fitted(newtonBoost, table, params), exactBoosting(table, params))).toBeLessThan(
      tolerance,
    );
  });
});

describe('newtonBoost', () => {
  it('treats a weight of 2 as a repeated row, and weights that add up to 1 like equal ones', () => {
    const { matrix, set } = mixedTable('regression');
    const columns = matrix.columns.slice(1);
    const predictions = (table) => fitted(newtonBoost, table, { maxIter: 10, maxDepth: 3 }).subarray(0, 300);
    const twice = (cells) => [...cells, ...cells.subarray(0, 100)];
    const weighted = (weightAt) =>
      predictions(tableOf('regression', columns, set.label, { weight: sequence(300, weightAt) }));
    const repeated = predictions(tableOf('regression', columns.map(twice), twice(set.label)));
    expect(
      greatestDifference(
        weighted((row) => (row < 100 ? 2 : 1)),
        repeated,
      ),
    ).toBeLessThan(1e-9);
    expect(
      greatestDifference(
        weighted(() => 1 / 300),
        weighted(() => 1),
      ),
    ).toBeLessThan(1e-9);
  });

  it.each(['regression', 'binary'])('is not led astray in %s by many levels that mean nothing', (task) => {
    const { matrix, set } = mixedTable(task, { rows: 3000 });
    const noise = { levels: 200, values: sequence(3000, (row) => mix(1, row) % 200) };
    const table = tableOf(
      task,
      [noise, { levels: 5, values: matrix.columns[0] }, ...matrix.columns.slice(1)],
      set.label,
    );
    const importance = (params) =>
      treeKind.importance(fit(newtonBoost, table, { maxIter: 30, ...params }).model, table.problem);
    const [ofNoise, ofRealLevels] = importance({});
    expect(ofNoise).toBeLessThan(importance({ categoryPenalty: 0 })[0] / 4);
    expect(ofRealLevels).toBeGreaterThan(0.1);
  });

  it('draws colsampleByTree of the features for each tree', () => {
    const table = mixedTable('regression', { rows: 2000, numbers: 19 });
    const { trees } = fit(newtonBoost, table, { maxIter: 40, colsampleByTree: 0.2 }).model;
    const used = trees.map((tree) => new Set(tree.feature.filter((_, node) => tree.left[node] !== 0)));
    expect(Math.max(...used.map((features) => features.size))).toBe(4);
    expect(new Set(used.flatMap((features) => [...features])).size).toBe(20);
  });

  it.each(['regression', 'binary', 'multiclass'])('stops a %s fit at its best round', (task) => {
    const table = mixedTable(task, { rows: 1000 });
    const params = { maxIter: 500, stepSize: 0.3, earlyStoppingRounds: 5 };
    const { model, iterations, bestIteration } = fit(newtonBoost, table, params);
    expect(iterations).toBe(bestIteration + 5);
    expect(model.trees).toHaveLength(bestIteration * model.base.length);

    // The same trees come from a fit that gives the held-out rows no say at all.
    const isFitted = (_, row) => table.set.stoppingRows[row] === 0;
    const columns = table.set.columns.map((column) => column.filter(isFitted));
    const rest = {
      ...table,
      set: { ...table.set, rows: 900, columns, label: table.set.label.filter(isFitted) },
    };
    expect(fitted(newtonBoost, rest, { maxIter: bestIteration, stepSize: 0.3 })).toEqual(
      treeKind.predict(model, table.problem, table.matrix),
    );

    const losses = sequence(iterations, (round) => {
      const p = fitted(newtonBoost, rest, { maxIter: round + 1, stepSize: 0.3 });
      return sum(
        sequence(100, (i) => 10 * i + 3),
        (row) => {
          const y = table.set.label[row];
          if (task === 'regression') return (y - p[row]) ** 2;
          return -Math.log(task === 'binary' ? Math.abs(1 - y - p[row]) : p[4 * row + y]);
        },
      );
    });
    expect(losses.indexOf(Math.min(...losses)) + 1).toBe(bestIteration);
  });

  it('holds nothing out of a tiny table', () => {
    const table = mixedTable('regression', { rows: 30 });
    expect(fit(newtonBoost, table, { earlyStoppingRounds: 5 })).toEqual(fit(newtonBoost, table));
  });

  it('stays finite on separable classes with no penalty, and with a class that has no rows', () => {
    const x = sequence(60, (row) => row);
    const table = tableOf(
      'multiclass',
      [x],
      x.map((row) => row % 2),
      { classCount: 3 },
    );
    const predictions = fitted(newtonBoost, table, {
      stepSize: 1,
      regLambda: 0,
      minChildWeight: 0,
      maxIter: 300,
    });
    expect(
      greatestDifference(
        predictions,
        x.flatMap((row) => [1 - (row % 2), row % 2, 0]),
      ),
    ).toBeLessThan(1e-4);
  });
});
