import { expect, onTestFinished, vi } from 'vitest';
import { startAzurite } from '../../local/azurite.js';
import { train } from '../../local/train.js';
import type { RunResult } from '../../shared/runs/types.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { openStore } from '../../shared/storage/open.js';
import { recipeWith, trips } from '../e2e/tables.js';
import { outcomeOf } from '../support/outcome.js';
import { tempFolder } from '../support/temp-folder.js';
import { startEngine, type Call, type Engine, type EngineOptions } from './engine.js';

export const PATIENTLY = { timeout: 600_000, interval: 100 };

const DATA = 'trips/all.csv';
let recipes = 0;

/** A recipe whose name and seed are its own, so that it reuses no other's trials. */
export function newRecipe(...candidates: object[]) {
  recipes++;
  return { ...recipeWith(...candidates), name: `recipe-${recipes}`, seed: recipes, data: DATA };
}

/** A recipe of this many cheap trials, besides the baseline's. */
export function sweepOf(trials: number) {
  const regParam = Array.from({ length: trials / 2 }, (_, i) => (i + 1) / 1000);
  return newRecipe({ learner: 'linear', grid: { regParam } });
}

/** A storage account that holds a table of synthetic trips, and a way to start instances of the app on it. */
export async function startAccount() {
  const azurite = await startAzurite({ services: ['blob', 'queue', 'table'] });
  const store = await openStore({ kind: 'connection-string', connectionString: azurite.connectionString });
  const table = trips(2000);
  await store.write(DATA, table);
  const engines: Engine[] = [];
  return {
    store,
    table,
    async startEngine(options: Partial<EngineOptions> = {}) {
      engines.push(await startEngine({ connectionString: azurite.connectionString, ...options }));
      return engines.at(-1)!;
    },
    /** Trains the recipe on the embedded host, in a new folder, and expects the same scores and the same model. */
    async expectAsEmbedded(run: RunResult, recipe: object) {
      const folder = new FolderStore(tempFolder());
      await folder.write(DATA, table);
      const embedded = await train({ ...recipe, data: DATA }, { store: folder.spec.root });
      expect(await outcomeOf(store, run)).toEqual(await outcomeOf(folder, embedded));
    },
    async stop() {
      await Promise.all(engines.map((engine) => engine.kill()));
      await azurite.stop();
    },
  };
}

export type Account = Awaited<ReturnType<typeof startAccount>>;

export const trialsOf = (engine: Engine, runId: string): Call[] =>
  engine.calls.filter(({ name, input }) => name === 'runTrial' && input.runId === runId);

/** Makes the first calls of the trial with this index throw, until the test ends. */
export function breakTrial(engine: Engine, index: number, times: number) {
  let failures = 0;
  engine.intercept = ({ name, input }) => {
    if (name === 'runTrial' && input.index === index && failures++ < times) return 'the disk is on fire';
  };
  onTestFinished(() => void (engine.intercept = undefined));
}

/** Waits until the engine holds no unfinished training, and no child of one. */
export async function expectAllEnded(engine: Engine) {
  const unfinished = async () => (await engine.unfinished()).filter(({ name }) => name !== 'watchTrigger');
  await vi.waitFor(async () => expect(await unfinished()).toEqual([]), { ...PATIENTLY, interval: 500 });
}
