import { computeOn } from '../../shared/activities/compute.js';
import { executeStep } from '../../shared/activities/execute.js';

/** Runs steps on the calling thread, with this very store object, which a test may have wrapped. */
export function inlineCompute(store, settings) {
  return computeOn({ execute: (call) => executeStep(call, store, settings) }, store);
}
