import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { builtFile } from '../../shared/software.js';
import { listRunIds } from '../../shared/runs/lifecycle.js';
import { readActivities } from '../../shared/runs/progress.js';
import { houseRows, withRows } from '../support/training.js';

function start(cwd: string, ...args: string[]) {
  const child = spawn(
    process.execPath,
    [builtFile('local/cli/main.js'), 'train', ...args, '--store', 'store'],
    { cwd },
  );
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (output[stream] += text));
  return { child, ended: once(child, 'close').then(([status]) => ({ status, ...output })) };
}

describe('fanfold train', () => {
  const { folder } = withRows(houseRows(400));

  it('prints the leaderboard and where the results are', async () => {
    const { status, stdout } = await start(
      folder,
      'data.csv',
      '--target',
      'PRICE',
      '--learner',
      'linear',
      '--ignore',
      'sold',
    ).ended;
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /data@1: linear predicts price \(regression\)\n.*rmse.*\n +1 +linear .*\n +2 +baseline/,
    );
    expect(stdout).toContain(`Model   ${path.join('store', 'models', 'data', '1', 'model.json')}`);
  });

  it('takes --data from the working directory, and prints one JSON document', async () => {
    mkdirSync(path.join(folder, 'recipes'));
    writeFileSync(path.join(folder, 'recipes', 'sales.yaml'), 'data: elsewhere.csv\ntarget: sold\n');
    const { stdout } = await start(
      folder,
      path.join('recipes', 'sales.yaml'),
      '--data',
      'data.csv',
      '--learner',
      'logistic',
      '--json',
    ).ended;
    expect(JSON.parse(stdout)).toMatchObject({
      status: 'succeeded',
      rows: { read: 400 },
      models: { sales: { task: 'binary', metric: 'auc', version: 1 } },
    });
  });

  it.each([
    [['data.csv'], '--target COLUMN'],
    [['data.csv', '--target', 'prise'], 'Did you mean "price"?'],
    [['data.csv', '--target', 'price', '--budget', 'soon'], 'Give a number above 0'],
  ])('exits with 2 and no stack for %j', async (args, message) => {
    const { status, stderr } = await start(folder, ...args).ended;
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

it.each([
  ['SIGKILL', null, ''],
  ['SIGINT', 130, 'Run the same command to resume'],
])('reuses the finished trials of a run that %s stopped', async (signal, status, advice) => {
  const { folder, store } = withRows(houseRows(400));
  const recipeWith = (...candidates) => {
    const models = [{ target: 'price', candidates: [...candidates, { learner: 'linear' }] }];
    writeFileSync(path.join(folder, 'r.json'), JSON.stringify({ data: 'data.csv', models }));
  };
  // Trials start from the end of the list, so the run is stopped inside this fit, which would take minutes.
  recipeWith({ learner: 'linear-sgd', params: { maxIter: 1e6, tol: 0, miniBatchFraction: 0.9 } });
  const first = start(folder, 'r.json', '--workers', '1');
  const hasThreeTrials = async () => {
    const [runId] = await listRunIds(store);
    const finished = runId ? await readActivities(store, runId) : [];
    return finished.filter(({ label }) => /: linear, fold/.test(label)).length === 3;
  };
  await vi.waitUntil(hasThreeTrials, { timeout: 100_000 });
  first.child.kill(signal);
  expect(await first.ended).toMatchObject({ status, stderr: expect.stringContaining(advice) });

  recipeWith();
  expect(JSON.parse((await start(folder, 'r.json', '--json').ended).stdout).trials).toEqual({
    total: 3,
    reused: 3,
    failed: 0,
  });
});
