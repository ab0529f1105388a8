import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { exportOnnx } from '../../shared/model/export-onnx.js';
import { parseModelFile } from '../../shared/model/parse.js';
import { loadModel } from '../../shared/scoring/load-model.js';
import { serializeDocument } from '../../shared/storage/documents.js';
import { startCli } from '../support/cli.js';
import { writeParquet } from '../support/tables.js';
import { essence, randomStream, workspace } from '../support/training.js';
import { csv } from './support.js';

const hour = (hours: number) => new Date(Date.UTC(2024, 0, 1) + hours * 3_600_000).toISOString().slice(0, 19);
const zones = [...Array(10).keys()].map((id) => ({
  id,
  borough: id < 5 ? 'north' : 'south',
  toll: (id * 7) % 10,
}));
const weather = [...Array(100).keys()].map((i) => ({ observed: hour(i), rain: (i * 37) % 11 }));
/** Exactly linear in the joined columns, so that a fitted model must give it. */
const fareOf = (zone: number, hours: number, km: number) =>
  3 * km + 2 * zones[zone].toll + (zone < 5 ? 0 : 6) + weather[Math.floor(hours)].rain / 2;

function tripsSpace() {
  const space = workspace();
  const random = randomStream(2);
  const trips = Array.from({ length: 300 }, () => {
    const [zone, hours, km] = [
      Math.floor(10 * random()),
      Math.floor(400 * random()) / 4,
      Math.floor(20 * random()),
    ];
    return { zone, pickup: hour(hours), km, fare: fareOf(zone, hours, km) };
  });
  space.write('trips.csv', trips);
  space.write('zones.csv', zones);
  space.write('weather.csv', weather);
  return space;
}

const recipe = {
  data: 'trips.csv',
  tables: { zones: 'zones.csv', weather: { data: 'weather.csv' } },
  join: [
    { table: 'zones', on: { zone: 'id' } },
    { table: 'weather', asOf: { pickup: 'observed' } },
  ],
  derive: { tolls: '2 * toll' },
  models: [
    { target: 'fare', features: ['km', 'tolls', 'borough', 'rain'], candidates: [{ learner: 'linear' }] },
  ],
};
const trip = { zone: 7, pickup: hour(5.5), km: 2 };

describe('a joined model whose source files are gone', () => {
  const { folder, write, train } = tripsSpace();
  const store = path.join(folder, 'store');
  let run;
  beforeAll(async () => {
    const chart = {
      title: 'Boroughs',
      type: 'table',
      sql: 'SELECT borough, max(tolls) FROM data GROUP BY ALL',
    };
    run = await train({ ...recipe, report: { charts: [chart] } });
    for (const name of ['trips.csv', 'zones.csv', 'weather.csv', 'store/cache'])
      rmSync(path.join(folder, name), { recursive: true });
  });

  it('has told of its joins in the result, the lineage and the chart', () => {
    expect(run.joins).toEqual([
      { table: 'zones', columns: ['borough', 'toll'], rows: 300, matched: 300 },
      { table: 'weather', columns: ['rain'], rows: 300, matched: 300 },
    ]);
    expect(run.file.lineage.files.map(({ location }) => path.basename(location))).toEqual([
      'trips.csv',
      'zones.csv',
      'weather.csv',
    ]);
    expect(readFileSync(run.report, 'utf8')).toMatch(/Boroughs[^]*south/);
    expect(run.codes.filter((code) => code.includes('chart'))).toEqual([]);
  });

  it('scores raw rows in the process', async () => {
    const model = await loadModel('m', { store });
    expect(model.inputs.map(({ name }) => name)).toEqual(['zone', 'pickup', 'km']);
    const answers = await Promise.all([7, 1, 4].map((zone) => model.score([{ ...trip, zone }])));
    expect(answers.map(({ predictions }) => predictions[0].prediction)).toEqual(
      [7, 1, 4].map((zone) => expect.closeTo(fareOf(zone, 5.5, 2), 6)),
    );
    expect(answers[0].warnings).toBeUndefined();
  });

  it('warns of an unknown key and of a match much older than in training, until it is given fresher tables', async () => {
    const late = { zone: 10, pickup: hour(500), km: 2 };
    const { warnings } = await (await loadModel('m', { store })).score([late]);
    expect(warnings).toEqual([
      { code: 'few-matches', message: expect.stringContaining('zone = 10') },
      { code: 'stale-table', message: expect.stringMatching(/16.7 days, where 99% were within 45 minutes/) },
    ]);

    write('later.csv', [{ observed: hour(500), rain: 4 }]);
    const tables = {
      zones: [{ id: 10, borough: 'north', toll: 5 }],
      weather: path.join(folder, 'later.csv'),
    };
    const fresh = await (await loadModel('m', { store, tables })).score([late]);
    expect([fresh.predictions[0].prediction, fresh.warnings]).toEqual([
      expect.closeTo(6 + 10 + 2, 6),
      undefined,
    ]);
  });

  it.each([
    [{ zone: [] }, 'Did you mean "zones"?'],
    [{ zones: [zones[1], zones[1]] }, 'more than one row with id = 1'],
    [{ zones: [{ id: 1 }] }, 'The table zones: Row 1 has no column "borough"'],
  ])('refuses the tables %j', async (tables, message) => {
    await expect(loadModel('m', { store, tables })).rejects.toThrow(message);
  });

  it('scores a file, with a fresher table', async () => {
    write('new.csv', [trip, { ...trip, zone: 1 }]);
    write(
      'dearer.csv',
      zones.map((zone) => ({ ...zone, toll: zone.toll + 1 })),
    );
    const { stdout } = await startCli(folder, ['predict', 'm', 'new.csv', '--table', 'zones=dearer.csv'])
      .ended;
    expect(stdout.trim().split('\n').slice(1).map(Number)).toEqual(
      [7, 1].map((zone) => expect.closeTo(fareOf(zone, 5.5, 2) + 2, 6)),
    );
  });

  it('exports its joined columns as inputs of the graph', async () => {
    const { inputs } = await exportOnnx(run.file);
    expect(inputs.map(({ column, table }) => [column, table])).toEqual(
      expect.arrayContaining([
        ['km', undefined],
        ['borough', 'zones'],
        ['rain', 'weather'],
      ]),
    );
  });

  it('is refused when a lookup is damaged', () => {
    const damaged = structuredClone(run.file);
    damaged.joins[0].lookup.rows++;
    expect(() => parseModelFile(Buffer.from(serializeDocument(damaged)), 'model.json')).toThrow(
      'the rows of the table "zones" do not match its columns',
    );
  });
});

it('gives the same model in any partitions, and judges a champion by the lookups that it carries', async () => {
  const { train, write, folder } = tripsSpace();
  const first = await train(recipe);
  const cut = await tripsSpace().train(recipe, { settings: { partitionBytes: 2000 } });
  expect(cut.partitions.total).toBeGreaterThan(3);
  expect([essence(cut), cut.file.joins]).toEqual([essence(first), first.file.joins]);

  // Only the table changes, and for the worse: its tolls no longer explain the fares.
  write(
    'zones.csv',
    zones.map((zone) => ({ ...zone, toll: zone.id % 2 })),
  );
  const { model, partitions } = await train(recipe, { baseDir: folder });
  expect([partitions.reused, model.version, model.promotion.promoted]).toEqual([0, 2, false]);
  expect(model.promotion.comparison.champion).toBeLessThan(1e-6);
});

it('takes the columns of a table past the limit as inputs, or its keys when it is given the table', async () => {
  const { train, folder } = tripsSpace();
  const select =
    'SELECT i AS id, (i * 7) % 10 AS toll, repeat(md5(i::TEXT), 600) AS note FROM range(1000) t(i)';
  await writeParquet(path.join(folder, 'zones.parquet'), select);
  const { file, warnings } = await train({
    ...recipe,
    tables: { ...recipe.tables, zones: 'zones.parquet' },
    join: [recipe.join[0], { ...recipe.join[1], carry: false }],
    derive: { initial: 'note[1]' },
    models: [{ ...recipe.models[0], features: ['km', 'toll', 'initial', 'rain'] }],
  });
  expect(file.inputs.map(({ name }) => name)).toEqual(['km', 'toll', 'note', 'rain']);
  expect(warnings.filter(({ code }) => code === 'table-not-carried')).toEqual([
    { code: 'table-not-carried', message: expect.stringContaining('zones is past the 16 MB') },
  ]);

  const store = path.join(folder, 'store');
  const joined = await (await loadModel('m', { store })).predict({ km: 2, toll: 9, note: 'c', rain: 3 });
  const given = await loadModel('m', { store, tables: { zones: [{ id: 7, toll: 9, note: 'c' }] } });
  expect(await given.predict({ km: 2, zone: 7, rain: 3 })).toEqual(joined);
});

it('lets query read the joined table and named ones, and write Parquet', async () => {
  const { folder } = tripsSpace();
  writeFileSync(path.join(folder, 'trips.json'), JSON.stringify(recipe));
  writeFileSync(path.join(folder, 'mayors.csv'), csv([{ borough: 'south', mayor: 'Ada' }]));
  const cli = (...args: string[]) => startCli(folder, args).ended;
  const sql =
    'SELECT mayor, max(tolls) AS most, (SELECT count(*) FROM weather) AS hours FROM data JOIN mayors USING (borough) GROUP BY 1';
  expect(
    (await cli('query', sql, 'trips.json', '--table', 'mayors=mayors.csv', '--out', 'out.parquet')).status,
  ).toBe(0);
  const [written, explored, refused] = await Promise.all([
    cli('query', 'FROM data', 'out.parquet'),
    cli('explore', 'trips.json'),
    cli('query', 'FROM data', 'trips.json', '--out', 'zones.csv'),
  ]);
  expect(written.stdout).toBe('mayor,most,hours\nAda,18,100\n');
  expect(explored.stdout).toMatch(
    /Joined zones \(borough, toll\): 300 of 300 rows \(100%\)[^]*\nborough +text/,
  );
  expect(refused.stderr).toContain('would overwrite the input');
});
