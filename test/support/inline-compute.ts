import { computeOn } from '../../shared/activities/compute.js';
import { executeActivity } from '../../shared/activities/execute.js';

/** Runs activities on the calling thread, with this very store object, which a test may have wrapped. */
export function inlineCompute(store, settings) {
  return computeOn({ execute: (call) => executeActivity(call, store, settings) }, store);
}
