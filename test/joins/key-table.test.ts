import { expect, it } from 'vitest';
import { KeyTable } from '../../shared/joins/key-table.js';
import { randomStream } from '../support/training.js';

const [key, time] = ['key', 'time'].map((name) => ({
  ours: { name, type: 'number' },
  theirs: { name, type: 'number' },
}));
const frameOf = (rows: number[][]) => ({
  rows: rows.length,
  columns: ['key', 'time'].map((name, i) => ({
    name,
    type: 'number',
    values: Float64Array.from(rows, (row) => row[i]),
  })),
});

// A few rows are written into the query, and DuckDB has one plan for under 64 rows and another for more.
it.each([0, 1, 16, 17, 200])('matches %i rows as a search of every row does', async (count) => {
  const random = randomStream(count);
  const draw = (values: number) => (random() < 0.15 ? NaN : (Math.floor(random() * values) - 1) / 3);
  const theirs = [
    ...new Map(
      Array.from({ length: 60 }, () => [draw(4), draw(20)]).map((row) => [String(row), row]),
    ).values(),
  ];
  const ours = Array.from({ length: count }, () => [draw(5), draw(20)]);
  const table = await KeyTable.open({ table: 't', on: [key], asOf: time, columns: [] }, frameOf(theirs));
  for (const isStrict of [false, true]) {
    const expected = ours.map(([key, time]) => {
      const earlier = theirs.filter((row) => row[0] === key && (isStrict ? row[1] < time : row[1] <= time));
      return theirs.indexOf(earlier.sort((a, b) => b[1] - a[1])[0]);
    });
    expect([...(await table.match(frameOf(ours), isStrict))]).toEqual(expected);
  }
  table.close();
});
