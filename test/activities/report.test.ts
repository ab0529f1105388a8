import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { renderRunReport } from '../../shared/report/run-report.js';
import { houseRows, withRows } from '../support/training.js';

vi.mock('../../shared/report/run-report.js', { spy: true });

const models = (target: string, learner: string) => [{ target, candidates: [{ learner }] }];

it('draws a report for awkward columns: dates, booleans, gaps, constants and huge numbers', async () => {
  const rows = houseRows(120).map((row, i) => ({
    ...row,
    day: new Date(Date.UTC(2020, 0, 1 + 3 * Math.round(row.size))).toISOString().slice(0, 10),
    flag: row.price > 150,
    gap: i % 4 ? '' : row.size,
    empty: '',
    same: 7,
    huge: row.size * 1e15,
    constructor: row.colour,
  }));
  const space = withRows(rows);
  for (const [target, learner] of [
    ['price', 'linear'],
    ['flag', 'gbt'],
    ['colour', 'random-forest'],
    ['price', 'baseline'],
  ]) {
    const { report, codes } = await space.train({ name: target + learner, models: models(target, learner) });
    expect(codes).not.toContain('report-failed');
    expect(readFileSync(report, 'utf8').match(/.{0,80}(NaN|Infinity|undefined)/)?.[0]).toBeUndefined();
  }
});

it('keeps the run and its model when the report cannot be drawn, and says so', async () => {
  vi.mocked(renderRunReport).mockRejectedValueOnce(new Error('out of ink'));
  const { report, codes, model } = await withRows(houseRows(50)).train({ models: models('price', 'linear') });
  expect([model.version, codes.at(-1)]).toEqual([1, 'report-failed']);
  expect(readFileSync(report, 'utf8')).toContain('out of ink');
});
