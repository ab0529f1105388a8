// What the main thread knows of the activities. Only worker threads load their code.
import { CancelledError } from '../errors.js';
import type { RunFailure } from '../runs/types.js';
import type { ACTIVITIES } from './code.js';

/** Every activity. Each runs in a worker thread, takes and returns small plain objects, and is idempotent. */
export const ACTIVITY_NAMES = [
  'planScans',
  'scanPartition',
  'settleSchema',
  'planJoins',
  'joinPartition',
  'planSurvey',
  'settleTimes',
  'planCleaning',
  'cleanPartition',
  'mergeStatistics',
  'planBlocks',
  'featurizeBlock',
  'planLearning',
  'learnFeatures',
  'planTrials',
  'runTrial',
  'aggregateTrials',
  'planRefit',
  'refitModel',
  'assembleModels',
  'planEvaluation',
  'evaluateModel',
  'planCharts',
  'queryChart',
  'publishModels',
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

export type ActivityName = (typeof ACTIVITY_NAMES)[number];
type ActivityNamed<Name extends ActivityName> = Awaited<ReturnType<(typeof ACTIVITIES)[Name]>>;
export type ActivityInput<Name extends ActivityName> = Parameters<ActivityNamed<Name>>[0];
export type ActivityOutput<Name extends ActivityName> = Awaited<ReturnType<ActivityNamed<Name>>>;

/** A failure that a retry cannot mend is returned, not thrown. */
export type ActivityOutcome<Output> = { value: Output } | { failure: RunFailure };

export const CANCELLED: ActivityOutcome<never> = {
  failure: { code: 'cancelled', message: new CancelledError().message, userError: false },
};
