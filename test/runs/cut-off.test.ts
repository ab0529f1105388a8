import { expect, it } from 'vitest';
import { MAX_ATTEMPTS } from '../../shared/runs/cut-off.js';
import { requestCancel } from '../../shared/runs/lifecycle.js';
import { listRuns } from '../../shared/runs/listing.js';
import { startRequestedRun } from '../../shared/runs/start-requested.js';
import { onTick } from '../../shared/runs/triggers.js';
import { FakeHost } from './support.js';

async function newHost(recipe: object = {}) {
  const host = new FakeHost();
  host.owner = { id: 'first', machine: 'elsewhere', pid: 1 };
  await host.storeRecipe('tips', recipe);
  return host;
}

/** Another process takes over, once the last has been silent for long enough. */
async function restart(host: FakeHost) {
  host.watches = [];
  host.time += 150_000;
  host.owner = { ...host.owner!, id: `at-${host.time}` };
  await Promise.all([onTick(host), onTick(host)]);
}

it('runs an upload again each time that it is cut off, up to a limit, which new files lift', async () => {
  const host = await newHost();
  await host.upload('tips/a.csv');
  await host.pass(10);
  for (let kills = 1; kills <= MAX_ATTEMPTS + 1; kills++) {
    await restart(host);
    expect(host.launched).toHaveLength(Math.min(kills + 1, MAX_ATTEMPTS));
  }
  const { runs } = await listRuns(host.store, { limit: 2 });
  expect(runs).toMatchObject([
    { trigger: 'upload', error: { message: expect.stringMatching(/cut off 4 times in a row/) } },
    { trigger: 'upload', error: { message: expect.stringMatching(/starts it again by itself/) } },
  ]);

  await host.upload('tips/b.csv');
  await host.pass(10);
  await restart(host);
  expect(host.launched).toHaveLength(MAX_ATTEMPTS + 2);
});

it('runs a schedule again without waiting for its next occurrence', async () => {
  const host = await newHost({ schedule: '0 0 * * *' });
  await host.store.write('uploads/tips/a.csv', 'fare,tip\n1,2\n');
  await onTick(host);
  await restart(host);
  expect(host.launched).toHaveLength(2);
});

it('runs a request again only if an upload relied on it', async () => {
  const host = await newHost();
  await host.store.write('uploads/tips/a.csv', 'fare,tip\n1,2\n');
  await startRequestedRun(host, '{"recipe": "tips"}');
  await restart(host);
  expect(host.launched).toHaveLength(1);

  await host.upload('tips/b.csv');
  await startRequestedRun(host, '{"recipe": "tips"}');
  await host.pass(10);
  expect(host.launched).toHaveLength(2);
  await restart(host);
  expect(host.launched).toHaveLength(3);
});

it('waits for files that are still arriving, and then starts one run', async () => {
  const host = await newHost();
  await host.upload('tips/a.csv');
  await host.pass(10);
  await host.upload('tips/b.csv');
  await restart(host);
  expect(host.launched).toHaveLength(1);
  await host.pass(10);
  await onTick(host);
  expect(host.launched).toHaveLength(2);
});

it.each([
  ['was cancelled', (host) => requestCancel(host.store, host.launched[0])],
  [
    'failed by itself',
    (host) => host.endLastRun({ code: 'internal', message: 'A fault.', userError: false }),
  ],
])('leaves alone a run that %s', async (_, stop) => {
  const host = await newHost();
  await host.upload('tips/a.csv');
  await host.pass(10);
  await stop(host);
  await restart(host);
  expect(host.launched).toHaveLength(1);
});
