import { computeOn } from '../../shared/pipeline/compute.js';
import { executeStep } from '../../shared/pipeline/execute.js';

/** Runs steps on the calling thread, with this very store object, which a test may have wrapped. */
export function inlineCompute(store, settings) {
  return computeOn({ execute: (call) => executeStep(call, store, settings) }, store);
}
