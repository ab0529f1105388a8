// The entry point of a worker thread.
import type { Settings } from '../settings.js';
import { openStore } from '../storage/open.js';
import type { BlobStore, StoreSpec } from '../storage/store.js';
import { executeStep, type StepCall } from './execute.js';
import type { StepOutcome } from './steps.js';

export interface WorkerTask {
  call: StepCall;
  spec: StoreSpec;
  settings: Settings;
}

// A pool serves one store.
let store: BlobStore | undefined;

export default async function runTask({ call, spec, settings }: WorkerTask): Promise<StepOutcome<object>> {
  store ??= await openStore(spec);
  return executeStep(call, store, settings);
}
