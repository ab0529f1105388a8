// Random tables and joins, against one plain query that DuckDB runs on the whole files.
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, it } from 'vitest';
import { folderWith } from '../support/tables.js';
import { randomStream } from '../support/training.js';
import { csv, joinContext, joinIn } from './support.js';

const duckdb = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
const KEYS = [['n'], ['word'], ['n', 'word'], []];
const TYPES = { n: 'number', word: 'text', time: 'timestamp' };
const DAILY = 'SELECT kind, CAST(time AS DATE) + 1 AS known, count(*) AS seen FROM other GROUP BY ALL';

/** Each seed in turn has other keys, and every other round of them a time. Their whole numbers are spelled 7.0. */
function caseOf(seed: number) {
  const random = randomStream(seed);
  const below = (limit: number) => Math.floor(random() * limit);
  const orEmpty = (value: unknown) => (random() < 0.08 ? '' : value);
  const on = KEYS[seed % KEYS.length];
  const isAsOf = on.length === 0 || seed % 8 >= 4;
  // With one value for each key, a hash of the keys cannot spread the rows.
  const range = isAsOf ? [1, 4, 12][below(3)] : 60;
  const keys = (spell: (n: number) => unknown) => ({
    n: orEmpty(spell(below(range) - 2)),
    word: orEmpty(`wörd ${below(range)}`),
    time: orEmpty(new Date(Date.UTC(2024, 0, 1, 2 * below(90))).toISOString().slice(0, 19)),
  });
  const ours = Array.from({ length: 100 + below(60) }, (_, id) => ({ id, ...keys(String), y: below(2) }));
  const seen = new Set();
  const theirs = Array.from({ length: 120 }, () => ({
    ...keys((n) => n.toFixed(1)),
    amount: orEmpty(below(1000) / 8),
    kind: orEmpty(`k${below(5)}`),
  })).filter((row) => {
    const key = [...on, ...(isAsOf ? ['time'] : [])].map((name) => row[name]);
    return key.includes('') || (!seen.has(String(key)) && seen.add(String(key)));
  });
  const half = below(ours.length - 2) + 1;
  const folder = folderWith({
    'data1.csv': csv(ours.slice(0, half)),
    'data2.csv': csv(ours.slice(half)),
    'other.csv': csv(theirs),
  });
  const recipe = {
    tables: { other: { data: 'other.csv', read: { types: TYPES } }, daily: { sql: DAILY } },
    join: [
      {
        table: 'other',
        on: on.length > 0 ? on : undefined,
        asOf: isAsOf ? 'time' : undefined,
        columns: ['amount', 'kind'],
      },
      { table: 'daily', on: 'kind', asOf: { time: 'known' } },
    ],
  };
  const conditions = [
    ...on.map((key) => `data.${key} = other.${key}`),
    ...(isAsOf ? ['data.time >= other.time'] : []),
  ];
  const read = (name: string) =>
    `FROM read_csv('${path.join(folder, name)}', header = true, delim = ',', types = {n: DOUBLE, word: VARCHAR, time: TIMESTAMP})`;
  // Not DuckDB's ASOF JOIN, which matches a row that has no time.
  const query = `
    WITH data AS (${read('data*.csv')}), other AS (${read('other.csv')}), daily AS (${DAILY})
    SELECT id::DOUBLE AS id, amount, found.kind, seen::DOUBLE AS seen FROM data
    LEFT JOIN LATERAL (FROM other WHERE ${conditions.join(' AND ')} ORDER BY other.time DESC LIMIT 1) found ON true
    LEFT JOIN LATERAL (FROM daily WHERE daily.kind = found.kind AND known <= data.time ORDER BY known DESC LIMIT 1) ON true
    ORDER BY id`;
  return { folder, recipe, query, partitionBytes: 900 + below(2000), memoryBytes: 24 * (500 + below(800)) };
}

it('gives the rows of one DuckDB query, at any partition size and in any memory', async () => {
  const ways = new Set();
  for (let seed = 0; seed < 8; seed++) {
    const { folder, recipe, query, ...small } = caseOf(seed);
    const expected = (await duckdb.runAndReadAll(query)).getRowObjects();
    expect(expected.some(({ seen }) => seen !== null)).toBe(true);
    for (const limits of [{}, small]) {
      const { rows, tasks } = await joinIn(joinContext(folder, limits), recipe);
      const found = rows.map(({ id, amount, kind, seen }) => ({ id, amount, kind, seen }));
      expect(found, `seed ${seed}, ${JSON.stringify(limits)}`).toEqual(expected);

      const { layout } = tasks.findLast((task) => task.join === 0 && task.step === 'spread');
      const byTime = recipe.join[0].on ? 'by time, for want of keys' : 'by time';
      ways.add(layout.buckets === 1 ? 'whole' : layout.byTime ? byTime : 'by key');
    }
  }
  expect(ways).toEqual(new Set(['whole', 'by key', 'by time', 'by time, for want of keys']));
}, 120_000);
