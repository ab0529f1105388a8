import { describe, expect, it } from 'vitest';
import { mix, toUnit } from '../../../shared/hash.js';
import { gbt, newtonBoost, treeKind } from '../../../shared/learners/trees/index.js';
import { LOSSES } from '../../../shared/learners/trees/losses/index.js';
import { sum } from './oracle.js';
import { fit, fitted, greatestDifference, mixedTable, sequence, tableOf } from './tables.js';

function constrained(table, directions) {
  const features = table.problem.features.map((shape, i) =>
    directions[i] ? { ...shape, monotone: directions[i] } : shape,
  );
  return { ...table, problem: { ...table.problem, features } };
}

/** The label rises with the first number and falls with the second, but with waves, gaps and noise that say otherwise. */
function wavyTable(task, seed, rows = 500) {
  let drawn = 0;
  const random = () => toUnit(mix(seed, drawn++));
  const [up, down, free] = sequence(3, () =>
    sequence(rows, () => (random() < 0.1 ? NaN : Math.floor(random() * 40))),
  );
  const level = sequence(rows, () => Math.floor(random() * 4));
  const label = level.map((k, row) => {
    const [a, b, c] = [up, down, free].map((column) => (column[row] || 7) / 40);
    const signal = 4 + 2 * a - b + 0.5 * Math.sin(14 * a + k) + (k - 1.5) * b * c + random();
    return task === 'binary' ? Number(signal > 5) : signal;
  });
  const weight = seed % 2 === 0 ? null : sequence(rows, () => 0.5 + 3 * random());
  return tableOf(task, [up, down, free, { levels: 4, values: level }], label, { weight });
}

/** How often the prediction moves the wrong way, as a feature of 30 fresh rows is swept over all its bins. */
function wrongSteps(model, problem, { columns }, feature, direction) {
  const steps = 42;
  const swept = columns.map((column, i) =>
    Float64Array.from({ length: 30 * steps }, (_, cell) =>
      i === feature ? (cell % steps) - 1 : column[Math.floor(cell / steps)],
    ),
  );
  const p = treeKind.predict(model, problem, { rows: 30 * steps, columns: swept });
  return p.filter((value, cell) => cell % steps > 0 && direction * (value - p[cell - 1]) < 0).length;
}

const VARIANTS = [
  {},
  { maxLeaves: 25, regAlpha: 0.3, subsamplingRate: 0.6, minInstancesPerNode: 3 },
  { stepSize: 1, regLambda: 0, minChildWeight: 0, maxDepth: 9, maxBins: 12 },
  { compact: true, featureSubsetStrategy: 2, earlyStoppingRounds: 20 },
];
const CASES = [
  ...Object.keys(LOSSES)
    .filter((lossType) => lossType !== 'softmax')
    .map((lossType) => ['newton-boost', lossType, newtonBoost, VARIANTS]),
  ...['squared', 'absolute', 'logistic'].map((lossType) => [
    'gbt',
    lossType,
    gbt,
    [{}, { maxDepth: 8, subsamplingRate: 0.6 }],
  ]),
];

describe('monotone constraints', () => {
  it.each(CASES)(
    'hold in %s with %s loss, where a free fit breaks them',
    (_, lossType, learner, variants) => {
      const [task] = LOSSES[lossType].tasks;
      const fresh = wavyTable(task, 100, 30).matrix;
      variants.forEach((variant, seed) => {
        const table = wavyTable(task, seed);
        const params = {
          lossType,
          maxIter: 15,
          ...(lossType === 'quantile' && { quantile: 0.85 }),
          ...variant,
        };
        const faults = (model) =>
          [1, -1].map((direction, i) => wrongSteps(model, table.problem, fresh, i, direction));
        const { model } = fit(learner, constrained(table, [1, -1]), params);
        expect(faults(model)).toEqual([0, 0]);
        expect(wrongSteps(model, table.problem, fresh, 0, -1)).toBeGreaterThan(0);
        expect(Math.min(...faults(fit(learner, table, params).model))).toBeGreaterThan(0);
      });
    },
  );

  it('lead to the isotonic regression of a single feature', () => {
    const table = constrained(tableOf('regression', [[1, 2, 3, 4, 5, 6]], [1, 3, 2, 6, 4, 5]), [1]);
    const p = fitted(newtonBoost, table, { maxIter: 300, regLambda: 0 });
    expect(greatestDifference(p, [1, 2.5, 2.5, 5, 5, 5])).toBeLessThan(1e-6);
  });

  it.each(['squared', 'absolute'])('leave missing values free, with %s loss', (lossType) => {
    const x = sequence(90, (row) => [1, 2, NaN][row % 3]);
    for (const ofMissing of [-9, 9]) {
      const label = x.map((value) => value || ofMissing);
      const p = fitted(newtonBoost, constrained(tableOf('regression', [x], label), [1]), {
        lossType,
        maxIter: 200,
      });
      expect(greatestDifference(p, label)).toBeLessThan(1e-3);
    }
  });

  it.each(['squared', 'absolute', 'gamma'])(
    'cost little on fresh rows where they are true, with %s loss',
    (lossType) => {
      const [table, fresh] = [1, 2].map((seed) => mixedTable('regression', { seed, rows: 1000 }));
      const error = (of) => {
        const p = treeKind.predict(
          fit(newtonBoost, of, { lossType, maxDepth: 4 }).model,
          table.problem,
          fresh.matrix,
        );
        return sum([...p.keys()], (row) => (p[row] - fresh.set.label[row]) ** 2);
      };
      // Dividing a range midway rules out some trees that would have been in order.
      expect(error(constrained(table, [0, 1, 1])) / error(table)).toBeLessThan(1.02);
    },
  );

  it('are refused for many classes', () => {
    expect(() => fit(newtonBoost, constrained(mixedTable('multiclass'), [0, 1]))).toThrow(
      /"x1" cannot be monotone/,
    );
  });
});
