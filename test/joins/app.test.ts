// Joined recipes and models as the app meets them: over HTTP, and on a schedule.
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startEmbeddedHost } from '../../local/host/index.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { splitRecipeSecrets } from '../../shared/runs/recipe-secrets.js';
import { onTick } from '../../shared/runs/triggers.js';
import { readSettings } from '../../shared/settings.js';
import { FakeHost, newStore } from '../runs/support.js';
import { inlineCompute } from '../support/inline-compute.js';
import { folderWith } from '../support/tables.js';
import { csv } from './support.js';

const zones = (extra = 0) => [0, 1, 2, 3].map((zone) => ({ zone, toll: zone * zone + extra }));
const trips = [...Array(80).keys()].map((km) => ({ km, zone: km % 4, fare: km + (km % 4) ** 2 }));
const recipeWith = (table: unknown) => ({
  name: 'fares',
  data: 'uploads/trips/',
  tables: { zones: table },
  join: [{ table: 'zones', on: 'zone' }],
  models: [{ target: 'fare', features: ['km', 'toll'], candidates: [{ learner: 'linear' }] }],
});

async function startApp() {
  const [store, settings] = [newStore(), readSettings({})];
  await store.write('uploads/trips/a.csv', csv(trips));
  await store.write('uploads/zones/a.csv', csv(zones()));
  const services = { store, settings, compute: inlineCompute(store, settings) };
  const host = await startEmbeddedHost({ services, port: 0, log: () => undefined });
  onTestFinished(host.stop);
  const call = async (route: string, body?: object) => {
    const request = body && {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json' },
    };
    return (await fetch(`${host.url}/api/${route}`, request)).json();
  };
  const finish = (route: string) =>
    expect
      .poll(async () => (await call(route)).status, { timeout: 60_000 })
      .not.toBe('running')
      .then(() => call(route));
  return { store, call, finish };
}

describe('over HTTP', () => {
  it('a table may lie only where data may', async () => {
    const { store, call, finish } = await startApp();
    const local = path.join(folderWith({ 'zones.csv': csv(zones()) }), 'zones.csv');
    await store.write('state/zones.csv', csv(zones()));
    for (const location of [local, '../zones.csv', 'state/zones.csv']) {
      const asData = await call('runs', { ...recipeWith('uploads/zones/'), data: location });
      expect(asData.code).toBe('forbidden-location');
      for (const table of [location, { data: ['uploads/zones/', location] }])
        expect(await call('runs', recipeWith(table))).toMatchObject({
          code: asData.code,
          detail: asData.detail,
        });
    }
    const { runId } = await call('runs', recipeWith({ sql: `FROM read_csv('${local}')` }));
    expect((await finish(`runs/${runId}`)).error).toMatchObject({ code: 'bad-sql', userError: true });
  });

  it('a model takes raw rows, and fresher tables in a request or a batch', async () => {
    const { store, call, finish } = await startApp();
    const { runId } = await call('runs', recipeWith('uploads/zones/'));
    expect((await finish(`runs/${runId}`)).joins).toMatchObject([{ table: 'zones', matched: 80 }]);

    const rows = [{ km: 1, zone: 3 }];
    const fareWith = async (tables?: object) =>
      (await call('models/fares/predict', { rows, tables })).predictions[0].prediction;
    expect([await fareWith(), await fareWith({ zones: zones(5) })]).toEqual([
      expect.closeTo(10),
      expect.closeTo(15),
    ]);

    await store.write('uploads/new/trips.csv', csv(rows));
    await store.write('uploads/new/zones.csv', csv(zones(7)));
    const order = (table: string) =>
      call('models/fares/batches', { data: 'uploads/new/trips.csv', tables: { zones: table } });
    expect((await order('state/zones.csv')).code).toBe('forbidden-location');
    const { batchId } = await order('uploads/new/zones.csv');
    expect((await finish(`models/fares/batches/${batchId}`)).status).toBe('succeeded');
    const output = await store.read(`predictions/fares/${batchId}.csv`);
    expect(Number(Buffer.from(output.bytes).toString().split('\n')[1])).toBeCloseTo(17);
  });
});

it('keeps the SAS token of a table out of the recipe', () => {
  const url = 'http://127.0.0.1/account/zones/a.csv';
  const { recipe, sasTokens } = splitRecipeSecrets(
    parseRecipe(recipeWith({ data: `${url}?sig=secret`, read: { skip: 1 } })),
  );
  expect([recipe.tables, sasTokens]).toEqual([
    { zones: { data: [url], read: { skip: 1 } } },
    { [url]: 'sig=secret' },
  ]);
});

it('counts a changed table as new input for a schedule', async () => {
  const host = new FakeHost();
  await host.store.write('uploads/trips/a.csv', csv(trips));
  await host.store.write('uploads/zones/a.csv', csv(zones()));
  await host.store.write(
    'recipes/fares.yaml',
    JSON.stringify({ ...recipeWith('uploads/zones/'), schedule: '0 * * * *' }),
  );
  const runsAnHourOn = async () => {
    await host.pass(3600);
    await onTick(host);
    await host.endLastRun();
    return host.launched.length;
  };
  expect([await runsAnHourOn(), await runsAnHourOn()]).toEqual([1, 1]);
  await host.store.write('uploads/zones/a.csv', csv(zones(1)));
  expect(await runsAnHourOn()).toBe(2);
});
