// `npm run record:histories`: runs each orchestration on Microsoft's engine, and keeps what the engine sent it.
import { writeFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { readHostConfig } from '../../local/host/host-config.js';
import { commitmentsOf, historyFile, type RecordedHistory } from '../orchestrations/recorded-history.js';
import { startListener } from '../support/webhook-listener.js';
import type { Call } from './engine.js';
import { breakTrial, PATIENTLY, startAccount, sweepOf } from './scenario.js';

const FIELDS_READ_BY_SDK = new Set([
  'EventType',
  'Version',
  'TaskScheduledId',
  'TimerId',
  'Result',
  'Reason',
  'Details',
]);
const ORCHESTRATOR_STARTED = 12;
/** TaskScheduled, SubOrchestrationInstanceCreated, TimerCreated and OrchestratorCompleted. */
const EVENTS_IGNORED_BY_SDK = [4, 7, 10, 13];
const MAX_EVENTS = 200;

function compact(event: Record<string, unknown>) {
  const kept = Object.entries(event).filter(
    ([key]) =>
      FIELDS_READ_BY_SDK.has(key) || (key === 'Timestamp' && event.EventType === ORCHESTRATOR_STARTED),
  );
  // The details are a .NET stack trace, with the paths of the machine that recorded it.
  return { ...Object.fromEntries(kept), ...('Details' in event && { Details: '' }) };
}

function toRecord(title: string, { name, input, output }: Call): RecordedHistory {
  const history = input.history
    .filter(({ EventType }) => !EVENTS_IGNORED_BY_SDK.includes(EventType))
    .map(compact);
  const request = { instanceId: input.instanceId, input: input.input, history };
  return { title, name, request, expected: commitmentsOf(output) };
}

it('records the histories of the current version', async () => {
  const account = await startAccount();
  onTestFinished(account.stop);
  const listener = await startListener();
  const engine = await account.startEngine({
    eventsFrom: ['uploads', 'score'],
    env: { FANFOLD_UPLOAD_QUIET_SECONDS: '1', ...listener.env },
  });
  const records: RecordedHistory[] = [];

  /** @param kept Which of the scenario's orchestrations are worth keeping. */
  async function record(title: string, kept: (call: Call) => boolean, scenario: () => Promise<unknown>) {
    engine.calls.length = 0;
    await scenario();
    await expect.poll(engine.unfinished, PATIENTLY).toEqual([]);
    const ended = engine.calls.filter((call) => call.output?.isDone && kept(call));
    expect(ended, title).not.toEqual([]);
    records.push(
      ...ended
        .map((call) => toRecord(title, call))
        .filter(({ request }) => request.history.length <= MAX_EVENTS),
    );
  }
  const run = async (recipe: object, status: string) =>
    expect((await engine.runs.waitFor((await engine.runs.start(recipe)).runId)).status).toBe(status);
  const runAndTrials = ({ name, input }: Call) => name === 'trainRun' || input.input?.step === 'runTrial';

  await record('a join, a split by time and a final fit', runAndTrials, () => {
    const joined = {
      tables: { vendors: { sql: 'SELECT vendor_id, count(*) AS trips FROM data GROUP BY ALL' } },
      join: [{ table: 'vendors', on: { vendor_id: 'vendor_id' } }],
    };
    const validation = { by: 'time', column: 'trip_time_in_secs', folds: 2 };
    return run({ ...sweepOf(2), ...joined, validation, finalFit: 'all' }, 'succeeded');
  });
  await record('a trial fails twice', runAndTrials, () => {
    breakTrial(engine, 1, 2);
    return run(sweepOf(2), 'succeeded');
  });
  await record('a trial always fails', runAndTrials, () => {
    breakTrial(engine, 1, Infinity);
    return run(sweepOf(2), 'failed');
  });
  await record('the target is misspelt', runAndTrials, () =>
    run({ ...sweepOf(2), models: [{ target: 'tip_amont' }] }, 'failed'),
  );
  await record('cancelled among 260 trials', runAndTrials, () => {
    let cancelled: Promise<unknown> | undefined;
    engine.intercept = async ({ name, input }) => {
      if (name === 'runTrial') await (cancelled ??= engine.runs.cancel(input.runId));
    };
    return run(sweepOf(260), 'cancelled').finally(() => (engine.intercept = undefined));
  });
  await record(
    'an upload goes quiet',
    ({ name }) => name === 'watchTrigger',
    async () => {
      await account.store.write(
        'recipes/uploaded.yaml',
        stringify({ ...sweepOf(2), name: 'uploaded', data: undefined }),
      );
      await account.store.write('uploads/uploaded/all.csv', account.table);
      await vi.waitUntil(() => account.store.stat('models/uploaded/catalog.json'), PATIENTLY);
    },
  );

  await record(
    'a file is scored',
    ({ name }) => name === 'scoreBatch',
    async () => {
      await account.store.write('score/uploaded/new.csv', account.table);
      await vi.waitUntil(() => engine.calls.some(({ name }) => name === 'completeBatch'), PATIENTLY);
    },
  );

  await record(
    'a refusal is told of at the second attempt',
    ({ name }) => name === 'notify',
    async () => {
      const before = listener.requests.length;
      listener.reply = () => [listener.requests.length === before ? 503 : 204];
      await account.store.write('score/nothing/new.csv', account.table);
      await vi.waitUntil(() => listener.types.includes('batch.failed'), PATIENTLY);
    },
  );

  const lines = records.map((entry) => `${JSON.stringify(entry)}\n`);
  writeFileSync(historyFile(readHostConfig().durableTask.defaultVersion), lines.join(''));
});
