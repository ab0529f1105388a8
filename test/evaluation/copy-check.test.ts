import { expect, it } from 'vitest';
import { suspectCopies } from '../../shared/evaluation/copy-check.js';
import { columnStats } from '../../shared/table/column-stats.js';
import { randomStream } from '../support/training.js';

/** The last column is the target. */
function isSuspect(rows: number[][]) {
  const columns = rows[0].map((_, i) => ({
    name: `c${i}`,
    type: 'number',
    values: Float64Array.from(rows, (row) => row[i]),
  }));
  const all = Uint32Array.from(rows.keys());
  const stats = {
    sample: { rows: rows.length, columns },
    columns: columns.map((one) => columnStats(one, all)),
  };
  const terms = columns.slice(0, -1).map(({ name }) => [name]);
  return suspectCopies({ target: columns.at(-1).name, terms }, stats) !== undefined;
}

const NATURAL = {
  'independent codes': (random) => [12, 7, 30, 9, 2].map((count) => Math.floor(count * random())),
  'a fare that follows the distance': (random) => {
    const tenths = Math.ceil(-25 * Math.log(1 - random()));
    const fare = Math.round(5 + tenths / 2 + 4 * random()) / 2;
    return [tenths / 10, fare, random() < 0.4 ? 0 : Math.round(fare * (10 + 15 * random())) / 100];
  },
  'indicator columns': (random) => [
    ...[0, 1, 2, 3].flatMap(() => {
      const level = Math.floor(8 * random());
      return Array.from({ length: 8 }, (_, i) => Number(i === level));
    }),
    Math.round(random()),
  ],
  'many empty forms': (random) => (random() < 0.3 ? [0, 0, 0] : [random(), random(), random()]),
  'a target that one code settles': (random) => Array(2).fill(Math.floor(4 * random())),
};

it.each(Object.entries(NATURAL))('raises no alarm over %s', (_, draw) => {
  for (const seed of [1, 2, 3]) {
    const random = randomStream(seed);
    const rows = Array.from({ length: 2000 }, () => draw(random));
    expect(new Set(rows.map(String)).size).toBeLessThan(0.99 * rows.length);
    expect(isSuspect(rows)).toBe(false);
  }
});

it('finds a twentieth of the rows copied, also beside a column that hardly varies', () => {
  const random = randomStream(1);
  const rows = Array.from({ length: 2000 }, () => [random(), Number(random() < 0.01), Math.round(random())]);
  expect([isSuspect(rows), isSuspect([...rows, ...rows.slice(0, 100)])]).toEqual([false, true]);
});

it('finds a file that was loaded twice in a table that also repeats by nature', () => {
  const random = randomStream(1);
  const rows = Array.from({ length: 2000 }, () => NATURAL['independent codes'](random));
  expect(isSuspect([...rows, ...rows.slice(0, 700)])).toBe(true);
});
