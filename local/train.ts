import { createServices, type Services } from '../functions/services.js';
import { stamped } from '../orchestrations/call.js';
import { messageOf } from '../shared/errors.js';
import type { Recipe, RecipeInput } from '../shared/recipe/schema.js';
import { abandonRun, createRun, readRun, requestCancel } from '../shared/runs/lifecycle.js';
import { startHeartbeat } from '../shared/runs/owner.js';
import type { RunningRun, RunResult } from '../shared/runs/types.js';
import { defaultStore, readSettings } from '../shared/settings.js';
import { openStore, parseStoreOption } from '../shared/storage/open.js';
import type { BlobStore } from '../shared/storage/store.js';
import type { Log } from './host/invoke.js';
import type { Disturbances } from './host/task-hub.js';

export interface TrainOptions {
  /** A folder or a storage connection string. Default: `FANFOLD_STORE`, or else `.fanfold`. */
  store?: string;
  /** Worker threads. Default: one per core. */
  workers?: number;
  /** The folder that the recipe's relative paths start from. Default: the working directory. */
  baseDir?: string;
  /** Called a few times a second. */
  onProgress?: (run: RunningRun) => void;
  /** Cancels the run. */
  signal?: AbortSignal;
}

const PROGRESS_MILLISECONDS = 250;

/** Whatever goes wrong with the run is in its result. Only a webhook that fails gives a warning. */
const log: Log = (level, message) => {
  if (level === 'warning') console.error(`warning: ${message}`);
};

/** Returns a function that stops the polling. */
function followProgress(store: BlobStore, runId: string, onProgress: (run: RunningRun) => void): () => void {
  let stopped = false;
  const poll = async (): Promise<void> => {
    // A display that misses a beat must not stop the run.
    const run = await readRun(store, runId).catch(() => null);
    if (stopped) return;
    if (run?.status === 'running') onProgress(run);
    timer.refresh();
  };
  const timer = setTimeout(() => void poll(), PROGRESS_MILLISECONDS);
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}

/** Runs a checked recipe on the embedded host, with services that stay the caller's. */
export async function trainOn(
  services: Services,
  recipe: Recipe,
  {
    baseDir = process.cwd(),
    onProgress,
    signal,
    ...disturbances
  }: Omit<TrainOptions, 'store' | 'workers'> & Disturbances = {},
): Promise<RunResult> {
  const { store, settings } = services;
  const { startEmbeddedHost } = await import('./host/index.js');
  const host = await startEmbeddedHost({ ...disturbances, services, log });
  const heartbeat = startHeartbeat(store);
  const startedAt = Date.now();
  let stopFollowing: (() => void) | undefined;
  try {
    const access = { localRoot: baseDir, allowedAccounts: 'any' } as const;
    const { runId } = await createRun(
      store,
      {
        recipe,
        trigger: 'cli',
        owner: heartbeat.owner,
        ...access,
        ...(settings.webhook && { audience: 'webhook' }),
      },
      startedAt,
    );
    const cancel = (): void => void requestCancel(store, runId).catch(() => undefined);
    if (signal?.aborted) await requestCancel(store, runId);
    signal?.addEventListener('abort', cancel);
    stopFollowing = onProgress && followProgress(store, runId, onProgress);

    const message = await host
      .runOrchestration('trainRun', runId, stamped({ runId }))
      .then(() => 'The run ended without a result.', messageOf);
    signal?.removeEventListener('abort', cancel);
    const run = await readRun(store, runId);
    if (run && run.status !== 'running') return run;
    const header = {
      runId,
      recipe: recipe.name,
      trigger: 'cli',
      startedAt: new Date(startedAt).toISOString(),
    } as const;
    return await abandonRun(store, header, { code: 'internal', message });
  } finally {
    stopFollowing?.();
    await Promise.all([host.stop(), heartbeat.stop()]);
    if (settings.webhook) await (await import('./notify.js')).sendWaitingEvents(services);
  }
}

/** Opens a store and starts the worker threads, which load their code while `use` gets ready. */
export async function withLocalServices<T>(
  { store = defaultStore(), workers }: TrainOptions,
  use: (services: Services) => Promise<T>,
): Promise<T> {
  const settings = readSettings(
    workers === undefined ? process.env : { ...process.env, FANFOLD_WORKERS: String(workers) },
  );
  const services = createServices(await openStore(parseStoreOption(store)), settings);
  services.compute.warmUp();
  try {
    return await use(services);
  } finally {
    await services.compute.close();
  }
}

/**
 * Trains a recipe's models on this machine, and publishes them to the store. A recipe that is not valid throws
 * `UserError`. A run that starts always gives a result, whose `status` says how it ended.
 * @param recipe The recipe, or its YAML or JSON text.
 */
export function train(recipe: RecipeInput | string, options: TrainOptions = {}): Promise<RunResult> {
  return withLocalServices(options, async (services) => {
    const { parseRecipe } = await import('../shared/recipe/parse.js');
    return trainOn(services, parseRecipe(recipe), options);
  });
}
