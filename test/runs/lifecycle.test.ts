import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { activeSlots, BusyError } from '../../shared/runs/admission.js';
import { createRun, listRunIds, readRun, readRunRequest } from '../../shared/runs/lifecycle.js';
import { listRuns } from '../../shared/runs/listing.js';
import { newRunId, RUN_ID_PATTERN } from '../../shared/runs/run-id.js';
import { redactSecrets } from '../../shared/runs/secrets.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { end, newRun, newStore } from './support.js';

const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, i) => make(i));

async function textsIn(store: BlobStore, ...prefixes: string[]) {
  const blobs = (await Promise.all(prefixes.map((prefix) => store.list(prefix)))).flat();
  const read = async ({ path }: { path: string }) => [
    path,
    Buffer.from((await store.read(path))!.bytes).toString(),
  ];
  return Promise.all(blobs.map(read));
}

describe('run ids', () => {
  it('sort by time, to the millisecond', () => {
    const time = fc.integer({ min: 0, max: 4e12 });
    const gap = fc.oneof(fc.integer({ min: 1, max: 2000 }), fc.integer({ min: 1, max: 1e11 }));
    fc.assert(
      fc.property(time, gap, (earlier, gap) => {
        expect(newRunId(earlier)).toMatch(RUN_ID_PATTERN);
        expect(newRunId(earlier) < newRunId(earlier + gap)).toBe(true);
      }),
      { seed: 1 },
    );
  });

  it('are the only names that are looked up', async () => {
    for (const name of ['../models', '', 'a/b', '__proto__'])
      expect(await readRun(newStore(), name)).toBeNull();
  });
});

describe('an idempotency key', () => {
  it('gives one run to twenty simultaneous callers, even when it takes the last slot', async () => {
    const store = newStore();
    const run = newRun({}, { idempotencyKey: 'k', limits: { maxConcurrentRuns: 1, alone: false } });
    const outcomes = await Promise.all(times(20, () => createRun(store, run)));
    expect(outcomes.filter(({ created }) => created)).toHaveLength(1);
    expect([...new Set(outcomes.map(({ runId }) => runId))]).toEqual(await listRunIds(store));
  });

  it('conflicts with another recipe', async () => {
    const store = newStore();
    await createRun(store, newRun({}, { idempotencyKey: 'k' }));
    await expect(createRun(store, newRun({ seed: 2 }, { idempotencyKey: 'k' }))).rejects.toMatchObject({
      code: 'idempotency-conflict',
    });
  });

  it('still tells the creator so when the replies to its writes are lost', async () => {
    const store = newStore();
    const write = store.write.bind(store);
    store.write = async (...args) => (await write(...args), null);
    expect(await createRun(store, newRun({}, { idempotencyKey: 'k' }))).toMatchObject({ created: true });
  });

  it('stays free when its run is refused', async () => {
    const store = newStore();
    const limits = { maxConcurrentRuns: 1, alone: false };
    const first = await createRun(store, newRun({}, { limits }));
    await expect(createRun(store, newRun({}, { limits, idempotencyKey: 'k' }))).rejects.toThrow(BusyError);
    await end(store, first.runId);
    expect((await createRun(store, newRun({ seed: 2 }, { limits, idempotencyKey: 'k' }))).created).toBe(true);
  });
});

it('admits no more runs than the limit, however they race', async () => {
  const store = newStore();
  const run = newRun({}, { limits: { maxConcurrentRuns: 3, alone: false } });
  const outcomes = await Promise.allSettled(times(12, () => createRun(store, run)));
  expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(3);
  const runIds = await listRunIds(store);
  expect(runIds).toHaveLength(3);
  await end(store, runIds[0]);
  expect(await activeSlots(store)).toHaveLength(2);
});

it('keeps SAS tokens in one blob, and only while the run lasts', async () => {
  const store = newStore();
  const url = (name: string) =>
    `https://acme.blob.core.windows.net/data/${name}.csv?sv=2024&sig=SECRET${name}`;
  const recipe = { data: url('a'), split: { testData: url('b') } };
  const { runId } = await createRun(store, newRun(recipe, { idempotencyKey: 'k' }));
  const holders = async () =>
    (await textsIn(store, 'runs/', 'state/'))
      .filter(([, text]) => text.includes('SECRET'))
      .map(([path]) => path);

  const request = await readRunRequest(store, runId);
  expect(Object.values(request.access.sasTokens).join()).toMatch(/SECRETa.*SECRETb/);
  expect(await holders()).toEqual([`runs/${runId}/secrets.json`]);
  await end(store, runId, { code: 'internal', message: `GET ${url('a')} failed`, userError: false });
  expect(await holders()).toEqual([]);
});

it('keeps the first result of a run', async () => {
  const store = newStore();
  const { runId } = await createRun(store, newRun());
  await end(store, runId);
  const late = await end(store, runId, { code: 'internal', message: 'Too late.', userError: false });
  expect(late.status).toBe('succeeded');
});

it('pages through runs newest first, with filters, while new ones start', async () => {
  const store = newStore();
  const runIds: string[] = [];
  for (let i = 0; i < 7; i++) {
    runIds.unshift((await createRun(store, newRun({ name: i % 2 ? 'odd' : 'even' }), 1000 * i)).runId);
  }
  await end(store, runIds[2]);
  const idsOf = (page: { runs: { runId: string }[] }) => page.runs.map(({ runId }) => runId);

  const first = await listRuns(store, { limit: 4 });
  await createRun(store, newRun());
  const second = await listRuns(store, { limit: 4, cursor: first.next! });
  expect([...idsOf(first), ...idsOf(second)]).toEqual(runIds);
  expect(second.next).toBeNull();
  expect(idsOf(await listRuns(store, { limit: 2, recipe: 'odd' }))).toEqual([runIds[1], runIds[3]]);
  expect(idsOf(await listRuns(store, { limit: 9, status: 'succeeded' }))).toEqual([runIds[2]]);
});

it.each([
  ['https://x/a?sv=1&sig=a%2Bb&sp=r', 'https://x/a?sv=1&sig=[hidden]&sp=r'],
  ['AccountName=x;AccountKey=a+b==;', 'AccountName=x;AccountKey=[hidden];'],
  ['GET /instances?code=abc failed', 'GET /instances?code=[hidden] failed'],
  ['trips/code=US/a.csv, where code=1', 'trips/code=US/a.csv, where code=1'],
])('hides the secrets, and only those, in %s', (text, expected) => {
  expect(redactSecrets(text)).toBe(expected);
});
