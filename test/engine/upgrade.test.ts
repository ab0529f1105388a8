// The released app is built from the repository's history, and replaced by this one while it is at work.
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { tempFolder } from '../support/temp-folder.js';
import { expectAllEnded, PATIENTLY, startAccount, sweepOf } from './scenario.js';

const VERSION_1 = '65e812d';
const root = path.join(import.meta.dirname, '..', '..');
const hasHistory = spawnSync('git', ['cat-file', '-e', VERSION_1], { cwd: root }).status === 0;

const durableTask = {
  storageProvider: {
    partitionCount: 1,
    controlQueueVisibilityTimeout: '00:01:00',
    workItemQueueVisibilityTimeout: '00:01:00',
  },
};

function buildRelease() {
  const folder = tempFolder();
  const archive = execFileSync('git', ['archive', VERSION_1], { cwd: root, maxBuffer: 2 ** 28 });
  execFileSync('tar', ['-x', '-C', folder], { input: archive });
  for (const part of ['node_modules', 'test/engine/bin'])
    symlinkSync(path.join(root, part), path.join(folder, part));
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: folder });
  return path.join(folder, 'test', 'engine');
}

it.skipIf(!hasHistory)('finishes the runs and the batch that version 1 had in flight', async () => {
  const folder = buildRelease();
  const account = await startAccount();
  onTestFinished(account.stop);
  const options = { durableTask: { ...durableTask, maxConcurrentActivityFunctions: 8 } };
  const old = await account.startEngine({ ...options, folder, eventsFrom: ['score'] });
  const scored = sweepOf(2);
  await old.runs.waitFor((await old.runs.start(scored)).runId);

  // One run is held in a fan-out, one just before it publishes, and the batch just before its output.
  const [inTrials, atTheEnd] = [sweepOf(4), sweepOf(2)];
  const runIds: string[] = [];
  const held = new Set<string>();
  old.intercept = async ({ name, input }) => {
    const holds =
      name === 'runTrial' ? input.runId === runIds[0] && input.index === 3 : /^complete/.test(name);
    if (holds) await new Promise(() => held.add(name));
  };
  for (const recipe of [inTrials, atTheEnd]) runIds.push((await old.runs.start(recipe)).runId);
  await account.store.write(`score/${scored.name}/new.csv`, account.table);
  await vi.waitUntil(() => held.size === 3, PATIENTLY);
  await old.kill();

  const upgraded = await account.startEngine(options);
  await account.expectAsEmbedded(await upgraded.runs.waitFor(runIds[0]), inTrials);
  await account.expectAsEmbedded(await upgraded.runs.waitFor(runIds[1]), atTheEnd);
  await expectAllEnded(upgraded);
  expect(await account.store.stat(`predictions/${scored.name}/new.csv`)).not.toBeNull();
  const turnedAway = upgraded.calls.filter(({ output }) => output?.failure?.code === 'upgraded');
  expect(new Set(turnedAway.map(({ name }) => name))).toEqual(held);
});
