// The entry point of a worker thread.
import type { Settings } from '../settings.js';
import { openStore } from '../storage/open.js';
import type { BlobStore, StoreSpec } from '../storage/store.js';
import { executeActivity, type ActivityCall } from './execute.js';
import type { ActivityOutcome } from './names.js';

export interface WorkerTask {
  call: ActivityCall;
  spec: StoreSpec;
  settings: Settings;
}

// A pool serves one store.
let store: BlobStore | undefined;

export default async function runTask({
  call,
  spec,
  settings,
}: WorkerTask): Promise<ActivityOutcome<object>> {
  store ??= await openStore(spec);
  return executeActivity(call, store, settings);
}
