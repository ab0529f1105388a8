import { expect, it, onTestFinished, vi } from 'vitest';
import { ApiClient } from '../../local/api/client.js';
import { startAzurite } from '../../local/azurite.js';
import { readCatalog } from '../../shared/registry/catalog.js';
import { listRuns } from '../../shared/runs/listing.js';
import { OUTBOX } from '../../shared/runs/outbox.js';
import { openStore } from '../../shared/storage/open.js';
import { startServeCommand } from '../support/cli.js';
import { tempFolder } from '../support/temp-folder.js';
import { randomStream } from '../support/training.js';
import { startListener } from '../support/webhook-listener.js';

const PATIENTLY = { timeout: 100_000, interval: 25 };
const RECIPE = {
  monitor: { key: 'trip' },
  models: [
    {
      target: 'tip',
      features: ['fare', 'payment'],
      candidates: [{ learner: 'newton-boost', params: { maxIter: 40 } }],
    },
  ],
};

/** Synthetic trips. */
function trips(month: number, count: number) {
  const random = randomStream(month);
  return Array.from({ length: count }, (_, i) => {
    const fare = Math.round(300 + 4000 * random() * random()) / 100;
    const payment = random() < 0.7 ? 'card' : 'cash';
    const tip = payment === 'card' ? Math.round(fare * (15 + 10 * random())) / 100 : 0;
    return { trip: `${month}-${i}`, fare, payment, tip };
  });
}

it('is left alone through good months, two restarts, absurd fares and a month in cents, and tells of each', async () => {
  const [azurite, listener] = await Promise.all([startAzurite(), startListener()]);
  onTestFinished(azurite.stop);
  const { connectionString } = azurite;
  const store = await openStore({ kind: 'connection-string', connectionString });
  const env = { ...listener.env, FANFOLD_STORE: connectionString, FANFOLD_UPLOAD_QUIET_SECONDS: '0.2' };
  let server = await startServeCommand(tempFolder(), env);
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  const call = (method, route: string, json?: object) =>
    new ApiClient(server.url).call(method, route, { json });

  let log = '';
  const restart = async (signal: NodeJS.Signals) => {
    log += (await server.stop(signal)).stderr;
    server = await startServeCommand(tempFolder(), env);
  };
  const upload = (month: number, rows: object[]) => {
    const lines = [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join(',')}\n`);
    return new ApiClient(server.url).call('PUT', `uploads/tips/m${month}.csv`, { body: lines.join('') });
  };
  const inMidRun = () =>
    vi.waitUntil(async () => {
      const [run] = (await listRuns(store, { limit: 1, status: 'running' })).runs;
      return run && (await store.list(`cache/runs/${run.runId}/`)).length > 0;
    }, PATIENTLY);
  const settled = (successes: number) =>
    vi.waitUntil(
      async () =>
        listener.types.filter((type) => type === 'run.succeeded').length === successes &&
        (await store.list(OUTBOX)).length === 0,
      PATIENTLY,
    );
  /** The events since the last call. Those of separate runs come in no set order. */
  let heard = 0;
  const news = () =>
    listener.events
      .slice(heard, (heard = listener.events.length))
      .sort((a, b) => a.type.localeCompare(b.type));
  const cutOff = { type: 'run.failed', data: { trigger: 'upload', error: { code: 'process-ended' } } };
  const succeeded = { type: 'run.succeeded', data: { recipe: 'tips', trigger: 'upload' } };

  await call('PUT', 'recipes/tips', RECIPE);
  await upload(1, trips(1, 150));
  await settled(1);
  expect(news()).toMatchObject([{ type: 'model.promoted', data: { version: 1, previous: null } }, succeeded]);

  await upload(2, trips(2, 2000));
  await inMidRun();
  await restart('SIGKILL');
  await settled(2);
  expect(news()).toMatchObject([
    { type: 'model.promoted', data: { version: 2, previous: 1 } },
    cutOff,
    succeeded,
  ]);

  const usual = trips(7, 400);
  const { predictions, warnings } = await call('POST', 'models/tips/predict', { rows: usual });
  expect(warnings).toBeUndefined();
  await call('POST', 'models/tips/outcomes', { rows: usual });
  const [{ live, findings }] = (await call('GET', 'models/tips/monitor')).versions;
  const squares = usual.map(({ tip }, row) => (tip - predictions[row].prediction) ** 2);
  expect(live.metrics.rmse).toBeCloseTo(Math.sqrt(squares.reduce((a, b) => a + b) / 400), 12);
  expect(findings).toEqual([]);

  for (const trip of trips(8, 500)) {
    const reply = await call('POST', 'models/tips/predict', { rows: [{ ...trip, fare: 1000 * trip.fare }] });
    expect(reply.warnings).toMatchObject([{ code: 'out-of-range' }]);
  }
  await upload(
    3,
    trips(3, 1000).map((trip) => ({ ...trip, tip: Math.round(100 * trip.tip) })),
  );
  await inMidRun();
  await restart('SIGTERM');
  await settled(3);
  expect(news()).toMatchObject([
    {
      type: 'model.drifted',
      data: { version: 2, findings: expect.arrayContaining([expect.objectContaining({ feature: 'fare' })]) },
    },
    { type: 'model.held', data: { version: 3, reason: expect.stringContaining('m3.csv') } },
    cutOff,
    succeeded,
  ]);
  expect((await readCatalog(store, 'tips')).aliases).toEqual({ champion: 2 });
  expect((await call('GET', 'models/tips/monitor')).versions).toMatchObject([
    { version: 2, requests: 501, rows: 900 },
  ]);

  const rollBack = (from: number) =>
    new ApiClient(server.url).call('POST', 'models/tips/aliases/champion/rollback', { query: { from } });
  await expect(rollBack(3)).rejects.toMatchObject({ code: 'stale-rollback' });
  expect([await rollBack(2), await rollBack(2)]).toMatchObject([
    { version: 1, previous: 2 },
    { version: 1, previous: 1 },
  ]);
  await settled(3);
  log += (await server.stop()).stderr;
  expect(news()).toMatchObject([
    { type: 'model.promoted', data: { action: 'rollback', version: 1, previous: 2 } },
  ]);

  const { events, types } = listener;
  expect(new Set(events.map(({ id }) => id)).size).toBe(events.length);
  expect([...log.matchAll(/^\S+Z (\w+\.\w+): /gm)].map(([, type]) => type).sort()).toEqual(types.sort());
  expect(log).not.toContain('private-path');
}, 300_000);
