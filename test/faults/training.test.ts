import type { Worker } from 'node:worker_threads';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startAzurite } from '../../local/azurite.js';
import type { Disturbances } from '../../local/host/task-hub.js';
import { trainOn } from '../../local/train.js';
import { threadCompute, type Compute } from '../../shared/activities/compute.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { readCatalog } from '../../shared/registry/catalog.js';
import { modelPath } from '../../shared/registry/paths.js';
import type { RunResult } from '../../shared/runs/types.js';
import { readSettings } from '../../shared/settings.js';
import { openAzureStore } from '../../shared/storage/azure-store.js';
import { readDocument } from '../../shared/storage/documents.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { trips } from '../e2e/tables.js';
import { outcomeOf } from '../support/outcome.js';
import { tempFolder } from '../support/temp-folder.js';
import { randomStream } from '../support/training.js';
import { faultyNetwork, NETWORK_FAULTS } from './faulty-network.js';
import { faultyStore, type FaultPlan } from './faulty-store.js';
import { inlineCompute } from '../support/inline-compute.js';

const features = ['trip_distance', 'fare_amount', 'payment_type'];
const recipe = parseRecipe({
  name: 'tips',
  data: 'trips/',
  validation: { folds: 2 },
  models: [
    {
      name: 'amount',
      target: 'tip_amount',
      features,
      candidates: [{ learner: 'linear', grid: { regParam: [0, 0.1] } }],
    },
    { name: 'tipped', target: 'tipped', features, candidates: [{ learner: 'gbt', params: { maxIter: 3 } }] },
  ],
});
const settings = { ...readSettings({}), workers: 2 };
const parts = [trips(150, 1), trips(150, 2)];

async function withData(store: BlobStore = new FolderStore(tempFolder())) {
  for (const [i, part] of parts.entries()) await store.write(`trips/${i}.csv`, part);
  return store;
}

function train(store: BlobStore, compute: Compute, disturbances: Disturbances = {}) {
  const options = { baseDir: tempFolder(), skipRetryDelays: true, ...disturbances };
  return trainOn({ store, settings, compute }, recipe, options).finally(() => compute.close());
}

/** Only the activities meet the faults, so that the test can always start the run and read its result. */
const trainThrough = (store: BlobStore, plan: FaultPlan, disturbances?: Disturbances) =>
  train(store, inlineCompute(faultyStore(store, plan), settings), disturbances);

let clean: Awaited<ReturnType<typeof outcomeOf>>;
const cleanWrites: string[] = [];
beforeAll(async () => {
  const store = await withData();
  const note: FaultPlan = (operation, path) => void (operation === 'write' && cleanWrites.push(path));
  clean = await outcomeOf(store, await trainThrough(store, note));
});

/** Returns the names that have a version, each of which must be the one whole model of a clean run, and champion. */
async function wholeModelsIn(store: BlobStore) {
  const names = [];
  for (const [i, { name }] of recipe.models.entries()) {
    const catalog = await readCatalog(store, name);
    if (!catalog) continue;
    expect(catalog).toMatchObject({
      versions: [{ version: 1 }],
      aliases: { champion: 1 },
      history: [{ to: 1 }],
    });
    expect(await readDocument(store, modelPath(name, 1))).toMatchObject({ fitted: clean.models[i].fitted });
    names.push(name);
  }
  return names;
}

async function expectClean(store: BlobStore, run: RunResult) {
  expect(await outcomeOf(store, run)).toEqual(clean);
  expect(await wholeModelsIn(store)).toEqual(['amount', 'tipped']);
  expect(await store.stat(`runs/${run.runId}/report.html`)).not.toBeNull();
}

async function expectFailed(store: BlobStore, run: RunResult, cause: string) {
  expect(run).toMatchObject({
    status: 'failed',
    error: { message: expect.stringContaining(cause), userError: false },
  });
  for (const name of await wholeModelsIn(store)) expect(run.error.message).toContain(`${name}@1`);
}

describe('a run under faults', () => {
  it.each(['after', 'alongside'] as const)(
    'is unchanged when each activity runs again, %s itself',
    async (repeatActivities) => {
      const store = await withData();
      const run = await train(store, inlineCompute(store, settings), { repeatActivities, shuffleSeed: 1 });
      await expectClean(store, run);
      expect(run).toMatchObject({ trials: { reused: 0 }, partitions: { reused: 0 } });
    },
  );

  it.each(['lost reply', 'long outage'])(
    'publishes whole models or none, wherever a %s strikes the publishing',
    async (kind) => {
      const count = cleanWrites.filter((path) => !path.startsWith('cache/')).length;
      expect(count).toBeGreaterThanOrEqual(6);
      for (let target = 1; target <= count; target++) {
        const store = await withData();
        let writes = 0;
        const run = await trainThrough(store, (operation, path) => {
          if (operation !== 'write' || path.startsWith('cache/')) return;
          writes++;
          if (kind === 'lost reply') return writes === target ? kind : undefined;
          // The outage outlasts the four attempts of the activity.
          return writes >= target && writes < target + 4 ? 'timed out' : undefined;
        });
        if (kind === 'lost reply') {
          await expectClean(store, run);
        } else {
          await expectFailed(store, run, 'injected: timed out');
          await expectClean(store, await train(store, inlineCompute(store, settings)));
        }
      }
    },
  );

  it('names what it published, even when it cannot record its own end', async () => {
    const store = await withData();
    const run = await trainThrough(store, (operation, path) =>
      operation === 'write' && path.endsWith('/result.json') ? 'timed out' : undefined,
    );
    await expectFailed(store, run, 'injected: timed out');
    expect(run.error.message).toContain('It had already published amount@1, tipped@1.');
  });

  it.each([1, 2, 3, 4])(
    'is unchanged, or fails with the cause and can be resumed (seed %i)',
    async (seed) => {
      const store = await withData();
      const random = randomStream(seed);
      const faults = ['throttled', 'timed out', 'lost reply'] as const;
      const plan: FaultPlan = () => (random() < seed / 50 ? faults[Math.floor(3 * random())] : undefined);
      const run = await trainThrough(store, plan, { shuffleSeed: seed });
      if (run.status === 'succeeded') return expectClean(store, run);
      await expectFailed(store, run, 'injected: ');
      await expectClean(store, await train(store, inlineCompute(store, settings)));
    },
  );

  it('is unchanged on a network that throttles, times out, cuts downloads short and loses replies', async () => {
    const azurite = await startAzurite();
    const network = await faultyNetwork(azurite.connectionString, 0.15, 1);
    onTestFinished(() => azurite.stop().then(network.stop));
    const open = ({ connectionString }: { connectionString: string }) =>
      openAzureStore(
        { kind: 'connection-string', connectionString },
        { retry: { maxTries: 10, retryDelayInMs: 1, maxRetryDelayInMs: 1 } },
      );
    const store = await withData(await open(azurite));
    await expectClean(store, await train(store, inlineCompute(await open(network), settings)));
    expect(network.injected).toEqual(new Set(NETWORK_FAULTS));
  });

  it('is unchanged when the worker threads die at work', async () => {
    const threads: Worker[] = [];
    const collect = (thread: Worker) => threads.push(thread);
    process.on('worker', collect);
    onTestFinished(() => void process.off('worker', collect));
    const store = await withData();
    const compute = threadCompute(store, settings);
    let trials = 0;
    let deaths = 0;
    const run: Compute['run'] = (name, input) => {
      if (name === 'runTrial' && ++trials === 4) for (const thread of threads) void thread.terminate();
      return compute.run(name, input).catch((error) => {
        deaths++;
        throw error;
      });
    };
    await expectClean(store, await train(store, { ...compute, run }));
    expect(deaths).toBeGreaterThan(0);
  });
});
