import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { Readable } from 'node:stream';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, it } from 'vitest';
import { encodeOutput } from '../../shared/scoring/output.js';
import { DeltaFolder, INLINE_VECTOR, metaData, protocol, withDeletions } from '../ingest/delta-tables.js';
import { handMadeModel } from '../support/models.js';
import { writeParquet } from '../support/tables.js';
import { tempFolder } from '../support/temp-folder.js';
import { scoreFolder } from './score-file.js';

const connection = await (await DuckDBInstance.create()).connect();
const query = async (sql: string) => (await connection.runAndReadAll(sql)).getRows();

const AWKWARD = {
  micro: "TIMESTAMP '1969-12-31 23:59:59.123456'",
  nano: "TIMESTAMP_NS '2024-01-31 18:30:00.000000001'",
  zoned: "TIMESTAMPTZ '2024-01-31 18:30:00.5+00'",
  price: '(-12345678901234567890.123456789)::DECIMAL(38, 9)',
  cents: '0.5::DECIMAL(9, 2)',
  big: '9007199254740993',
  unsigned: '18446744073709551615::UBIGINT',
  tiny: '(-3)::TINYINT',
  narrow: '0.1::FLOAT',
  odd: "'-inf'::DOUBLE",
  bytes: "'\\xFF '::BLOB",
  lookalike: "'\\x5CxFF\\x5Cx20'::BLOB",
  uuid: "'80a083e8-7026-4e79-81be-64bd76c43a11'::UUID",
  padded: "' a '",
  clock: "TIME '18:30:00.000001'",
  day: "DATE '2024-01-31'",
  flag: 'true',
};

async function awkwardFolder(rows: number) {
  const folder = tempFolder();
  const columns = Object.entries(AWKWARD).map(
    ([name, sql]) => `CASE WHEN range % 3 <> 1 THEN ${sql} END AS ${name}`,
  );
  await writeParquet(
    path.join(folder, 'in.parquet'),
    `SELECT range AS size, 'red' AS colour, ${columns.join(', ')} FROM range(${rows})`,
  );
  return folder;
}

async function scoredAsParquet(folder: string, keep: string[], partitionBytes?: number) {
  const { plan, frames, codes } = await scoreFolder(handMadeModel(), folder, {
    keep,
    format: 'parquet',
    partitionBytes,
  });
  const file = path.join(tempFolder(), 'out.parquet');
  await writeFile(file, encodeOutput('parquet', plan.outputs, Readable.from(frames)));
  return { file, codes };
}

it('writes Parquet columns back with the types and values that they had', async () => {
  const folder = await awkwardFolder(4200);
  const { file } = await scoredAsParquet(folder, ['*'], 16);
  const [given, written] = [
    `'${path.join(folder, 'in.parquet')}'`,
    `(SELECT * EXCLUDE (prediction) FROM '${file}')`,
  ];
  expect(await query(`DESCRIBE FROM ${written}`)).toEqual(await query(`DESCRIBE FROM ${given}`));
  expect(await query(`(FROM ${given} EXCEPT ALL FROM ${written}) LIMIT 1`)).toEqual([]);
});

it('spells them in full for CSV and JSON', async () => {
  const folder = await awkwardFolder(2);
  const exact = {
    micro: '1969-12-31 23:59:59.123456',
    nano: '2024-01-31 18:30:00.000000001',
    zoned: '2024-01-31 19:30:00.500',
    price: '-12345678901234567890.123456789',
    big: '9007199254740993',
    unsigned: '18446744073709551615',
    bytes: '\\xFF\\x20',
    lookalike: '\\x5CxFF\\x5Cx20',
    padded: ' a ',
  };
  const recordsAs = async (format) =>
    (await scoreFolder(handMadeModel(), folder, { keep: ['*'], format, read: { timeZone: 'Europe/Oslo' } }))
      .records;
  const [csv, json] = [await recordsAs('csv'), await recordsAs('json')];
  expect(csv[0]).toMatchObject({ ...exact, cents: '0.50', narrow: '0.1', tiny: '-3' });
  expect(json[0]).toMatchObject({ ...exact, cents: 0.5, tiny: -3, flag: true });
  expect(Object.keys(AWKWARD).filter((name) => csv[1][name] !== null)).toEqual([]);
});

it('keeps them in step with the rows that a Delta table has left', async () => {
  const table = new DeltaFolder();
  const add = await table.data('a.parquet', "SELECT range AS size, 'n' || range AS name FROM range(30)", {
    colour: 'red',
  });
  table.commit(
    protocol('deletionVectors'),
    metaData({ size: 'long', name: 'string', colour: 'string' }, ['colour']),
    withDeletions(add, INLINE_VECTOR),
  );
  const { file } = await scoredAsParquet(table.root, ['*']);
  const agree =
    "prediction = 11 + 2 * size AND name = 'n' || size AND colour = 'red' AND size NOT IN (3, 4, 7, 11, 18, 29)";
  expect(await query(`SELECT count(*), count(*) FILTER (${agree}) FROM '${file}'`)).toEqual([[24n, 24n]]);
});

it('warns where the files store a column in different types', async () => {
  const folder = await awkwardFolder(1);
  await writeParquet(path.join(folder, 'more.parquet'), "SELECT 1 AS size, 'red' AS colour, 1.5 AS price");
  expect((await scoredAsParquet(folder, ['price'])).codes).toEqual(['kept-types-differ']);
});
