// The entry point of a worker thread.
import type { Settings } from '../settings.js';
import { openStore } from '../storage/open.js';
import type { BlobStore, StoreSpec } from '../storage/store.js';
import { ACTIVITIES } from './code.js';
import { executeActivity, type ActivityCall } from './execute.js';
import type { ActivityOutcome } from './names.js';

export interface WorkerTask {
  call: ActivityCall;
  spec: StoreSpec;
  settings: Settings;
}

// A pool serves one store.
let store: BlobStore | undefined;

/** What every run needs, and takes longest to load. */
async function warmUp(): Promise<null> {
  await Promise.all([ACTIVITIES.planScans(), ACTIVITIES.completeRun()]);
  return null;
}

export default async function runTask(task: WorkerTask | 'warm up'): Promise<ActivityOutcome<object> | null> {
  if (task === 'warm up') return warmUp();
  store ??= await openStore(task.spec);
  return executeActivity(task.call, store, task.settings);
}
