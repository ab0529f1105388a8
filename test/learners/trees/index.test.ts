// What all tree learners must do.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  extraTrees,
  gbt,
  newtonBoost,
  randomForest,
  treeKind,
} from '../../../shared/learners/trees/index.js';
import { serializeDocument } from '../../../shared/storage/documents.js';
import { fit, fitted, greatestDifference, mixedTable, reloaded, sequence, tableOf } from './tables.js';

const LEARNERS = [
  ['random-forest', randomForest, { numTrees: 6 }],
  ['extra-trees', extraTrees, { numTrees: 6, minInstancesPerNode: 2 }],
  ['gbt', gbt, { maxIter: 6, subsamplingRate: 0.7 }],
  ['newton-boost', newtonBoost, { maxIter: 6, subsamplingRate: 0.7, colsampleByTree: 0.8, maxBins: 40 }],
];

describe.each(LEARNERS)('%s', (_, learner, params) => {
  it.each(learner.tasks)('resumes a paused %s fit to the same bits', (task) => {
    const table = mixedTable(task, { rows: 1500, weighted: task === 'binary' });
    let result = { paused: true };
    let fits = 0;
    for (; result.paused; fits++) {
      const resume = result.model && reloaded(result.model);
      result = fit(learner, table, params, { shouldPause: () => true, resume });
    }
    expect(fits).toBe(6);
    expect(serializeDocument(result.model)).toBe(serializeDocument(fit(learner, table, params).model));
  });

  it.each(learner.tasks)('scores %s rows the same from bins, from values, alone and after saving', (task) => {
    const { problem, set, matrix } = mixedTable(task, { rows: 17_000 });
    const { model } = fit(learner, { problem, set }, params);
    const saved = reloaded(model);
    expect(saved).toEqual(model);
    const batch = treeKind.predict(saved, problem, matrix);
    expect(greatestDifference(learner.predictBins(model, problem, set), batch)).toBe(0);
    const alone = sequence(matrix.rows, (row) => [
      ...treeKind.predict(model, problem, {
        rows: 1,
        columns: matrix.columns.map((c) => c.subarray(row, row + 1)),
      }),
    ]);
    expect(greatestDifference(batch, alone.flat())).toBe(0);
    expect(treeKind.predict(model, problem, { rows: 0, columns: [] })).toHaveLength(0);
  });

  it('follows its seed, and leaves the training set as it was', () => {
    const table = mixedTable('regression');
    const before = structuredClone(table.set);
    const predictions = (extra, seed) => fitted(learner, table, { ...params, ...extra }, { seed });
    expect(predictions({}, 1)).not.toEqual(predictions({}, 2));
    expect(predictions({ seed: 2 }, 1)).toEqual(predictions({}, 2));
    expect(table.set).toEqual(before);
  });

  it.each([
    [1e-200, 0],
    [1e-9, 0],
    [1e12, 0],
    [1e200, 0],
    [1, 1e10],
  ])('gives the same model for labels scaled by %d and shifted by %d', (scale, shift) => {
    const table = mixedTable('regression', { rows: 2000 });
    // Few enough digits that the shift loses none.
    table.set.label = table.set.label.map((y) => Math.round(y * 2 ** 18) / 2 ** 18);
    const moved = { ...table, set: { ...table.set, label: table.set.label.map((y) => y * scale + shift) } };
    const limits = { ...params, maxDepth: 3 };
    const restored = fitted(learner, moved, limits).map((y) => (y - shift) / scale);
    // Extra trees keep 13 bits of each leaf, all of which lie below 8, and 5 bits of each gain.
    const isRounded = learner === extraTrees;
    expect(greatestDifference(restored, fitted(learner, table, limits))).toBeLessThan(
      isRounded ? 8 / 2 ** 13 : 1e-8 + shift * 2e-15,
    );
    const importance = (of) => treeKind.importance(fit(learner, of, limits).model, table.problem);
    expect(greatestDifference(importance(moved), importance(table))).toBeLessThan(isRounded ? 1 / 32 : 1e-4);
  });

  it.each(learner.tasks)('ignores %s rows of no weight', (task) => {
    const table = mixedTable(task);
    const weight = Float64Array.from(table.set.label, (_, row) => row % 2);
    const withLabels = (label) =>
      fit(learner, { ...table, set: { ...table.set, weight, label } }, params).model;
    expect(withLabels(table.set.label.map((y, row) => (row % 2 ? y : 1)))).toEqual(
      withLabels(table.set.label),
    );
  });

  it('fits any tiny table to finite predictions', () => {
    const cell = fc.constantFrom(0, 1, 2, NaN);
    const row = fc.record({
      x: cell,
      level: cell,
      y: fc.constantFrom(0, 1),
      weight: fc.constantFrom(1e-9, 1, 1e9),
    });
    fc.assert(
      fc.property(
        fc.array(row, { minLength: 1, maxLength: 5 }),
        fc.constantFrom(...learner.tasks),
        fc.boolean(),
        fc.integer(),
        (rows, task, weighted, seed) => {
          const columns = [rows.map((r) => r.x), { levels: 3, values: rows.map((r) => r.level) }];
          const table = tableOf(
            task,
            columns,
            rows.map((r) => r.y),
            {
              weight: weighted ? rows.map((r) => r.weight) : null,
              classCount: { regression: 0, binary: 2, multiclass: 3 }[task],
            },
          );
          const { model } = fit(learner, table, params, { seed });
          expect(JSON.stringify(model)).not.toContain('null');
          const [low, high] = task === 'regression' ? [-2, 3] : [0, 1];
          expect(
            treeKind.predict(model, table.problem, table.matrix).every((p) => p >= low && p <= high),
          ).toBe(true);
          expect(
            treeKind.contributions(model, table.problem, table.matrix).values.every(Number.isFinite),
          ).toBe(true);
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });

  it('predicts a constant label exactly, with or without features', () => {
    for (const columns of [[], [[1, 2, 3, 4]]]) {
      expect([...fitted(learner, tableOf('regression', columns, [2.5, 2.5, 2.5, 2.5]))]).toEqual([
        2.5, 2.5, 2.5, 2.5,
      ]);
    }
  });

  it('says what is wrong with rows that it cannot fit', () => {
    const attempt = (label, weight) => () =>
      fit(learner, tableOf('regression', [label.map((_, i) => i)], label, { weight }));
    expect(attempt([])).toThrow(/no rows/);
    expect(attempt([1, Infinity])).toThrow(/too large/);
    expect(attempt([1, 2], [0, 0])).toThrow(/weights/);
  });
});

describe.each(LEARNERS.slice(2))('%s', (_, learner, params) => {
  it.each(learner.tasks)('contains its shorter %s fits', (task) => {
    const table = mixedTable(task);
    const shorter = { ...params, maxIter: 2 };
    const cut = learner.truncate(
      fit(learner, table, params).model,
      learner.params.parse(shorter),
      table.problem,
    );
    expect(cut).toEqual(fit(learner, table, shorter).model);
  });

  it('takes numTrees for maxIter', () => {
    expect(learner.params.parse({ numTrees: 3 })).toEqual(learner.params.parse({ maxIter: 3 }));
  });
});
