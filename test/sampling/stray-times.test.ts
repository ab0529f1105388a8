import { expect, it } from 'vitest';
import { latestTime } from '../../shared/sampling/stray-times.js';
import { withRows } from '../support/training.js';

const DAY = 86_400_000;
/** `perDay` times on each of so many days. */
const from = (date: string, days: number, perDay = 10) =>
  Array.from({ length: days * perDay }, (_, i) => Date.parse(date) + Math.floor(i / perDay) * DAY);
const real = from('2024-01-01', 91);

it.each([
  ['no strays', real, '2024-03-31', 0],
  ['one far date', [...real, ...from('2088-01-01', 1, 1)], '2024-03-31', 1],
  ['a month of far dates', [...real, ...from('2088-01-01', 25, 1)], '2024-03-31', 25],
  ['a placeholder on most rows', [...real, ...from('9999-12-31', 1, 5000)], '2024-03-31', 5000],
  [
    'a mistyped year, and two placeholders',
    [...real, ...from('2025-02-01', 2, 1), ...from('2099-12-31', 1, 200), ...from('9999-12-31', 1, 300)],
    '2024-03-31',
    502,
  ],
  ['a mistyped month', [...real, ...from('2024-04-25', 1, 2)], '2024-03-31', 2],
  ['an early placeholder on most rows', [...from('1900-01-01', 1, 50_000), ...real], '2024-03-31', 0],
  ['early strays', [...from('2001-01-01', 3, 1), ...real], '2024-03-31', 0],
  ['a week of rows after a long pause', [...real, ...from('2024-09-01', 7)], '2024-09-07', 0],
  [
    'snapshots of each quarter',
    ['01', '04', '07', '10'].flatMap((month) => from(`2024-${month}-01`, 1, 100)),
    '2024-10-01',
    0,
  ],
  [
    'a census every ten years',
    [1980, 1990, 2000, 2010, 2020].flatMap((year) => from(`${year}-04-01`, 1, 100)),
    '2020-04-01',
    0,
  ],
])('finds the latest day of a table with %s', (_, times, latest, strays) => {
  const found = latestTime(Float64Array.from(times), 30 * DAY);
  expect([new Date(found.latest).toISOString().slice(0, 10), found.strays.length]).toEqual([latest, strays]);
});

const rowsAt = (times: number[]) =>
  times.map((time, i) => ({
    day: new Date(time).toISOString().slice(0, 10),
    x: i % 17,
    y: (i % 17) + (i % 5),
  }));
const models = [{ target: 'y', features: ['x'], candidates: [{ learner: 'linear' }] }];

it('counts a window back from the last real day, and names the strays', async () => {
  const rows = rowsAt([...real, ...from('2088-01-01', 25, 1)]);
  const result = await withRows(rows).train({ window: { column: 'day', days: 30 }, models });
  expect(result.rows.kept).toBe(300);
  expect(result.warnings.find(({ code }) => code === 'stray-dates').message).toContain(
    '"day" is 2088-01-01 to 2088-01-25 on 25 row(s), long after the others end on 2024-03-31',
  );
});

it('tests on the latest real rows when a third have a placeholder', async () => {
  const rows = rowsAt([...real, ...from('9999-12-31', 1, 450)]);
  const result = await withRows(rows).train({ validation: { by: 'time', column: 'day' }, models });
  expect([result.rows.train, result.codes]).toEqual([690, expect.arrayContaining(['stray-dates'])]);
});
