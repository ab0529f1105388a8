import { CancelledError, UserError } from '../errors.js';
import type { Settings } from '../settings.js';
import type { BlobStore } from '../storage/store.js';
import type { StepContext } from '../runtime/context.js';
import { STEP_CODE } from './step-code.js';
import { CANCELLED, type StepName, type StepOutcome } from './steps.js';

export interface StepCall {
  name: StepName;
  input: unknown;
  /** Shared with the main thread, which sets element 0 when the run is cancelled. */
  cancelFlag: Int32Array;
}

export async function executeStep(
  { name, input, cancelFlag }: StepCall,
  store: BlobStore,
  settings: Settings,
): Promise<StepOutcome<object>> {
  const step = (await STEP_CODE[name]()) as (input: unknown, context: StepContext) => Promise<object>;
  const checkCancelled = (): void => {
    if (Atomics.load(cancelFlag, 0) !== 0) throw new CancelledError();
  };
  const due = Date.now() + settings.activitySeconds * 1000;
  const isOverdue = (): boolean => Date.now() >= due;
  try {
    checkCancelled();
    return { value: await step(input, { store, settings, checkCancelled, isOverdue }) };
  } catch (error) {
    if (error instanceof UserError)
      return { failure: { code: error.code, message: error.message, userError: true } };
    if (error instanceof CancelledError) return CANCELLED;
    throw error;
  }
}
