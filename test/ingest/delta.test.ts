import { existsSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UserError } from '../../shared/errors.js';
import { listFiles, openTable } from '../../shared/ingest/index.js';
import { referenceData } from '../support/reference-data.js';
import { contextAt, readWhole } from '../support/tables.js';
import {
  DeltaFolder,
  INLINE_VECTOR,
  metaData,
  padded,
  protocol,
  remove,
  VECTOR_FILE,
  vectorInFile,
  withDeletions,
} from './delta-tables.js';

const read = (table: DeltaFolder, options = {}, query = {}, partitionBytes = 2 ** 25) =>
  readWhole('.', contextAt(table.root, { partitionBytes }), options, query);
const idsOf = async (...given: Parameters<typeof read>) => (await read(...given)).rows.map(([id]) => id);
const ids = (from: number, to: number) => `SELECT range AS id FROM range(${from}, ${to})`;
const start = [protocol(), metaData({ id: 'long' })];

/** Holds 0 and 1, then also 2, then 2 and 3. A fourth file was never committed. */
async function threeVersions() {
  const table = new DeltaFolder();
  const [a, b, c] = [
    await table.data('a.parquet', ids(0, 2)),
    await table.data('b b%.parquet', ids(2, 3)),
    await table.data('c.parquet', ids(3, 4)),
  ];
  await table.data('failed.parquet', ids(9, 10));
  return {
    table: table
      .commit(...start, a)
      .commit(b)
      .commit(c, remove(a)),
    a,
    b,
    c,
  };
}

describe('the log', () => {
  it('gives the latest version or the pinned one, and a model is not pinned', async () => {
    const { table } = await threeVersions();
    expect(await idsOf(table)).toEqual([2, 3]);
    const first = await read(table, { version: 1 });
    expect([first.rows.flat(), first.table.warnings, first.table.read.version]).toEqual([
      [0, 1, 2],
      [],
      undefined,
    ]);
    await expect(read(table, { version: 3 })).rejects.toThrow('has no version 3: its latest is 2');
    const listed = await listFiles(['.'], contextAt(table.root), { version: 0 });
    expect(listed.flatMap(({ deltaTable }) => deltaTable?.version ?? [])).toEqual([0]);
  });

  it('leaves the partitions of old files as they were after an append, so that their rows stay cached', async () => {
    const { table } = await threeVersions();
    const before = await openTable(['.'], {}, contextAt(table.root));
    const after = await openTable(
      ['.'],
      {},
      contextAt(table.commit(await table.data('d.parquet', ids(4, 5))).root),
    );
    expect({ ...after, partitions: after.partitions.slice(0, -1) }).toEqual(before);
  });

  const uuid = '80a083e8-7026-4e79-81be-64bd76c43a11';
  const part = (index: number) => `${padded(1)}.checkpoint.${padded(index, 10)}.${padded(2, 10)}.parquet`;
  it.each(['classic', 'parts', 'uuid.json', 'uuid.parquet'])('starts from a checkpoint: %s', async (kind) => {
    const { table, a, b } = await threeVersions();
    if (kind === 'classic')
      await table.checkpoint(`${padded(1)}.checkpoint.parquet`, [...start, a, b, remove(b)]);
    if (kind === 'parts')
      await Promise.all([table.checkpoint(part(1), [a]), table.checkpoint(part(2), [...start, b])]);
    if (kind.startsWith('uuid')) {
      await table.checkpoint('_sidecars/s.parquet', [b]);
      const actions = [protocol('v2Checkpoint'), start[1], a, { sidecar: { path: 's.parquet' } }];
      await table[kind === 'uuid.json' ? 'lines' : 'checkpoint'](
        `${padded(1)}.checkpoint.${kind.replace('uuid', uuid)}`,
        actions,
      );
    }
    for (const version of [0, 1]) rmSync(path.join(table.root, `_delta_log/${padded(version)}.json`));
    expect([await idsOf(table), await idsOf(table, { version: 1 })]).toEqual([
      [2, 3],
      [0, 1, 2],
    ]);
    await expect(read(table, { version: 0 })).rejects.toThrow('its log now goes back to version 1');
  });

  it('passes over a checkpoint that lacks a part', async () => {
    const { table } = await threeVersions();
    await table.checkpoint(part(1), start);
    expect(await idsOf(table)).toEqual([2, 3]);
  });

  it.each([
    [`_delta_log/${padded(1)}.json`, 'commit 1 is missing'],
    ['c.parquet', 'needs c.parquet, which is missing'],
  ])('refuses a table without %s', async (name, message) => {
    const { table } = await threeVersions();
    rmSync(path.join(table.root, name));
    await expect(read(table)).rejects.toThrow(message);
  });

  it.each([
    [protocol('deletionVectors', 'catalogManaged'), 'needs the feature catalogManaged'],
    [{ protocol: { minReaderVersion: 4 } }, 'needs reader version 4'],
    [metaData({ id: 'geometry' }), 'needs the type geometry for "id"'],
    [{ add: { path: 's3://bucket/a.parquet' } }, 'has a file outside its folder, at s3://bucket/a.parquet'],
  ])('refuses by name what it cannot read: %j', async (action, message) => {
    await expect(read((await threeVersions()).table.commit(action))).rejects.toThrow(message);
  });

  it('follows a shallow clone, and knows a file by any spelling of its path', async () => {
    const { table, c } = await threeVersions();
    const at = (name: string) => ({
      add: { ...c.add, path: pathToFileURL(path.join(table.root, name)).href },
    });
    expect(await idsOf(new DeltaFolder().commit(...start, at('a.parquet')))).toEqual([0, 1]);
    expect(await idsOf(table.commit(remove(at('c.parquet'))))).toEqual([2]);
  });

  it('answers any damage to a commit with its files or a plain error', async () => {
    const table = new DeltaFolder();
    const add = withDeletions(
      await table.data('a.parquet', ids(0, 40), { k: '1' }),
      vectorInFile(table, [1]),
    );
    const whole = [
      protocol('deletionVectors', 'columnMapping'),
      metaData({ id: ['long', 'id', 1], k: ['date', 'k', 2] }, ['k'], 'name'),
      add,
    ];
    const text = whole.map((action) => JSON.stringify(action)).join('\n');
    const values = [...text.matchAll(/(?<=:)("[^"]*"|\d+|\[[^[\]]*\])/g)];
    const context = contextAt(table.root);
    const damaged = fc.oneof(
      fc
        .tuple(fc.constantFrom(...values), fc.json({ maxDepth: 1 }))
        .map(([{ 0: old, index }, json]) => text.slice(0, index) + json + text.slice(index + old.length)),
      fc
        .tuple(fc.nat(text.length), fc.nat(9), fc.string({ maxLength: 2 }))
        .map(([at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut)),
    );
    await fc.assert(
      fc.asyncProperty(damaged, async (commit) => {
        table.write(`_delta_log/${padded(0)}.json`, commit);
        await openTable(['.'], {}, context).catch((error) => expect(error).toBeInstanceOf(UserError));
      }),
      { seed: 3, numRuns: 300 },
    );
  });
});

describe('columns', () => {
  it('takes partition values and their types from the log, whatever the folders say', async () => {
    const table = new DeltaFolder();
    const schema = metaData({ zip: 'string', id: 'long', rate: 'double', at: 'timestamp' }, [
      'zip',
      'rate',
      'at',
    ]);
    const a = await table.data('zip=9/a.parquet', ids(0, 1), {
      zip: '10',
      rate: '1.500',
      at: '2024-01-31 18:30:00',
    });
    const b = await table.data('zip=9/b.parquet', ids(1, 2), {
      zip: '9',
      rate: null,
      at: '2024-01-31T00:00:00.5Z',
    });
    table.commit(protocol(), schema, a, b);
    const { columns, rows } = await read(table, { decimal: ',', timeZone: 'Europe/Oslo' });
    expect(columns).toEqual(['zip text', 'id integer', 'rate number', 'at timestamp']);
    expect(rows).toEqual([
      ['10', 0, 1.5, '2024-01-31 19:30:00'],
      ['9', 1, null, '2024-01-31 01:00:00.500'],
    ]);
    const pruned = await read(table, {}, { where: "zip < '5'" });
    expect([pruned.rows.map(([zip]) => zip), pruned.counts.read]).toEqual([['10'], 1]);
  });

  it('converts instants that a file stores without a zone, and leaves timestamp_ntz', async () => {
    const table = new DeltaFolder();
    const add = await table.data(
      'a.parquet',
      "SELECT TIMESTAMP '2024-01-31 12:00' AS instant, instant AS clock",
    );
    table.commit(protocol('timestampNtz'), metaData({ instant: 'timestamp', clock: 'timestamp_ntz' }), add);
    expect((await read(table, { timeZone: 'Asia/Tokyo' })).rows).toEqual([
      ['2024-01-31 21:00:00', '2024-01-31 12:00:00'],
    ]);
  });

  it.each(['name', 'id'])('follows renamed, dropped and added columns by %s', async (mode) => {
    const table = new DeltaFolder();
    const [one, two] = mode === 'name' ? ['c1', 'c2'] : ['c2', 'c1'];
    const add = await table.data(
      'a.parquet',
      `SELECT 'kept' AS ${one}, 'dropped' AS ${two}`,
      { c3: '7' },
      `, FIELD_IDS {${one}: 1, ${two}: 2}`,
    );
    const key = ['integer', 'c3', 3];
    table.commit(
      protocol('columnMapping'),
      metaData({ a: ['string', 'c1', 1], b: ['string', 'c2', 2], key }, ['key'], mode),
      add,
    );
    const tags = [{ type: 'array', elementType: 'string' }, 'c5', 5];
    table.commit(
      metaData({ key, b: ['double', 'c4', 4], 'new name': ['string', 'c1', 1], tags }, ['key'], mode),
    );
    const found = await read(table);
    expect([found.columns, found.rows]).toEqual([
      ['key integer', 'b number', 'new name text'],
      [[7, null, 'kept']],
    ]);
    expect(found.table.warnings.map(({ code }) => code)).toEqual(['nested-columns']);
  });
});

describe('deletion vectors', () => {
  async function withVector(rows: number, vectorOf: (table: DeltaFolder) => object) {
    const table = new DeltaFolder();
    const add = await table.data('a.parquet', `SELECT range AS id, 'n' || range AS name FROM range(${rows})`);
    table.commit(protocol('deletionVectors'), metaData({ id: 'long', name: 'string' }), add);
    // The addition comes first, as it may.
    return table.commit(withDeletions(add, vectorOf(table)), remove(add));
  }

  it('leaves out the same rows, and numbers the rest alike, at any partition size', async () => {
    const all = [...Array(7000).keys()];
    const isDeleted = (row: number) => row % 7 === 0 || (row >= 2000 && row < 4200);
    const table = await withVector(7000, (own) => vectorInFile(own, all.filter(isDeleted)));
    const left = all.filter((row) => !isDeleted(row));
    const [whole, cut] = [await read(table), await read(table, {}, {}, 16)];
    expect([whole.parts.length, cut.parts.length]).toEqual([1, 3]);
    for (const { rows, rowNumbers, parts, counts } of [whole, cut]) {
      expect(String(rows)).toBe(String(left.map((row) => [row, `n${row}`])));
      expect([counts.read, rowNumbers.at(-1), parts[0].fileSalt]).toEqual([
        left.length,
        left.length - 1,
        whole.parts[0].fileSalt,
      ]);
    }
  });

  it('reads one in the log, and no SQL or dictionary sees its rows', async () => {
    const table = await withVector(30, () => INLINE_VECTOR);
    const derive = [{ name: 'fails', sql: 'ln(abs(id - 3))' }];
    expect(await idsOf(table, {}, { derive, where: 'id < 9' })).toEqual([0, 1, 2, 5, 6, 8]);
    expect((await read(table)).parts[0].frame.columns[1].dictionary).toHaveLength(24);
    expect(await idsOf(table, { version: 0 })).toHaveLength(30);
  });

  it('refuses one with a wrong checksum, count or row', async () => {
    const flipped = await withVector(9, (table) => vectorInFile(table, [1]));
    const bytes = readFileSync(path.join(flipped.root, VECTOR_FILE));
    bytes[bytes.length - 8] ^= 2;
    flipped.write(VECTOR_FILE, bytes);
    const others = [
      await withVector(30, () => ({ ...INLINE_VECTOR, cardinality: 5 })),
      await withVector(29, () => INLINE_VECTOR),
    ];
    for (const table of [flipped, ...others])
      await expect(read(table)).rejects.toThrow('the deletion vector of a.parquet is damaged');
  });
});

const REAL_TABLES = referenceData('../cases/delta');

describe.skipIf(!existsSync(REAL_TABLES))('tables that Spark and Databricks wrote', () => {
  it.each([
    ['overwritten', 60],
    ['simple_table', 3],
    ['table-with-dv-small', 8],
    ['table_with_column_mapping', 5],
    ['checkpoint-v2-table', 44],
  ])('%s has %i rows', async (name, rows) => {
    expect((await readWhole(name, contextAt(REAL_TABLES))).rows).toHaveLength(rows);
  });
});
