import fs from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { prune } from '../../shared/prune/prune.js';
import { activeSlots } from '../../shared/runs/admission.js';
import { createRun } from '../../shared/runs/lifecycle.js';
import { listRuns } from '../../shared/runs/listing.js';
import { end, newRun, newStore } from '../runs/support.js';

it('lists runs and prunes on a full disk, where the run that filled it has no result', async () => {
  const store = newStore();
  const limits = { maxConcurrentRuns: 8, alone: false };
  const hourAgo = Date.now() - 3_600_000;
  const ended = await createRun(store, newRun({}, { limits }), hourAgo);
  const owner = { id: 'dead', machine: 'elsewhere', pid: 1 };
  const dead = await createRun(store, newRun({}, { limits, owner }), hourAgo + 1000);
  await end(store, ended.runId);
  await store.write('cache/trials/big', 'x');
  const big = store.locate('cache/trials/big');
  fs.utimesSync(big, 1, 1);

  const { writeFileSync } = fs;
  const full = vi.spyOn(fs, 'writeFileSync').mockImplementation((...args) => {
    if (!fs.existsSync(big)) return writeFileSync(...args);
    throw Object.assign(new Error('ENOSPC: no space left on device, write'), {
      code: 'ENOSPC',
      syscall: 'write',
    });
  });
  onTestFinished(() => full.mockRestore());
  await expect(store.write('state/x', 'x')).rejects.toMatchObject({ code: 'store-full' });

  expect((await listRuns(store, { limit: 9 })).runs).toMatchObject([
    { runId: dead.runId, error: { code: 'process-ended' } },
    { status: 'succeeded' },
  ]);
  expect(await prune(store, { olderThanDays: 0.01 })).toMatchObject({
    runs: { count: 1 },
    cache: { count: 1 },
    busy: [],
  });
  expect(await store.list('cache/')).toEqual([]);
  expect(await activeSlots(store)).toEqual([]);
});
