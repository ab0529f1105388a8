import { utimesSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { withPruneLease, waitForPrune } from '../../shared/runtime/prune-lease.js';
import { prune } from '../../shared/prune/prune.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { abandonRun, createRun, listRunIds, readRun, readRunRecord } from '../../shared/runs/lifecycle.js';
import { loadModel } from '../../shared/scoring/load-model.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { startHost } from '../host/start-host.js';
import { startCli } from '../support/cli.js';
import { houseRows, withRows, workspace } from '../support/training.js';

const recipeWith = (features: string[]) => ({
  models: [{ target: 'price', features, candidates: [{ learner: 'linear' }] }],
});
const pathsIn = async (store: BlobStore, prefix: string) =>
  (await store.list(prefix)).map((blob) => blob.path);

function startRun(
  store: BlobStore,
  { idempotencyKey, data }: { idempotencyKey?: string; data?: string } = {},
) {
  const recipe = parseRecipe({ name: 'm', target: 'price', data });
  return createRun(
    store,
    { recipe, trigger: 'http', localRoot: null, allowedAccounts: [], idempotencyKey },
    Date.parse('2020-01-01'),
  );
}

async function endRun(store: BlobStore, { runId }: { runId: string }) {
  const record = (await readRunRecord(store, runId))!;
  await abandonRun(store, { ...record, recipe: 'm' }, { code: 'process-ended', message: 'Stopped.' });
}

describe('prune', () => {
  it('deletes runs and the cache, and leaves a champion that still scores and can be challenged', async () => {
    const { store, train, folder } = withRows(houseRows(200));
    await train(recipeWith(['colour']));
    await store.write('predictions/m/a.csv', 'x');
    const models = await store.list('models/');
    const cached = await pathsIn(store, 'cache/');
    expect(await prune(store, { olderThanDays: 1 })).toMatchObject({
      runs: { count: 0 },
      cache: { count: 0 },
    });

    const counted = await prune(store, { olderThanDays: 0, dryRun: true });
    expect(counted).toMatchObject({ runs: { count: 1 }, cache: { count: cached.length } });
    expect(await pathsIn(store, 'cache/')).toEqual(cached);
    const { stdout } = await startCli(folder, ['prune', '--older-than', '0', '--json']).ended;
    expect(JSON.parse(stdout)).toEqual({ ...counted, dryRun: false });

    expect([await store.list('runs/'), await store.list('cache/'), await store.list('models/')]).toEqual([
      [],
      [],
      models,
    ]);
    expect(await pathsIn(store, 'predictions/')).toHaveLength(1);
    const model = await loadModel('m', { store: path.join(folder, 'store') });
    expect((await model.predict({ colour: 'red' })).prediction).toBeGreaterThan(0);
    expect((await train(recipeWith(['size', 'colour']))).model.promotion.promoted).toBe(true);
  });

  it('leaves a running run and the cache alone, over HTTP too', async () => {
    const { store, url } = await startHost({ port: 0 });
    const { runId } = await startRun(store);
    await store.write('cache/clean/a', 'x');
    const reply = await fetch(`${url}/api/prune`, { method: 'POST', body: '{"olderThanDays":0}' });
    expect(await reply.json()).toMatchObject({ runs: { count: 0 }, cache: { count: 0 }, busy: [runId] });
    expect([await listRunIds(store), await pathsIn(store, 'cache/')]).toEqual([[runId], ['cache/clean/a']]);
    expect(await readRun(store, runId)).toMatchObject({ status: 'running' });
  });

  it('frees the idempotency key of a run that it deletes, and no other', async () => {
    const { store } = workspace();
    const ended = await startRun(store, { idempotencyKey: 'ended' });
    const going = await startRun(store, { idempotencyKey: 'going' });
    await endRun(store, ended);
    await prune(store, { olderThanDays: 0, dryRun: true });
    expect(await startRun(store, { idempotencyKey: 'ended' })).toEqual({ ...ended, created: false });

    await prune(store, { olderThanDays: 0 });
    expect((await startRun(store, { idempotencyKey: 'ended' })).runId).not.toBe(ended.runId);
    expect(await startRun(store, { idempotencyKey: 'going' })).toEqual({ ...going, created: false });
  });

  it('deletes uploads only when told to, and then only old copies that nothing reads', async () => {
    const { store } = workspace();
    const copy = (digit: number, maker = 'cli') => `${maker}-${String(digit).repeat(16)}`;
    const unused = [copy(0), copy(0, 'dashboard')];
    const kept = [...[1, 2, 3, 4, 5, 6, 7].map((digit) => copy(digit)), 'dashboard-transactions', 'tips'];
    for (const folder of [...unused, ...kept]) {
      await store.write(`uploads/${folder}/a.csv`, 'x');
      utimesSync(store.locate(`uploads/${folder}/a.csv`), 1, 1);
    }
    await store.write(`uploads/${copy(1)}/new.csv`, 'x');
    await store.write(`recipes/${copy(2)}.yaml`, 'target: y');
    await store.write('recipes/a.yaml', `{ target: y, data: uploads/cli-3*/a.csv }`);
    await store.write('recipes/b.yaml', `{ target: y, split: { testData: uploads/${copy(4)}/a.csv } }`);
    await store.write('recipes/c.yaml', `{ tagret: y, data: uploads/${copy(5)} }`);
    await endRun(store, await startRun(store, { data: `uploads/${copy(6)}/` }));
    const going = await startRun(store, { data: `uploads/${copy(7)}/` });
    const folders = async () => (await store.listFolders('uploads/')).length;

    const options = { olderThanDays: 1, only: 'uploads' } as const;
    expect(await prune(store, options)).toMatchObject({ uploads: { count: 0 }, busy: [going.runId] });
    await endRun(store, going);
    await prune(store, { olderThanDays: 1 });
    expect((await prune(store, { ...options, dryRun: true })).uploads).toEqual({ count: 2, bytes: 2 });
    expect(await folders()).toBe(unused.length + kept.length);

    expect(await prune(store, options)).toMatchObject({ uploads: { count: 2 }, cache: { count: 0 } });
    const left = (await pathsIn(store, 'uploads/')).map((blob) => blob.split('/')[1]);
    expect([...new Set(left)]).toEqual(kept);

    await store.write('recipes/all.yaml', '{ target: y, data: uploads/ }');
    expect(await prune(store, { ...options, olderThanDays: -1 })).toMatchObject({
      uploads: { count: 0 },
      runs: { count: 0 },
    });
  });

  it('stops when a run starts meanwhile', async () => {
    const { store } = workspace();
    for (let entry = 0; entry < 250; entry++) await store.write(`cache/clean/${entry}`, 'x');
    const remove = store.delete.bind(store);
    vi.spyOn(store, 'delete').mockImplementationOnce((blob) => startRun(store).then(() => remove(blob)));
    const { cache, busy } = await prune(store, { olderThanDays: -1 });
    expect([cache.count, busy.length, (await store.list('cache/')).length]).toEqual([200, 1, 50]);
  });

  it('keeps the old files of an entry whose last file is recent', async () => {
    const { store } = workspace();
    const [mixed, old] = ['a', 'b'].map((digit) => `cache/trials/${digit.repeat(32)}`);
    for (const blob of [mixed, `${mixed}.predictions`, old]) await store.write(blob, 'x');
    for (const blob of [`${mixed}.predictions`, old]) utimesSync(store.locate(blob), 1, 1);
    await prune(store, { olderThanDays: 30 });
    expect(await pathsIn(store, 'cache/')).toEqual([mixed, `${mixed}.predictions`]);
  });

  it('makes a run that starts meanwhile wait until it has let go', async () => {
    const { store } = workspace();
    const list = vi.spyOn(store, 'list');
    const events: string[] = [];
    let waiting: Promise<unknown> | undefined;
    await withPruneLease(store, async (renew) => {
      await renew();
      waiting = waitForPrune(store).then(() => events.push('run'));
      await vi.waitUntil(() => list.mock.calls.length > 1, { timeout: 20_000 });
      events.push('prune');
    });
    await waiting;
    expect(events).toEqual(['prune', 'run']);
  });
});
