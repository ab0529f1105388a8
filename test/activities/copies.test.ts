import { describe, expect, it, vi } from 'vitest';
import { essence, randomStream, withRows } from '../support/training.js';

vi.mock('../../shared/report/run-report.js', () => ({ renderRunReport: async () => '' }));

const memorizer = [{ learner: 'random-forest', params: { numTrees: 5, maxDepth: 20, maxBins: 255 } }];
const recipe = (changes = {}) => ({ ...changes, models: [{ target: 'label', candidates: memorizer }] });
const warningOf = ({ warnings }) => warnings.find(({ code }) => code === 'duplicate-rows')?.message;

/** Coin flips. Half of the 600 rows come five times. */
function copiedRows(idOf?) {
  const random = randomStream(1);
  const rows = Array.from({ length: 600 }, () => ({
    a: random(),
    b: random(),
    label: random() < 0.5 ? 'yes' : 'no',
  }));
  const all = [...rows, ...[1, 2, 3, 4].flatMap(() => rows.slice(0, 300))];
  return idOf ? all.map((row, i) => ({ ...idOf(i), ...row })) : all;
}

describe.each([
  ['exact copies', undefined],
  ['copies under other codes', (i) => ({ code: `r${i}` })],
  [
    'copies under other numbers, in a column that is taken for a feature',
    (i) => ({ ticket: (i * 7919) % 10007 }),
  ],
])('%s', (_, idOf) => {
  it('get a warning with the score on the other rows', async () => {
    const result = await withRows(copiedRows(idOf)).train(recipe());
    const [, copies, tested, others, auc] = /(\d+) of the (\d+) test.* the (\d+) others, auc is ([\d.]+\d)/
      .exec(warningOf(result))
      .map(Number);
    expect([tested, copies + others]).toEqual([result.rows.test, result.rows.test]);
    expect(copies / tested).toBeCloseTo(1500 / 1800, 1);
    expect(result.model.best.test.auc).toBeGreaterThan(0.8);
    expect(auc).toBeLessThan(0.7);
  });

  it('share a side and a fold with duplicates: together', async () => {
    const result = await withRows(copiedRows(idOf)).train(recipe({ duplicates: 'together' }));
    expect(warningOf(result)).toBeUndefined();
    expect(result.model.best.test.auc).toBeLessThan(0.65);
    expect(result.model.best.validation.mean).toBeLessThan(0.65);
  });
});

it.each([{}, { duplicates: 'together' }])('gives the same at any partition size with %j', async (changes) => {
  const whole = await withRows(copiedRows()).train(recipe(changes));
  const cut = await withRows(copiedRows()).train(recipe(changes), { settings: { partitionBytes: 2 ** 14 } });
  expect(cut.partitions.total).toBeGreaterThan(2);
  expect([essence(cut), cut.warnings]).toEqual([essence(whole), whole.warnings]);
});

it('splits a table of a few kinds of rows one by one, and says so', async () => {
  const rows = copiedRows().map(({ a, label }) => ({ big: a > 0.5, label }));
  const result = await withRows(rows).train(recipe({ duplicates: 'together' }));
  expect(result.codes).toContain('too-few-distinct-rows');
  expect(result.codes).not.toContain('duplicate-rows');
  expect(result.rows.test / result.rows.kept).toBeCloseTo(0.25, 1);
});
