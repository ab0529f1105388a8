import fc from 'fast-check';
import { expect, it } from 'vitest';
import { listRuns } from '../../shared/runs/listing.js';
import { startRequestedRun } from '../../shared/runs/start-requested.js';
import { onTick, onUpload } from '../../shared/runs/triggers.js';
import { lookAtUploads } from '../../shared/runs/upload-trigger.js';
import type { Settings } from '../../shared/settings.js';
import { tempFolder } from '../support/temp-folder.js';
import { FakeHost } from './support.js';

async function hostWithRecipe(settings: Partial<Settings> = {}) {
  const host = new FakeHost({ uploadQuietSeconds: 10, ...settings });
  await host.storeRecipe('tips');
  return host;
}

it('starts one run for 98 parts whose events come together and twice', async () => {
  const host = await hostWithRecipe();
  const parts = Array.from({ length: 98 }, (_, i) => `tips/part-${i}.csv`);
  await Promise.all(parts.map((part) => host.upload(part)));
  await Promise.all(parts.map((part) => onUpload(host, `uploads/${part}`)));
  expect(host.watches).toHaveLength(1);

  await host.pass(9);
  expect(host.launched).toHaveLength(0);
  await host.pass(1);
  expect((await listRuns(host.store, { limit: 9 })).runs).toMatchObject([
    { trigger: 'upload', recipe: 'tips' },
  ]);
  expect(host.watches).toEqual([]);
});

it('starts nothing when its timer fires early, and asks for the same moment again', async () => {
  const host = await hostWithRecipe();
  await host.upload('tips/a.csv');
  const due = host.time + 10_000;
  await host.pass(9.1);
  expect(await lookAtUploads(host, 'tips')).toBe(due);
  expect(host.launched).toHaveLength(0);
});

it('starts one run when several machines look at the same moment', async () => {
  const host = await hostWithRecipe();
  await host.upload('tips/a.csv');
  await host.pass(9);
  host.time += 1000;
  await Promise.all(Array.from({ length: 8 }, () => lookAtUploads(host, 'tips')));
  await host.endLastRun();
  await host.pass(60);
  expect(host.launched).toHaveLength(1);
});

it('starts a run for each burst of uploads, and none while a burst lasts', async () => {
  const bursts = fc.array(fc.array(fc.integer({ min: 0, max: 9 }), { minLength: 1, maxLength: 4 }), {
    minLength: 1,
    maxLength: 3,
  });
  await fc.assert(
    fc.asyncProperty(bursts, async (pausesByBurst) => {
      const host = await hostWithRecipe();
      for (const [burst, pauses] of pausesByBurst.entries()) {
        for (const [file, seconds] of pauses.entries()) {
          await host.upload(`tips/${burst}-${file}.csv`);
          await host.pass(seconds);
          expect(host.launched).toHaveLength(burst);
        }
        await host.pass(13);
        expect(host.launched).toHaveLength(burst + 1);
        await host.endLastRun();
      }
    }),
    { seed: 7, numRuns: 8 },
  );
});

it('starts nothing for an event that is delivered again later, even after the recipe changed', async () => {
  const host = await hostWithRecipe();
  await host.upload('tips/a.csv');
  await host.pass(10);
  await host.endLastRun();
  await host.storeRecipe('tips', { seed: 2 });
  await onUpload(host, 'uploads/tips/a.csv');
  await host.pass(60);
  expect(host.launched).toHaveLength(1);
});

it('gives a file that arrives during a run a later run', async () => {
  const host = await hostWithRecipe();
  await host.upload('tips/a.csv');
  await host.pass(10);
  await host.upload('tips/b.csv');
  await host.pass(40);
  expect(host.launched).toHaveLength(1);
  await host.endLastRun();
  await host.pass(5);
  expect(host.launched).toHaveLength(2);
});

it('waits for a slot for longer than any watch lasts', async () => {
  const host = await hostWithRecipe({ maxConcurrentRuns: 1 });
  await host.storeRecipe('fares');
  await host.upload('fares/a.csv');
  await host.pass(10);
  await host.upload('tips/a.csv');
  await host.pass(600);
  expect([host.launched.length, host.watches.length]).toEqual([1, 0]);
  await host.endLastRun();
  await onTick(host);
  expect(host.launched).toHaveLength(2);
});

it('picks up the uploads that a process was watching when it died', async () => {
  const host = await hostWithRecipe();
  host.owner = { id: 'before', machine: 'here', pid: 1 };
  await host.upload('tips/a.csv');
  host.watches = [];
  host.owner = { id: 'after', machine: 'here', pid: 2 };
  await onTick(host);
  await host.pass(10);
  expect(host.launched).toHaveLength(1);
});

it.each(['tips/_SUCCESS', 'tips/.a.csv.crc', 'tips/_temporary/0/a.csv', 'tips.csv', 'not a name/a.csv'])(
  'starts nothing for %s',
  async (path) => {
    const host = await hostWithRecipe();
    await host.store.write('uploads/tips/old.csv', 'fare,tip\n1,2\n');
    await host.upload(path);
    await host.pass(60);
    expect((await listRuns(host.store, { limit: 9 })).runs).toEqual([]);
  },
);

it('does nothing with an upload that has no recipe, then or when the recipe comes', async () => {
  const host = new FakeHost();
  await host.upload('tips/a.csv');
  await host.pass(60);
  await host.storeRecipe('tips');
  await onTick(host);
  await host.pass(60);
  expect((await listRuns(host.store, { limit: 9 })).runs).toEqual([]);
  expect([...host.warnings, ...host.watches]).toEqual([]);
});

it('starts no second run for files that a request has already started one on', async () => {
  const host = new FakeHost({ uploadQuietSeconds: 10 });
  await host.upload('tips/a.csv');
  await host.pass(9.9);
  await host.storeRecipe('tips');
  await host.pass(1);
  await startRequestedRun(host, '{"recipe": "tips"}');
  await host.endLastRun({ code: 'cancelled', message: 'The run was cancelled.', userError: false });
  await host.pass(60);
  expect((await listRuns(host.store, { limit: 9 })).runs).toMatchObject([{ trigger: 'http' }]);
});

it.each([
  [{ tagret: 'tip' }, /tagret/],
  [{ data: tempFolder() }, /local/],
])('shows why the recipe %j cannot run, as one failed run', async (recipe, message) => {
  const host = new FakeHost();
  await host.storeRecipe('tips', recipe);
  await host.upload('tips/a.csv');
  await host.pass(60);
  await onTick(host);
  expect(host.launched).toEqual([]);
  expect((await listRuns(host.store, { limit: 9 })).runs).toMatchObject([
    { status: 'failed', error: { message: expect.stringMatching(message), userError: true } },
  ]);
});
