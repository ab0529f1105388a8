import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ApiClient } from '../../local/api/client.js';
import { startEmbeddedHost } from '../../local/host/index.js';
import { parseModelFile } from '../../shared/model/parse.js';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { readSettings } from '../../shared/settings.js';
import { inlineCompute } from '../support/inline-compute.js';
import { houseRows, workspace } from '../support/training.js';

it('finds a fare in cents out of range for a model of the first release', async () => {
  const file = path.join(
    import.meta.dirname,
    '../promises/fixtures/store-1/models/linear-regression/1/model.json',
  );
  const model = parseModelFile(readFileSync(file), file);
  const trip = {
    vendor_id: 'CMT',
    pickup_hour: 23,
    trip_time_in_secs: 600,
    trip_distance: 2,
    payment_type: 'CRD',
  };
  const warningsAt = async (fare_amount: number) =>
    (await scoreRecords(model, [{ ...trip, fare_amount }])).warnings;
  expect(await warningsAt(52)).toBeUndefined();
  expect(await warningsAt(950)).toMatchObject([{ message: expect.stringContaining('"fare_amount" is 950') }]);
});

it('watches a model with a join and an interval, also when callers bring a fresher table', async () => {
  const { store, write, train } = workspace();
  const premiums = (blue: number) =>
    Object.entries({ red: 0, green: 15, blue }).map(([colour, premium]) => ({ colour, premium }));
  write('houses.csv', houseRows(600));
  write('premiums.csv', premiums(30));
  await train({
    data: 'houses.csv',
    tables: { premiums: 'premiums.csv' },
    join: [{ table: 'premiums', on: { colour: 'colour' } }],
    monitor: { key: 'id' },
    models: [
      { target: 'price', features: ['size', 'premium'], interval: 0.8, candidates: [{ learner: 'linear' }] },
    ],
  });
  const settings = readSettings({});
  const host = await startEmbeddedHost({
    services: { store, settings, compute: inlineCompute(store, settings) },
    port: 0,
  });
  onTestFinished(() => host.stop());
  const call = (route: string, json?: object) =>
    new ApiClient(host.url).call(json ? 'POST' : 'GET', `models/m/${route}`, { json });

  const rows = houseRows(200, 2).map((row, id) => ({ ...row, id }));
  const { predictions } = await call('predict', { rows });
  await call('outcomes', { rows });
  const inside = rows.filter(
    ({ price }, i) => predictions[i].lower <= price && price <= predictions[i].upper,
  );
  expect((await call('monitor')).versions).toMatchObject([
    {
      live: { rows: 200, coverage: inside.length / 200 },
      prediction: { psi: expect.any(Number) },
      findings: [],
    },
  ]);

  const blue = [{ size: 50, colour: 'blue' }];
  const [stored] = (await call('predict', { rows: blue })).predictions;
  const [fresh] = (await call('predict', { rows: blue, tables: { premiums: premiums(60) } })).predictions;
  expect(fresh.prediction).toBeGreaterThan(stored.prediction + 15);
  await store.write('incoming/rows.csv', 'size,colour\n50,blue\n');
  await store.write('incoming/premiums.csv', 'colour,premium\nblue,60\n');
  const { batchId, output } = await call('batches', {
    data: 'incoming/rows.csv',
    tables: { premiums: 'incoming/premiums.csv' },
  });
  await expect.poll(async () => (await call(`batches/${batchId}`)).status).not.toBe('running');
  expect(Buffer.from((await store.read(output)).bytes).toString()).toContain(`\n${fresh.prediction},`);
  expect((await call('monitor')).versions).toMatchObject([{ rows: 203, requests: 3, batches: 1 }]);
});
