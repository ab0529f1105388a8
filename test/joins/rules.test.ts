import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith, writeParquet } from '../support/tables.js';
import { csv, joinContext, joinFiles, joinIn } from './support.js';

const data = 'zone,at,y\n7,2024-01-02 10:00,1\n8,2024-01-03 00:00,0\n';
const zones = 'id,name\n7,Astoria\n8,Bronx\n';
const byZone = { table: 'zones', on: { zone: 'id' } };
const joinZones = (text: string, join = {}, more = {}) =>
  joinFiles(
    { 'data.csv': data, 'zones.csv': text },
    { tables: { zones: 'zones.csv' }, join: [{ ...byZone, ...join }], ...more },
  );

describe('keys', () => {
  it('matches 7 with 7.0, and names the added columns with the prefix', async () => {
    const { rows, outcomes, codes } = await joinZones('id,name\n7.0,Astoria\n8.0,Bronx\n8.5,Else\n', {
      prefix: 'zone_',
    });
    expect(rows.map((row) => row.zone_name)).toEqual(['Astoria', 'Bronx']);
    expect(outcomes[0].result).toEqual({ table: 'zones', columns: ['zone_name'], rows: 2, matched: 2 });
    expect(codes).toEqual([]);
  });

  it('keeps a row without a match, and warns with its key when few match', async () => {
    const { rows, warnings } = await joinZones('id,name\n7,Astoria\n');
    expect(rows.map(({ name }) => name)).toEqual(['Astoria', null]);
    expect(warnings).toEqual([
      { code: 'few-matches', message: expect.stringMatching(/1 of 2 rows \(50%\).*none for zone = 8/) },
    ]);
  });

  it('reads both tables in the time zone of the recipe', async () => {
    const files = {
      'data.csv': 'at,y\n2024-01-02T10:00:00Z,1\n',
      'weather.csv': 'at,degrees\n2024-01-02T09:00:00Z,1\n2024-01-02T10:00:00Z,2\n2024-01-02T11:00:00Z,3\n',
    };
    const recipe = { tables: { weather: 'weather.csv' }, join: [{ table: 'weather', asOf: 'at' }] };
    const { rows } = await joinFiles(files, { ...recipe, read: { timeZone: 'Asia/Tokyo' } });
    expect(rows[0].degrees).toBe(2);
  });

  it.each([
    ['id,name\n7,a\n9,b\n9,c\n', {}, 'more than one row with id = 9'],
    ['id,name\nA7,a\n', {}, '"zone" holds numbers, but "id" of zones holds text'],
    ['id,name\n2024-01-02,a\n', { on: { at: 'id' } }, 'Join them with asOf'],
    [zones, { on: undefined, asOf: { at: 'name' } }, '"name" holds text, not times'],
    [zones, { on: undefined, asOf: { at: 'id' } }, '"at" holds timestamps, but "id" of zones holds numbers'],
    [zones, { on: { zone: 'idd' } }, 'join[0].on: zones has no column "idd". Did you mean "id"?'],
    [zones, { on: { twice: 'id' } }, 'Joins come before derive'],
    [zones, { on: { y: 'id' } }, 'its key "y" gives away the target'],
    [zones, { on: undefined }, 'join[0].on: missing'],
    [zones, { table: 'zone' }, 'Did you mean "zones"?'],
    ['id,AT\n7,a\n', {}, 'the data has "AT" already'],
  ])('refuses %j with %j', async (text, join, message) => {
    await expect(joinZones(text, join, { derive: { twice: '2 * zone' } })).rejects.toThrow(message);
  });

  it('refuses keys with more digits than can be compared', async () => {
    const folder = folderWith({ 'data.csv': data });
    await writeParquet(path.join(folder, 'zones.parquet'), "SELECT 1e18 AS id, 'a' AS name");
    await expect(
      joinIn(joinContext(folder), { tables: { zones: 'zones.parquet' }, join: [byZone] }),
    ).rejects.toThrow('too many digits');
  });

  it('finds a repeated key whose copies lie in different partitions of a large table', async () => {
    const rows = [...Array(300).keys(), 41].map((id) => ({ id, name: `zone ${id}` }));
    const recipe = { tables: { zones: 'zones.csv' }, join: [byZone] };
    await expect(
      joinFiles({ 'data.csv': data, 'zones.csv': csv(rows) }, recipe, {
        partitionBytes: 1500,
        memoryBytes: 50_000,
      }),
    ).rejects.toThrow('more than one row with id = 41');
  });
});

describe('query tables', () => {
  const query = (sql: string, more = {}) =>
    joinZones(
      zones,
      {},
      { tables: { zones: 'zones.csv', q: { sql }, ...more }, join: [{ table: 'q', on: 'zone' }] },
    );

  it('read data, files and each other, in any order', async () => {
    const { rows } = await query('WITH n AS (FROM named) SELECT zone, upper(name) AS loud FROM n', {
      named: { sql: 'SELECT zone, name FROM data JOIN zones ON zone = id; -- done' },
    });
    expect(rows.map(({ loud }) => loud)).toEqual(['ASTORIA', 'BRONX']);
  });

  it('may give no rows', async () => {
    const { rows, codes } = await query('SELECT zone, 1 AS one FROM data WHERE zone < 0');
    expect([rows.map(({ one }) => one), codes]).toEqual([
      [null, null],
      expect.arrayContaining(['few-matches']),
    ]);
  });

  const own = path.join(folderWith({ 'own.csv': 'zone,secret\n7,1\n' }), 'own.csv');
  it.each([
    [`FROM read_csv('${own}')`, 'not read_csv()'],
    [`FROM '${own}'`, 'can read only data and the recipe'],
    [`FROM (WITH "${own}" AS (SELECT 1) SELECT 1), "${own}"`, 'no file or extension can be loaded'],
    [`FROM query('FROM read_csv(''${own}'')')`, 'not query()'],
    [`COPY data TO '${own}'`, 'must be one SELECT'],
    ['FROM duckdb_tables', 'can read only data and the recipe'],
    ['FROM pg_catalog.pg_settings', 'can read only data and the recipe'],
    ["SELECT zone, current_setting('temp_directory') AS folder FROM data", 'uses current_setting()'],
    ['SELECT zone, random() AS r FROM data', 'uses random()'],
    ['SELECT zone, current_date AS r FROM data', 'uses current_date'],
    ['FROM data USING SAMPLE 1', 'uses a sample'],
    ['FROM q', 'in a circle'],
    ['SELECT zone, [1] AS l FROM data', 'of type LIST'],
    ['SELECT zone, 1 AS a, 2 AS A FROM data', 'two columns called'],
    ['SELECT zonee FROM data', 'tables.q: The table has no column "zonee". Did you mean "zone"?'],
    ['SELECT id AS zone, CAST(name AS INT) AS n FROM zones', 'tables.q: The query fails: Could not convert'],
  ])('refuse %s', async (sql, message) => {
    await expect(query(sql)).rejects.toThrow(message);
  });

  it('stop at the time limit', async () => {
    const recipe = {
      tables: { q: { sql: 'SELECT 7 AS zone, sum(i) AS s FROM range(1e15::BIGINT) t(i)' } },
      join: [{ table: 'q', on: 'zone' }],
    };
    await expect(joinFiles({ 'data.csv': data }, recipe, { seconds: 0.05 })).rejects.toThrow(
      'tables.q: The query fails: it took more than 0.05 seconds',
    );
  });
});

it('joins only a new file of data, and everything again for a changed table', async () => {
  const folder = folderWith({ 'data1.csv': data, 'zones.csv': zones });
  const context = joinContext(folder);
  const steps = async () => {
    const { tasks } = await joinIn(context, { tables: { zones: 'zones.csv' }, join: [byZone] });
    return tasks.map(({ step }) => step);
  };
  expect(await steps()).toEqual(['spread', 'probe']);
  expect(await steps()).toEqual([]);
  writeFileSync(path.join(folder, 'data2.csv'), data);
  expect(await steps()).toEqual(['probe']);
  writeFileSync(path.join(folder, 'zones.csv'), `${zones}9,Corona\n`);
  expect(await steps()).toEqual(['spread', 'probe', 'probe']);
});
