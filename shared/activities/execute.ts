import { CancelledError, UserError } from '../errors.js';
import type { ActivityContext } from '../runtime/context.js';
import type { Settings } from '../settings.js';
import type { BlobStore } from '../storage/store.js';
import { ACTIVITIES } from './code.js';
import { CANCELLED, type ActivityName, type ActivityOutcome } from './names.js';

export interface ActivityCall {
  name: ActivityName;
  input: unknown;
  /** Shared with the main thread, which sets element 0 when the run is cancelled. */
  cancelFlag: Int32Array;
}

export async function executeActivity(
  { name, input, cancelFlag }: ActivityCall,
  store: BlobStore,
  settings: Settings,
): Promise<ActivityOutcome<object>> {
  const activity = (await ACTIVITIES[name]()) as (
    input: unknown,
    context: ActivityContext,
  ) => Promise<object>;
  const checkCancelled = (): void => {
    if (Atomics.load(cancelFlag, 0) !== 0) throw new CancelledError();
  };
  const due = Date.now() + settings.activitySeconds * 1000;
  const isOverdue = (): boolean => Date.now() >= due;
  try {
    checkCancelled();
    return { value: await activity(input, { store, settings, checkCancelled, isOverdue }) };
  } catch (error) {
    if (error instanceof UserError)
      return { failure: { code: error.code, message: error.message, userError: true } };
    if (error instanceof CancelledError) return CANCELLED;
    throw error;
  }
}
