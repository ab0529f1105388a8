import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { Readable } from 'node:stream';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Frame } from '../../shared/table/frame.js';
import { encodeParquet } from '../../shared/scoring/parquet-output.js';
import { readWithParquetJs } from '../support/parquetjs.js';
import { tempFolder } from '../support/temp-folder.js';

const file = path.join(tempFolder(), 'out.parquet');
const write = (columns: Frame['columns'], frames: Frame[]) =>
  writeFile(file, encodeParquet(columns, Readable.from(frames)));

const duckDb = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
const queryFile = async (select: string) =>
  (await duckDb.runAndReadAll(`SELECT ${select} FROM read_parquet($1)`, [file])).getRowsJS();

const everyType: Frame = {
  rows: 3,
  columns: [
    { name: 'share', type: 'number', values: Float64Array.of(0.1, NaN, -1e300) },
    { name: 'count', type: 'integer', values: Float64Array.of(NaN, 2 ** 40, 7) },
    { name: 'flag', type: 'boolean', values: Float64Array.of(NaN, 1, 0) },
    { name: 'day', type: 'date', values: Float64Array.of(Date.UTC(2024, 1, 29), NaN, Date.UTC(1969, 0, 1)) },
    { name: 'at', type: 'timestamp', values: Float64Array.of(Date.UTC(2024, 0, 2, 3, 4, 5, 6), NaN, 0) },
    { name: 'größe x', type: 'text', codes: Int32Array.of(1, -1, 0), dictionary: ['=1+1', 'naïve 🚕'] },
  ],
};

describe('encodeParquet', () => {
  it('writes every type so that DuckDB reads it back', async () => {
    await write(everyType.columns, [everyType]);
    expect(await queryFile('share, count, flag, day::TEXT, "at"::TEXT, "größe x"')).toEqual([
      [0.1, null, null, '2024-02-29', '2024-01-02 03:04:05.006', 'naïve 🚕'],
      [null, 2n ** 40n, true, null, null, null],
      [-1e300, 7n, false, '1969-01-01', '1970-01-01 00:00:00', '=1+1'],
    ]);
  });

  it('writes every type so that parquetjs-lite reads it back', async () => {
    await write(everyType.columns, [everyType, everyType]);
    const rows = await readWithParquetJs(file);
    expect(rows).toHaveLength(6);
    expect(rows[3]).toEqual({
      share: 0.1,
      day: new Date('2024-02-29'),
      at: new Date('2024-01-02T03:04:05.006Z'),
      'größe x': 'naïve 🚕',
    });
    expect([Number(rows[4].count), rows[4].flag, rows[5].flag]).toEqual([2 ** 40, true, false]);
  });

  it('writes a file with columns but no rows', async () => {
    await write(everyType.columns, []);
    expect(await queryFile('count(share)')).toEqual([[0n]]);
    expect(await readWithParquetJs(file)).toEqual([]);
  });

  it('keeps the order across row groups', async () => {
    const values = Float64Array.from({ length: 200_001 }, (_, row) => row);
    const columns = [{ name: 'x', type: 'number' as const, values }];
    await write(columns, [{ rows: values.length, columns }]);
    expect(await queryFile('list(x) = range(200001)::DOUBLE[]')).toEqual([[true]]);
  });

  it('round-trips any frames of numbers and text', async () => {
    const row = fc.tuple(fc.option(fc.double({ noNaN: true })), fc.option(fc.string({ unit: 'grapheme' })));
    const frameOf = (rows: [number | null, string | null][]): Frame => ({
      rows: rows.length,
      columns: [
        { name: 'x', type: 'number', values: Float64Array.from(rows, ([x]) => x ?? NaN) },
        {
          name: 't',
          type: 'text',
          codes: Int32Array.from(rows, ([, text], index) => (text === null ? -1 : index)),
          dictionary: rows.map(([, text]) => text ?? ''),
        },
      ],
    });
    const property = fc.asyncProperty(
      fc.array(fc.array(row), { maxLength: 20, size: 'max' }),
      async (frames) => {
        await write(frameOf([]).columns, frames.map(frameOf));
        expect(await queryFile('*')).toEqual(frames.flat());
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });
});
