import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { ApiClient } from '../../local/api/client.js';
import { RunsApi } from '../../local/api/runs.js';
import { readRun } from '../../shared/runs/lifecycle.js';
import { ENDLESS_RECIPE, trips } from '../e2e/tables.js';
import { startCli, startServeCommand } from '../support/cli.js';
import { houseRows, workspace } from '../support/training.js';

const { folder, store, write, train } = workspace();
let server: Awaited<ReturnType<typeof startServeCommand>>;

const fanfold = (...args: string[]) => startCli(folder, args).ended;
/** With an empty store, so that every answer has to come from the server. */
const remotely = (...args: string[]) =>
  startCli(folder, [...args, '--url', server.url], { FANFOLD_STORE: 'empty' }).ended;

beforeAll(async () => void (server = await startServeCommand(folder)));
afterAll(() => server.stop());

it('trains on local files, lists, promotes and predicts through --url, as it does on the store', async () => {
  for (const year of [2023, 2024]) {
    mkdirSync(path.join(folder, 'sales', `year=${year}`), { recursive: true });
    write(path.join('sales', `year=${year}`, 'part #1.csv'), houseRows(150, year));
  }
  const local = await train({
    name: 'sales',
    data: 'sales',
    models: [{ target: 'price', candidates: [{ learner: 'linear' }] }],
  });
  const trained = await remotely('train', 'sales', '--target', 'price', '--learner', 'linear', '--json');
  const run = JSON.parse(trained.stdout);
  expect(run).toMatchObject({ status: 'succeeded', trigger: 'http', rows: local.rows });
  expect(run.models.sales.features).toContain('year');
  expect(run.models.sales.best).toEqual(local.model.best);

  expect((await remotely('runs')).stdout).toMatch(
    new RegExp(`${run.runId} +sales +http +succeeded .* sales@\\d rmse`),
  );
  expect((await remotely('promote', 'sales@1', '--alias', 'staging')).stdout).toBe(
    'sales@staging is now version 1.\n',
  );
  expect(JSON.parse((await remotely('models', 'sales@staging', '--json')).stdout)).toMatchObject({
    version: 1,
  });
  const predicted = await remotely('predict', 'sales@staging', 'sales');
  expect(predicted.stdout.trim().split('\n')).toHaveLength(301);
  expect((await remotely('runs', '--status', 'running')).stdout).toBe('No runs match.\n');
  expect(await remotely('runs', 'cancel', 'nothing')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error: There is no run "nothing".*\n$/),
  });
});

it('ends its runs as failed when it is told to stop, and exits with 0', async () => {
  await store.write('uploads/trips/a.csv', trips(3000));
  const runs = new RunsApi(new ApiClient(server.url));
  const { runId } = await runs.start({ ...ENDLESS_RECIPE, name: 'trips' });
  await vi.waitFor(
    async () => expect(await readRun(store, runId)).toMatchObject({ progress: { stage: 'trials' } }),
    60_000,
  );

  expect(await server.stop('SIGINT')).toMatchObject({
    status: 0,
    stderr: expect.not.stringMatching(/error/i),
  });
  const { stdout } = await fanfold('runs', 'show', runId);
  expect(stdout).toMatch(/failed\nThe server was stopped/);
});
