// An instance of version 1 that is in flight during an upgrade must replay the calls that it has made. The first new
// one is turned away, and the instance then starts again as the current version. Null below says that it has to.
import type { OrchestrationContext } from 'durable-functions';
import type { RunStatus } from '../shared/runs/types.js';
import { activityTask, failureOf, valueOf, type Flow } from './call.js';
import { inGroups } from './fan-out.js';

const STAGES = [
  ['planRun', 'scanPartition'],
  ['planCleaning', 'cleanPartition'],
  ['mergeStatistics', 'featurizeBlock'],
  ['planTrials', 'runTrial'],
  ['planRefit', 'refitModel'],
  ['planEvaluation', 'evaluateModel'],
  ['planCharts', 'queryChart'],
];

function* call<Output>(context: OrchestrationContext, name: string, input: object): Flow<Output> {
  return valueOf(yield activityTask(context, name, input));
}

/** Returns whether the planner wants to be called again. */
function* stage(context: OrchestrationContext, [planner, step]: string[], input: object): Flow<boolean> {
  const { count, more } = yield* call<{ count: number; more: boolean }>(context, planner, input);
  yield* inGroups(context, 'runBatch', { step, input, to: count });
  return more;
}

export function* trainRunOfVersion1(
  context: OrchestrationContext,
  runId: string,
): Flow<{ status: RunStatus } | null> {
  try {
    let batch = 0;
    for (const names of STAGES) while (yield* stage(context, names, { runId, batch: batch++ }));
    return yield* call(context, 'completeRun', { runId });
  } catch (error) {
    const failure = failureOf(error);
    return failure.code === 'upgraded' ? null : yield* call(context, 'endRun', { runId, failure });
  }
}

export function* scoreFilesOfVersion1(context: OrchestrationContext, batchId: string): Flow<object | null> {
  try {
    yield* stage(context, ['listBatchFiles', 'scanBatchPartition'], { batchId });
    yield* stage(context, ['planBatch', 'scoreBatchPartition'], { batchId });
    return yield* call(context, 'completeBatch', { batchId });
  } catch (error) {
    const failure = failureOf(error);
    return failure.code === 'upgraded' ? null : yield* call(context, 'endBatch', { batchId, failure });
  }
}
