import type { StepContext } from '../runtime/context.js';
import type { StepName } from './steps.js';

/** Modules load on first use, which keeps a worker's start-up short. */
export const STEP_CODE = {
  planRun: async () => (await import('./prepare/plan.js')).planRun,
  scanPartition: async () => (await import('./prepare/plan.js')).scanPartition,
  planCleaning: async () => (await import('./prepare/clean-plan.js')).planCleaning,
  cleanPartition: async () => (await import('./prepare/clean.js')).cleanPartition,
  mergeStatistics: async () => (await import('./prepare/merge.js')).mergeStatistics,
  featurizeBlock: async () => (await import('./prepare/featurize.js')).featurizeBlock,
  planTrials: async () => (await import('./search/sweep.js')).planTrials,
  runTrial: async () => (await import('./search/trial.js')).runTrial,
  planRefit: async () => (await import('./refit/refit.js')).planRefit,
  refitModel: async () => (await import('./refit/refit.js')).refitModel,
  planEvaluation: async () => (await import('./finish/test-stage.js')).planEvaluation,
  evaluateModel: async () => (await import('./finish/test-stage.js')).evaluateModel,
  planCharts: async () => (await import('./finish/charts.js')).planCharts,
  queryChart: async () => (await import('./finish/charts.js')).queryChart,
  completeRun: async () => (await import('./finish/complete-run.js')).completeRun,
  endRun: async () => (await import('./finish/end-run.js')).endRun,
  profileUploads: async () => (await import('./profile-uploads.js')).profileUploads,
  listBatchFiles: async () => (await import('./score/batch.js')).listBatchFiles,
  scanBatchPartition: async () => (await import('./score/batch.js')).scanBatchPartition,
  planBatch: async () => (await import('./score/batch.js')).planBatch,
  scoreBatchPartition: async () => (await import('./score/batch.js')).scoreBatchPartition,
  completeBatch: async () => (await import('./score/batch.js')).completeBatch,
  endBatch: async () => (await import('./score/batch.js')).endBatch,
} satisfies Record<StepName, () => Promise<(input: never, context: StepContext) => Promise<object>>>;
