// What the main thread knows of the activities. Only worker threads load their code.
import { CancelledError } from '../errors.js';
import type { RunFailure } from '../runs/types.js';
import type { STEP_CODE } from './step-code.js';

/** Every activity. Each runs in a worker thread, takes and returns small plain objects, and is idempotent. */
export const STEP_NAMES = [
  'planRun',
  'scanPartition',
  'planCleaning',
  'cleanPartition',
  'mergeStatistics',
  'featurizeBlock',
  'planTrials',
  'runTrial',
  'planRefit',
  'refitModel',
  'planEvaluation',
  'evaluateModel',
  'planCharts',
  'queryChart',
  'completeRun',
  'endRun',
  'profileUploads',
  'listBatchFiles',
  'scanBatchPartition',
  'planBatch',
  'scoreBatchPartition',
  'completeBatch',
  'endBatch',
] as const;

export type StepName = (typeof STEP_NAMES)[number];
type Step<Name extends StepName> = Awaited<ReturnType<(typeof STEP_CODE)[Name]>>;
export type StepInput<Name extends StepName> = Parameters<Step<Name>>[0];
export type StepOutput<Name extends StepName> = Awaited<ReturnType<Step<Name>>>;

/** A failure that a retry cannot mend is returned, not thrown. */
export type StepOutcome<Output> = { value: Output } | { failure: RunFailure };

export const CANCELLED: StepOutcome<never> = {
  failure: { code: 'cancelled', message: new CancelledError().message, userError: false },
};
