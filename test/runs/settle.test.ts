import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { activeSlots, takeSlot } from '../../shared/runs/admission.js';
import { createRun, readStanding, requestCancel } from '../../shared/runs/lifecycle.js';
import { startHeartbeat } from '../../shared/runs/owner.js';
import { runPaths } from '../../shared/runs/paths.js';
import { newRunId } from '../../shared/runs/run-id.js';
import { settleActiveRuns, settleRun } from '../../shared/runs/settle.js';
import { startRun } from '../../shared/runs/start.js';
import { writeDocument } from '../../shared/storage/documents.js';
import { FakeHost, newRun, newStore } from './support.js';

const failedWith = (code: string, message = /./) => ({
  status: 'failed',
  error: { code, message: expect.stringMatching(message), userError: false },
});

describe('a run that the scheduler was given', () => {
  const start = (host: FakeHost) => startRun(host, { ...newRun(), inputs: 'x' });

  it('goes on for as long as its orchestration does', async () => {
    const host = new FakeHost();
    const runId = await start(host);
    await host.pass(86_400);
    expect(await settleRun(host, runId)).toMatchObject({ status: 'running' });
  });

  it('fails with the cause when its orchestration has ended, and stops its activities', async () => {
    const host = new FakeHost();
    const runId = await start(host);
    host.orchestrations.set(runId, { state: 'ended', cause: 'Its orchestration was terminated: by hand.' });
    await settleActiveRuns(host);
    expect(await readStanding(host.store, runId)).toMatchObject(failedWith('orchestration-ended', /by hand/));
    expect(await host.store.stat(runPaths(runId).cancel)).not.toBeNull();
  });

  it('counts as cancelled if that had been asked for', async () => {
    const host = new FakeHost();
    const runId = await start(host);
    await requestCancel(host.store, runId);
    host.orchestrations.set(runId, { state: 'ended', cause: 'Its orchestration failed.' });
    expect(await settleRun(host, runId)).toMatchObject({ status: 'cancelled' });
  });

  it('fails if its orchestration has not appeared after a grace period', async () => {
    const host = new FakeHost();
    const { runId } = await createRun(host.store, newRun(), host.time);
    await host.pass(60);
    expect(await settleRun(host, runId)).toMatchObject({ status: 'running' });
    await host.pass(61);
    expect(await settleRun(host, runId)).toMatchObject(failedWith('never-started'));
  });

  it('fails at once if the scheduler refuses it', async () => {
    const host = new FakeHost();
    let refused = '';
    host.launch = async (runId) => Promise.reject(new Error(`No room for ${(refused = runId)}`));
    await expect(start(host)).rejects.toThrow('No room');
    expect(await readStanding(host.store, refused)).toMatchObject(failedWith('never-started', /No room/));
  });

  it('is left alone by an embedded server on the same store', async () => {
    const host = new FakeHost();
    const { runId } = await createRun(host.store, newRun(), host.time);
    host.owner = { id: 'laptop', machine: 'laptop', pid: 1 };
    await host.pass(3600);
    expect(await settleRun(host, runId)).toMatchObject({ status: 'running' });
  });
});

it('frees a slot whose run was never recorded', async () => {
  const host = new FakeHost();
  const slot = { runId: newRunId(host.time), recipe: 'tips', takenAt: host.time };
  await takeSlot(host.store, slot, { maxConcurrentRuns: 1, alone: false });
  await settleActiveRuns(host);
  expect(await activeSlots(host.store)).toEqual([slot]);
  await host.pass(121);
  await settleActiveRuns(host);
  expect(await activeSlots(host.store)).toEqual([]);
});

describe('a run that a process owns', () => {
  it('lives while the process does, and fails as soon as it is killed', async () => {
    const host = new FakeHost();
    const { owner: self, stop } = startHeartbeat(host.store);
    await stop();
    const child = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
    const owner = { ...self, id: 'child', pid: child.pid! };
    const { runId } = await createRun(host.store, newRun({}, { trigger: 'cli', owner }), host.time);
    expect(await settleRun(host, runId)).toMatchObject({ status: 'running' });

    child.kill('SIGKILL');
    await once(child, 'exit');
    expect(await settleRun(host, runId)).toMatchObject(failedWith('process-ended'));
  });

  it('is judged by its heartbeat when the process is on another machine', async () => {
    const store = newStore();
    const owner = { id: 'far', machine: 'elsewhere', pid: process.pid };
    const { runId } = await createRun(store, newRun({}, { trigger: 'cli', owner }), 0);
    expect(await readStanding(store, runId, 60_000)).toMatchObject({ status: 'running' });
    await writeDocument(store, 'state/processes/far.json', { at: 3_600_000 });
    expect(await readStanding(store, runId, 3_660_000)).toMatchObject({ status: 'running' });
    expect(await readStanding(store, runId, 3_730_000)).toMatchObject(failedWith('process-ended'));
  });
});
