import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { queryTable, runQuery } from '../../shared/explore/query-table.js';
import { openTable } from '../../shared/ingest/index.js';
import { recordsOf } from '../../shared/ingest/records.js';
import { contextAt, folderWith } from '../support/tables.js';

const folder = folderWith({ 'data.csv': 'k,n,day\na,1,2024-01-31\nb,2,\na,4,2024-02-01\nc,-1,\n' });
const context = contextAt(folder, { partitionBytes: 20 });
const table = await openTable(['data.csv'], {}, context);
const cleaning = { derive: [{ name: 'twice', sql: 'n * 2' }], where: 'n > 0' };
const query = async (sql: string) => recordsOf(await queryTable(table, cleaning, sql, context));

it('selects from the cleaned table', async () => {
  expect(
    await query(
      'SELECT k, sum(twice) AS total, max(day) AS last FROM data GROUP BY k ORDER BY k DESC; -- done',
    ),
  ).toEqual([
    { k: 'b', total: 4, last: null },
    { k: 'a', total: 10, last: '2024-02-01' },
  ]);
  expect(await query('FROM data LIMIT 1')).toEqual([{ k: 'a', n: 1, day: '2024-01-31', twice: 2 }]);
  expect(await query('SELECT count(*) AS rows FROM data')).toEqual([{ rows: 3 }]);
});

it('gives as text what a column cannot hold', async () => {
  expect(await query('SELECT 9007199254740993 AS id, list(n) AS ns FROM data')).toEqual([
    { id: '9007199254740993', ns: '[1, 2, 4]' },
  ]);
});

const [own, copy] = ['data.csv', 'copy.csv'].map((name) => path.join(folder, name));

it.each([
  ['SELECT twise FROM data', 'Did you mean "twice"?'],
  ['SELEC 1', 'cannot be parsed'],
  ['SELECT 1; SELECT 2', 'must be one SELECT'],
  [`COPY data TO '${copy}'`, 'must be one SELECT'],
  [`SELECT * FROM read_csv('${own}')`, 'only the table data'],
  [`SELECT * FROM '${own}'`, 'no file or extension can be loaded'],
])('refuses %s', async (sql, message) => {
  await expect(query(sql)).rejects.toThrow(message);
  expect(existsSync(copy)).toBe(false);
});

it('stops at its limits', async () => {
  const limited = (sql: string, seconds: number) =>
    runQuery(table, cleaning, sql, context, { rows: 2, seconds, scratchMegabytes: 1 });
  await expect(limited('FROM data', 60)).rejects.toThrow('more than 2 rows');
  await expect(limited('SELECT sum(i) FROM range(1e15::BIGINT) AS t(i)', 0.05)).rejects.toThrow(
    'more than 0.05 seconds',
  );
});
