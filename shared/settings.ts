import { totalmem, availableParallelism } from 'node:os';
import { UserError } from './errors.js';
import { MEBIBYTE } from './units.js';
import { readWebhook, type Webhook } from './webhook-settings.js';

/** What an operator can tune. None of it changes a result, except under `sample: auto` or a budget. */
export interface Settings {
  /** Worker threads. */
  workers: number;
  /** Memory that one worker may use. */
  workerMemoryBytes: number;
  /** The size to which input files are cut. */
  partitionBytes: number;
  /** A fit or a pass over the table that runs longer saves a checkpoint and goes on in a new activity. */
  activitySeconds: number;
  /** How long an upload folder must stay unchanged before it starts a run. */
  uploadQuietSeconds: number;
  maxConcurrentRuns: number;
  /** Storage accounts, beside the app's own, that a recipe received over HTTP may read. */
  allowedAccounts: string[];
  /** How long live counts wait in memory before they are written. 0: nothing is monitored. */
  monitorSeconds: number;
  /** It holds secrets: never store or log it. */
  webhook: Webhook | null;
}

/** Where runs and models are kept on a laptop, unless `FANFOLD_STORE` or the caller names another place. */
export const DEFAULT_STORE = '.fanfold';

export function defaultStore(): string {
  return process.env.FANFOLD_STORE || DEFAULT_STORE;
}

export function readSettings(env: NodeJS.ProcessEnv = process.env): Settings {
  const positive = (name: string, fallback: number): number => {
    const text = env[name];
    if (text === undefined || text === '') return fallback;
    if (Number(text) > 0) return Number(text);
    throw new UserError('bad-setting', `The setting ${name} is "${text}". Set it to a number above 0.`);
  };
  const workers = Math.ceil(positive('FANFOLD_WORKERS', availableParallelism()));
  const machineBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return {
    workers,
    workerMemoryBytes:
      positive('FANFOLD_WORKER_MEMORY_MB', (0.75 * machineBytes) / workers / MEBIBYTE) * MEBIBYTE,
    partitionBytes: Math.ceil(positive('FANFOLD_PARTITION_MB', 32) * MEBIBYTE),
    activitySeconds: positive('FANFOLD_ACTIVITY_SECONDS', 480),
    uploadQuietSeconds: positive('FANFOLD_UPLOAD_QUIET_SECONDS', 10),
    maxConcurrentRuns: positive('FANFOLD_MAX_CONCURRENT_RUNS', 8),
    allowedAccounts: (env.FANFOLD_ALLOWED_ACCOUNTS ?? '').split(/[\s,]+/).filter(Boolean),
    monitorSeconds: env.FANFOLD_MONITOR_SECONDS === '0' ? 0 : positive('FANFOLD_MONITOR_SECONDS', 5),
    webhook: readWebhook(env),
  };
}
