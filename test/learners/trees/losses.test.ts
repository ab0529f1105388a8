import { describe, expect, it } from 'vitest';
import { mix, toUnit } from '../../../shared/hash.js';
import { toPredictionScale } from '../../../shared/learners/prediction-scale.js';
import { newtonBoost, treeKind } from '../../../shared/learners/trees/index.js';
import { exactTree, sum, weightOf } from './oracle.js';
import { fit, fitted, greatestDifference, mixedTable, reloaded, sequence, tableOf } from './tables.js';

const pinball = (share) => (y, score) => (y - score) * (y < score ? share - 1 : share);

/** Each loss as a function of the label and the score. The oracle differentiates them numerically. */
const CASES = [
  { params: { lossType: 'absolute' }, loss: (y, score) => Math.abs(y - score), share: 0.5 },
  { params: { lossType: 'quantile', quantile: 0.8 }, loss: pinball(0.8), share: 0.8 },
  {
    params: { lossType: 'huber', huberDelta: 0.4 },
    delta: 0.4,
    loss: (y, score) =>
      Math.abs(y - score) < 0.4 ? (y - score) ** 2 / 2 : 0.4 * (Math.abs(y - score) - 0.2),
  },
  {
    params: { lossType: 'poisson' },
    loss: (y, score) => Math.exp(score) - y * score,
    damping: Math.exp(0.7),
  },
  {
    params: { lossType: 'tweedie', variancePower: 1.3 },
    loss: (y, score) => Math.exp(0.7 * score) / 0.7 + (y * Math.exp(-0.3 * score)) / 0.3,
    damping: 1,
  },
  { params: { lossType: 'gamma' }, loss: (y, score) => score + y * Math.exp(-score), damping: 1 },
].map((each) => [each.params.lossType, { ...each, isLog: each.damping !== undefined }]);

function quantileOf(rows, valueOf, weight, share) {
  const sorted = rows.toSorted((a, b) => valueOf(a) - valueOf(b));
  let wanted = share * sum(rows, weight);
  const place = sorted.findIndex((row) => (wanted -= weight(row)) <= 0);
  return (valueOf(sorted[place]) + valueOf(sorted[wanted === 0 ? place + 1 : place])) / 2;
}

function exactBoosting(
  table,
  { loss, share, damping, delta, isLog },
  { maxIter, stepSize, maxDepth, minInstancesPerNode },
) {
  const y = table.set.label;
  const weight = weightOf(table);
  const all = [...y.keys()];
  const mean = sum(all, (row) => weight(row) * y[row]) / sum(all, weight);
  const start = isLog ? Math.log(mean) : quantileOf(all, (row) => y[row], weight, share ?? 0.5);
  const scores = all.map(() => start);
  for (let round = 0; round < maxIter; round++) {
    const at = (row, shift) => weight(row) * loss(y[row], scores[row] + shift);
    const gradients = all.map((row) =>
      y[row] === scores[row] ? 0 : (at(row, -1e-6) - at(row, 1e-6)) / 2e-6,
    );
    const hessians = all.map((row) =>
      isLog
        ? (damping * (at(row, -1e-3) - 2 * at(row, 0) + at(row, 1e-3))) / 1e-6
        : weight(row) * Math.min(1, (delta ?? Infinity) / Math.abs(y[row] - scores[row])),
    );
    const step = (rows) => sum(rows, (row) => gradients[row]) / (sum(rows, (row) => hessians[row]) + 1);
    const steps = exactTree(table, {
      quality: (rows) => step(rows) * sum(rows, (row) => gradients[row]),
      leafValue: share ? (rows) => quantileOf(rows, (row) => y[row] - scores[row], weight, share) : step,
      allows: (rows) => rows.length >= minInstancesPerNode,
      maxDepth,
    });
    steps.forEach((value, row) => (scores[row] += stepSize * value));
  }
  return isLog ? scores.map(Math.exp) : scores;
}

const withLabels = (table, labelOf) => ({
  ...table,
  set: { ...table.set, label: table.set.label.map(labelOf) },
});

describe.each(CASES)('lossType %s', (_, definition) => {
  const { params, loss, isLog, share } = definition;

  // Equal signs make equal gains common, so those losses get weights, which break the ties.
  it.each(
    share
      ? [[true, 1]]
      : [
          [false, 1],
          [true, 1],
          [true, 20],
        ],
  )('grows the trees of exact splits, weighted: %s, rows a side: %d', (weighted, minInstancesPerNode) => {
    const { matrix, set } = mixedTable('regression', { weighted, distinct: 12 });
    const table = tableOf('regression', matrix.columns, set.label, { weight: set.weight });
    const limits = { maxIter: 3, stepSize: 0.3, maxDepth: 2, minInstancesPerNode };
    const actual = fitted(newtonBoost, table, { ...params, ...limits, minChildWeight: 0 });
    // Exponentials are taken in single precision, and the oracle's derivatives are differences.
    expect(greatestDifference(actual, exactBoosting(table, definition, limits))).toBeLessThan(1e-5);
  });

  it('resumes a paused fit to the same bits', () => {
    const table = mixedTable('regression', { rows: 1500, weighted: true });
    const given = { ...params, maxIter: 8, subsamplingRate: 0.7, earlyStoppingRounds: 3 };
    let result = { paused: true };
    while (result.paused) {
      const resume = result.model && reloaded(result.model);
      result = fit(newtonBoost, table, given, { shouldPause: () => true, resume });
    }
    expect(result).toEqual(fit(newtonBoost, table, given));
  });

  it('stops at the round where the held-out rows have the least of this loss', () => {
    const table = mixedTable('regression', { rows: 600, weighted: true });
    const given = { ...params, stepSize: 0.5, maxIter: 100 };
    const { bestIteration, iterations } = fit(newtonBoost, table, { ...given, earlyStoppingRounds: 4 });
    const weight = table.set.weight.map((each, row) => each * (1 - table.set.stoppingRows[row]));
    const heldOut = sequence(60, (i) => 10 * i + 3);
    const losses = sequence(iterations, (round) => {
      const p = fitted(
        newtonBoost,
        { ...table, set: { ...table.set, weight } },
        { ...given, maxIter: round + 1 },
      );
      return sum(
        heldOut,
        (row) => table.set.weight[row] * loss(table.set.label[row], isLog ? Math.log(p[row]) : p[row]),
      );
    });
    expect(iterations).toBe(bestIteration + 4);
    expect(losses.indexOf(Math.min(...losses)) + 1).toBe(bestIteration);
  });

  it('gives contributions that add up, on their own scale and on that of the prediction', () => {
    const table = mixedTable('regression', { rows: 100 });
    const { model } = fit(newtonBoost, table, { ...params, maxIter: 5 });
    const predictions = treeKind.predict(model, table.problem, table.matrix);
    const totals = (values) => sequence(100, (row) => sum(values.subarray(5 * row, 5 * row + 5), Number));
    const contributions = treeKind.contributions(model, table.problem, table.matrix);
    expect(contributions.scale).toBe(isLog ? 'log' : 'prediction');
    const scores = isLog ? predictions.map(Math.log) : predictions;
    expect(greatestDifference(scores, totals(contributions.values))).toBeLessThan(1e-12);
    expect(
      greatestDifference(predictions, totals(toPredictionScale(contributions, table.problem))),
    ).toBeLessThan(1e-12);
  });

  it.each([1e-200, 1e-6, 1e9, 1e200])('learns as much from labels scaled by %d', (scale) => {
    const table = mixedTable('regression', { rows: 1000 });
    const given = { lossType: params.lossType, maxIter: 30, maxDepth: 3 };
    const error = (factor) => {
      const scaled = withLabels(table, (y) => y * factor);
      const { model } = fit(newtonBoost, scaled, given);
      expect(sum(treeKind.importance(model, table.problem), Number)).toBeCloseTo(1);
      const p = treeKind.predict(model, table.problem, table.matrix);
      return sum([...p.keys()], (row) => Math.abs(p[row] / factor - table.set.label[row]));
    };
    // Penalties weigh a little differently against the hessians of a log link.
    expect(error(scale) / error(1)).toBeCloseTo(1, 1);
  });

  it('predicts a constant label, and stays finite beside a huge outlier with no penalty', () => {
    const x = sequence(50, Number);
    const flat = fitted(
      newtonBoost,
      tableOf(
        'regression',
        [x],
        x.map(() => 2.5),
      ),
      { lossType: params.lossType },
    );
    expect(
      greatestDifference(
        flat,
        x.map(() => 2.5),
      ),
    ).toBeLessThan(1e-12);
    const spiked = tableOf(
      'regression',
      [x],
      x.map((row) => (row === 7 ? 1e15 : 1e-15 + (row % 2))),
    );
    const wild = { ...params, stepSize: 1, regLambda: 0, minChildWeight: 0, maxIter: 200 };
    expect(fitted(newtonBoost, spiked, wild).every(Number.isFinite)).toBe(true);
  });
});

describe('losses', () => {
  it.each([0.1, 0.9])(
    'leave %d of fresh labels below that quantile, where noise is low and where it is high',
    (quantile) => {
      const draw = (seed) => {
        const x = sequence(8000, (row) => toUnit(mix(seed, row)));
        return tableOf(
          'regression',
          [x],
          x.map((value, row) => value + (value < 0.5 ? 0.2 : 3) * toUnit(mix(~seed, row))),
        );
      };
      const [train, fresh] = [draw(1), draw(2)];
      const { model } = fit(newtonBoost, train, { lossType: 'quantile', quantile, maxDepth: 3 });
      const p = treeKind.predict(model, train.problem, fresh.matrix);
      for (const isNoisy of [false, true]) {
        const rows = [...p.keys()].filter((row) => fresh.matrix.columns[0][row] >= 0.5 === isNoisy);
        expect(
          Math.abs(sum(rows, (row) => Number(fresh.set.label[row] < p[row])) / rows.length - quantile),
        ).toBeLessThan(0.025);
      }
    },
  );

  it.each([
    ['poisson', [1, -2, 3], 'lossType "poisson" needs labels of 0 or more, but a training row has -2.'],
    ['tweedie', [0, 0, 0], 'lossType "tweedie" needs some labels above 0, but all are 0.'],
    [
      'gamma',
      [1, 0, -1],
      'lossType "gamma" needs labels above 0, but 2 training rows have others, such as 0.',
    ],
  ])('refuse labels that %s cannot take', (lossType, labels, message) => {
    expect(() => fit(newtonBoost, tableOf('regression', [[1, 2, 3]], labels), { lossType })).toThrow(message);
  });

  it("refuse another task's loss, and a loss's parameter without the loss", () => {
    expect(() => fit(newtonBoost, mixedTable('binary'), { lossType: 'poisson' })).toThrow(/Use logistic\./);
    expect(() => fit(newtonBoost, mixedTable('regression'), { quantile: 0.9 })).toThrow(
      /Add lossType: quantile/,
    );
  });
});
